// The part of ObjectiveLowering that turns sums into loops.

#include <algorithm>

#include "parse/objective_lowering.hpp"

namespace stepdyn::detail::inline parse {
namespace {

/// The terms from `begin` up to, but not including, `end`.
struct TermRange {
  std::int64_t begin, end;
};

/// Those of `terms` whose position is from 0 to size − 1.
TermRange terms_inside(TermRange terms, Progression positions, std::int64_t size) {
  if (positions.stride < 0) positions = {size - 1 - positions.first, -positions.stride};
  // The first term whose position is at least `bound`.
  const auto reaching = [&](std::int64_t bound) {
    return (std::max<std::int64_t>(bound - positions.first, 0) + positions.stride - 1) /
           positions.stride;
  };
  return {std::max(terms.begin, reaching(0)), std::min(terms.end, reaching(size))};
}

std::size_t input_of(const Expr& symbol) { return static_cast<std::size_t>(symbol.node()->value); }

/// The program with only the inputs in `kept`, in that order. It must use no others.
Program with_inputs(const Program& program, const Exprs& kept) {
  const Exprs inputs = symbols(kept.size());
  Exprs arguments(program.inputs(), Expr(0));
  for (std::size_t i = 0; i < kept.size(); ++i) arguments[input_of(kept[i])] = inputs[i];
  return {kept.size(), program(arguments)};
}

}  // namespace

bool ObjectiveLowering::depends_on_loop(const Syntax& tree) {
  const auto varies = [&](const std::string& name) {
    const Binding* const binding = binding_of(name);
    return binding != nullptr && forms_.of(binding->value).varies;
  };
  const NameUses& uses = script_.uses(tree);
  return std::ranges::any_of(uses.arguments, varies) ||
         std::ranges::any_of(uses.names, [&](const std::string& name) {
           return script_.is_index(name) && varies(name);
         });
}

Expr ObjectiveLowering::sum(const Syntax& tree) {
  if (const auto known = closed_values_.find(&tree); known != closed_values_.end())
    return known->second;
  const bool is_dependent = depends_on_loop(tree);
  const auto refuse_nesting = [&] {
    throw SyntaxError(tree.column,
                      "this sum uses the index of one around it. Then the outer sum must have at "
                      "most {0} terms, or the inner one fixed limits and at most {0} terms",
                      kMaxUnrolled);
  };
  const auto limit = [&](SumArgument which, const char* what) {
    if (is_dependent && forms_.of(lower(tree.arguments[which])).varies) refuse_nesting();
    if (script_.uses(tree).has("N") && script_.find("N") == nullptr && !script_.is_index("N") &&
        text_of(tree.arguments[which]).find('N') != std::string::npos &&
        !forms_.of(lower(tree.arguments[which])).is_constant()) {
      throw SyntaxError(tree.arguments[which].column,
                        "N is not defined; the number of variables is n, in lower case");
    }
    return integer(tree.arguments[which], what);
  };
  const std::int64_t first = limit(kSumFirst, "a limit of a sum");
  const std::int64_t last = limit(kSumLast, "a limit of a sum");
  const Progression index{first, limit(kSumStep, "the step of a sum")};
  if (index.stride < 1)
    throw SyntaxError(tree.arguments[kSumStep].column, "the step of a sum must be at least 1");
  const auto count = static_cast<std::size_t>(last < first ? 0 : (last - first) / index.stride + 1);
  if (count > kMaxSumTerms) {
    throw SyntaxError(tree.column, "this sum has {} terms, which is past the limit of {}", count,
                      kMaxSumTerms);
  }
  if (is_dependent && count > kMaxUnrolled) refuse_nesting();

  Expr total = 0;
  if (is_dependent || count <= (script_.uses(tree).has_dependent_sum ? kMaxUnrolled : kShortSum)) {
    for (std::size_t t = 0; t < count; ++t)
      total = total + term_at(tree, static_cast<double>(index[t]));
  } else {
    total = loop(tree, index, count);
  }
  if (is_closed(tree)) closed_values_.emplace(&tree, total);
  return total;
}

Expr ObjectiveLowering::term_at(const Syntax& tree, const Expr& index) {
  scope_.push_back({tree.arguments[kSumIndex].text, index});
  Expr term = lower(tree.arguments[kSumTerm]);
  scope_.pop_back();
  return term;
}

Expr ObjectiveLowering::loop(const Syntax& tree, const Progression& index, std::size_t count) {
  const Expr symbol = new_symbol(tree.column, {.is_affine = true, .varies = true, .slope = 1});
  open_loops_.push_back({.sum = {.index = index}, .index_symbol = symbol});
  const Expr term = term_at(tree, symbol);
  Loop done = std::move(open_loops_.back());
  open_loops_.pop_back();

  const auto all = static_cast<std::int64_t>(count);
  TermRange inside{0, all};
  for (const Progression& positions : done.sum.entries)
    inside = terms_inside(inside, positions, last_index_);
  if (inside.begin >= inside.end) inside = {0, 0};

  // Unrolling a term that reads outside x either finds a boundary value or reports the index.
  Expr ends = 0;
  std::size_t unrolled = 0;
  const auto unroll = [&](std::int64_t t) {
    if (++unrolled > kMaxUnrolled) {
      throw SyntaxError(tree.column,
                        "more than {} terms of this sum have an index outside x. Split it into "
                        "sums that stay inside",
                        kMaxUnrolled);
    }
    ends = ends + term_at(tree, static_cast<double>(index[static_cast<std::size_t>(t)]));
  };
  for (std::int64_t t = inside.begin; t-- > 0;) unroll(t);
  for (std::int64_t t = inside.end; t < all; ++t) unroll(t);
  if (inside.end == 0) return ends;

  if (loops_.size() == kMaxSums)
    throw SyntaxError(tree.column, "this is past the limit of {} sums", kMaxSums);
  const auto skipped = static_cast<std::size_t>(inside.begin);
  done.sum.count = static_cast<std::size_t>(inside.end) - skipped;
  done.sum.index.first = index[skipped];
  for (Progression& positions : done.sum.entries) {
    positions.first = positions[skipped];
    const std::int64_t largest = std::max(positions.first, positions[done.sum.count - 1]);
    largest_index_ = std::max(largest_index_, static_cast<std::size_t>(largest + 1));
  }
  done.term = term;
  done.value_symbol = new_symbol(tree.column);
  loops_.push_back(std::move(done));
  return loops_.back().value_symbol + ends;
}

SumFunction ObjectiveLowering::assemble(const Expr& result) const {
  SumFunction function;
  Exprs scalars;
  for (const auto& [index, symbol] : entry_symbols_) {
    function.entries.push_back(static_cast<std::size_t>(index - 1));
    scalars.push_back(symbol);
  }
  for (const Loop& each : loops_) scalars.push_back(each.value_symbol);
  scalars = concatenate(scalars, parameter_symbols_);
  function.result = with_inputs(Program(symbol_count_, {result}), scalars);

  std::size_t operations = 0;
  for (const Loop& each : loops_) {
    const Program term(symbol_count_, {each.term});
    // Each loop has its own copy of the definitions that it uses.
    if ((operations += term.code().size()) > kMaxLoopOperations) {
      throw SyntaxError(script_.result->column,
                        "the terms of the sums are past the limit of {} operations",
                        kMaxLoopOperations);
    }
    Sum sum = each.sum;
    Exprs inputs = each.entry_symbols;
    inputs.push_back(each.index_symbol);
    for (std::size_t i = 0; i < scalars.size(); ++i) {
      if (!term.uses(input_of(scalars[i]))) continue;
      sum.scalars.push_back(i);
      inputs.push_back(scalars[i]);
    }
    sum.term = with_inputs(term, inputs);
    function.sums.push_back(std::move(sum));
  }
  return function;
}

}  // namespace stepdyn::detail::inline parse
