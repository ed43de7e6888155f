#include "simd/block.hpp"

#include <algorithm>
#include <limits>

#include "simd/native_code.hpp"

namespace stepdyn::detail::inline simd {

/// Lays out the slots as inputs, outputs, then the rest. Temporaries share slots, which keeps a
/// block in the first-level cache.
class BlockCode::Compiler {
 public:
  Compiler(const Program& program, std::size_t varying, BlockCode& target)
      : program_(program),
        code_(program.code()),
        target_(target),
        varies_(program.slots()),
        readers_(program.slots()),
        storage_slot_(program.slots(), kUnassigned),
        temporary_(program.slots()) {
    target.inputs_ = program.inputs();
    target.slots_ = program.inputs() + program.outputs().size();
    for (std::size_t i = 0; i < program.inputs(); ++i) {
      varies_[i] = i < varying;
      storage_slot_[i] = i;
    }
    for (std::size_t slot = program.inputs(); slot < program.slots(); ++slot) {
      for (const std::size_t from : arguments(slot)) {
        ++readers_[from];
        if (varies_[from]) varies_[slot] = true;
      }
    }
    for (const std::size_t slot : program.outputs()) ++readers_[slot];
  }

  void compile() {
    const auto& outputs = program_.outputs();
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (varies_[outputs[i]] && storage_slot_[outputs[i]] == kUnassigned) {
        storage_slot_[outputs[i]] = program_.inputs() + i;
      }
    }
    for (std::size_t slot = program_.inputs(); slot < program_.slots(); ++slot) fuse(slot);
    for (std::size_t slot = program_.inputs(); slot < program_.slots(); ++slot) {
      if (readers_[slot] > 0) emit(slot);
    }
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      const auto to = static_cast<std::uint32_t>(program_.inputs() + i);
      const auto from = static_cast<std::uint32_t>(storage_slot_[outputs[i]]);
      if (from != to) target_.body_.push_back({Op::copy, to, from, from, from});
    }
  }

 private:
  static constexpr std::size_t kUnassigned = std::numeric_limits<std::size_t>::max();

  Instruction& at(std::size_t slot) { return code_[slot - program_.inputs()]; }
  std::span<const std::size_t> arguments(std::size_t slot) {
    return std::span(at(slot).arguments).first(arity(at(slot).op));
  }

  /// Absorbs a product into the sum that is its only reader, saving a store and a load.
  void fuse(std::size_t slot) {
    Instruction& sum = at(slot);
    if (sum.op != Op::add && sum.op != Op::subtract) return;
    for (std::size_t side = sum.op == Op::add ? 0 : 1; side < 2; ++side) {
      const std::size_t term = sum.arguments[side];
      if (term < program_.inputs() || at(term).op != Op::multiply) continue;
      if (readers_[term] != 1 || !varies_[term]) continue;
      sum.arguments = {at(term).arguments[0], at(term).arguments[1], sum.arguments[1 - side]};
      sum.op = sum.op == Op::add ? Op::multiply_add : Op::multiply_subtract;
      readers_[term] = 0;
      return;
    }
  }

  /// The later slot that is the cosine of this sine's argument, or the sine of this cosine's.
  std::optional<std::size_t> partner_of(std::size_t slot) {
    if (at(slot).op != Op::sin && at(slot).op != Op::cos) return {};
    const Op wanted = at(slot).op == Op::sin ? Op::cos : Op::sin;
    for (std::size_t other = slot + 1; other < program_.slots(); ++other) {
      if (at(other).op == wanted && at(other).arguments[0] == at(slot).arguments[0]) return other;
    }
    return {};
  }

  /// The storage of an argument, which is free again after its last reader.
  std::uint32_t read(std::size_t slot) {
    if (--readers_[slot] == 0 && temporary_[slot]) free_.push_back(storage_slot_[slot]);
    return static_cast<std::uint32_t>(storage_slot_[slot]);
  }

  std::uint32_t allocate(std::size_t slot) {
    if (storage_slot_[slot] == kUnassigned) {
      temporary_[slot] = varies_[slot];
      if (temporary_[slot] && !free_.empty()) {
        storage_slot_[slot] = free_.back();
        free_.pop_back();
      } else {
        storage_slot_[slot] = target_.slots_++;
      }
    }
    return static_cast<std::uint32_t>(storage_slot_[slot]);
  }

  void emit(std::size_t slot) {
    // A sine or cosine that was computed with its partner.
    if (at(slot).op == Op::sincos) return;
    std::array<std::uint32_t, 3> from{};
    std::ranges::transform(arguments(slot), from.begin(), [&](std::size_t i) { return read(i); });
    Operation operation{at(slot).op, allocate(slot), from[0], from[1], from[2]};
    if (const std::optional<std::size_t> partner = partner_of(slot)) {
      read(at(*partner).arguments[0]);
      at(*partner).op = Op::sincos;
      // An output must not be written before its turn, since it may replace an input.
      storage_slot_[*partner] = kUnassigned;
      operation.b = allocate(*partner);
      if (operation.op == Op::cos) std::swap(operation.to, operation.b);
      operation.op = Op::sincos;
    }
    if (operation.op == Op::constant) {
      target_.constants_.emplace_back(operation.to, at(slot).value);
    } else {
      (varies_[slot] ? target_.body_ : target_.prologue_).push_back(operation);
    }
  }

  const Program& program_;
  std::vector<Instruction> code_;
  BlockCode& target_;
  std::vector<bool> varies_;
  std::vector<std::size_t> readers_;
  std::vector<std::size_t> storage_slot_;
  std::vector<bool> temporary_;
  std::vector<std::size_t> free_;
};

BlockCode::BlockCode(const Program& program, std::size_t varying) {
  Compiler(program, varying, *this).compile();
  native_ =
      std::make_shared<NativeCode>(BlockBody{body_, inputs_, program.outputs().size(), slots_});
}

bool BlockCode::compile_now(const Kernels& kernels) const {
  return native_ && native_->compile_now(kernels);
}

Block::Block(const BlockCode& code, const Kernels& kernels)
    : code_(&code), kernels_(&kernels), storage_(code.slots_) {
  for (Lanes& lanes : storage_) slots_.push_back(lanes.data());
  for (const auto& [slot, value] : code.constants_) storage_[slot].fill(value);
  if (code.native_) native_ = code.native_->function(kernels);
}

Block::~Block() { report_runs(); }

void Block::report_runs() {
  if (runs_ == 0 || !code_->native_) return;
  const auto runs = static_cast<double>(std::exchange(runs_, 0));
  code_->native_->count_runs(*kernels_, runs,
                             runs * static_cast<double>(ExpectedRepeats::thread_count_));
}

void Block::interpret() {
  kernels_->run(code_->body_.data(), code_->body_.size(), slots_.data());
  // Most Blocks end before this, and the next one is compiled as it is constructed.
  constexpr std::size_t kRunsPerReport = 1 << 15;
  if (++runs_ < kRunsPerReport || !code_->native_) return;
  report_runs();
  native_ = code_->native_->function(*kernels_);
}

void Block::set_parameters(std::size_t first, std::vector<Lanes>& parameters) {
  for (Lanes& lanes : parameters) bind(first++, lanes.data());
  prepare();
}

Program share_divisions(const Program& program) {
  Exprs values = symbols(program.inputs());
  for (const auto& [op, from, value] : program.code()) {
    const auto argument = [&, &from = from, op = op](std::size_t i) {
      return i < arity(op) ? values[from[i]] : Expr(0);
    };
    if (op == Op::constant) {
      values.emplace_back(value);
    } else if (op == Op::divide) {
      values.push_back(argument(0) * (1 / argument(1)));
    } else {
      values.push_back(record(op, argument(0), argument(1), argument(2)));
    }
  }
  Exprs outputs;
  for (const std::size_t slot : program.outputs()) outputs.push_back(values[slot]);
  return {program.inputs(), outputs};
}

}  // namespace stepdyn::detail::inline simd
