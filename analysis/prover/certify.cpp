// Proves stability or attraction on the cells of a parameter map. A block of cells is tested as a
// whole, and is bisected if that fails.

#include <fmt/format.h>

#include <algorithm>
#include <stack>

#include "exact_arithmetic/branch_and_bound.hpp"
#include "prover/partition.hpp"
#include "prover/strategies.hpp"
#include "sweeps/grid.hpp"

namespace stepdyn {
namespace detail::prover {
namespace {

/// The exact ranges of the cells along one axis.
class CellEdges {
 public:
  CellEdges(Axis axis, Parameter parameter)
      : axis_(std::move(axis)), parameter_(std::move(parameter)) {}

  /// Covers the cells in [first, end). Its ends are rounded outwards to short fractions.
  [[nodiscard]] Span span(std::size_t first, std::size_t end) const {
    if (axis_.count == 1) return Span::point(decimal(axis_.lo));
    Span cells = Span::closed(rounded_edge(first, false), rounded_edge(end, true));
    // A rectangle stops at the limits of its parameter.
    const bool is_lambda = axis_.name == "lambda";
    const Rational lowest = is_lambda ? Rational(1) : decimal(parameter_.lowest);
    if (*cells.lo <= lowest) cells = cells.above(lowest, !is_lambda);
    if (!is_lambda) cells.hi = std::min(*cells.hi, decimal(parameter_.highest));
    return cells;
  }

 private:
  [[nodiscard]] Rational rounded_edge(std::size_t edge, bool upwards) const {
    const auto at = [&](double index) {
      return axis_.at(index / static_cast<double>(axis_.count - 1));
    };
    const auto position = static_cast<double>(edge);
    // Between two values of a logarithmic axis, the cell reaches to the further of their two means.
    const double value = upwards ? (at(position - 1) + at(position)) / 2 : at(position - 0.5);
    const double width = at(position) - at(position - 1);
    constexpr double kNarrowest = 1e-11;
    if (!(width > kNarrowest * std::abs(value) && std::isnormal(width * kNarrowest) &&
          std::isfinite(value / width * 2048)))
      throw InputError(
          fmt::format("the cells of {} are too narrow or too wide to be certified", axis_.name));
    const double grain = parameter_.whole ? 1 : std::exp2(std::floor(std::log2(width)) - 10);
    const double slack = parameter_.whole ? 0 : 1;
    return {grain *
            (upwards ? std::ceil(value / grain) + slack : std::floor(value / grain) - slack)};
  }

  Axis axis_;
  Parameter parameter_;
};

/// The index of the first cell along one axis, and the index after the last.
using CellRange = std::pair<std::size_t, std::size_t>;
std::size_t cells_along(const CellRange& side) { return side.second - side.first; }

struct CellBlock {
  std::vector<CellRange> cells;
  /// What has been proved on the enclosing block.
  Certified known = Certified::none;

  [[nodiscard]] std::size_t size() const {
    std::size_t count = 1;
    for (const CellRange& side : cells) count *= cells_along(side);
    return count;
  }
};

Conditions conditions_for(const ProofStrategy& strategy, BoxVerdict verdict) {
  // The later generators help only where λ is unbounded.
  Conditions all = strategy.generators.front()();
  std::erase_if(all, [&](const SufficientCondition& each) {
    return each.verdict != verdict || !each.is_satisfiable;
  });
  return all;
}

bool any_holds(const Conditions& conditions, const Box& box) {
  constexpr Work kMaxWork = 100'000;
  Work work = 0;
  return std::ranges::any_of(conditions, [&](const SufficientCondition& condition) {
    return condition.holds(box, kMaxWork, work);
  });
}

class Certifier {
 public:
  Certifier(const Map& map, const Grid& grid) : problem_(*map.rule()) {
    for (const Parameter& parameter : map.parameters()) {
      if (parameter.value) problem_.values[parameter.name] = *parameter.value;
    }
    for (std::size_t i = 0; i < grid.axes().size(); ++i) {
      const Axis& axis = grid.axes()[i];
      edges_.emplace_back(axis, map.parameters()[grid.parameter(i)]);
      problem_.values.erase(axis.name);
      problem_.ranged.push_back({axis.name, edges_[i].span(0, axis.count)});
    }
    stable_ = conditions_for(is_stable(problem_), BoxVerdict::proved);
    unstable_ = conditions_for(is_stable(problem_), BoxVerdict::refuted);
    attracting_ = conditions_for(attracts(problem_), BoxVerdict::proved);
  }

  [[nodiscard]] Box box_of(const CellBlock& block) const {
    Box box;
    for (std::size_t i = 0; i < edges_.size(); ++i)
      box.push_back(edges_[i].span(block.cells[i].first, block.cells[i].second));
    return box;
  }

  [[nodiscard]] Certified label(const CellBlock& block) const {
    const Box box = box_of(block);
    if (block.known != Certified::stable) {
      if (any_holds(unstable_, box)) return Certified::unstable;
      if (!any_holds(stable_, box)) return Certified::none;
    }
    const std::size_t max_depth = block.size() == 1 ? kMaxCellBisections : 0;
    return attracts_on(box, max_depth) ? Certified::attracts : Certified::stable;
  }

  /// Whether a better label than `found` can be proved at the centre or near some corner.
  [[nodiscard]] bool is_worth_splitting(const CellBlock& block, Certified found) const {
    const Box box = box_of(block);
    for (unsigned corner = 0; corner <= 1U << box.size(); ++corner) {
      Box point;
      for (std::size_t i = 0; i < box.size(); ++i) {
        const Rational share =
            corner == 0 ? Rational(1, 2) : Rational(((corner - 1) >> i & 1U) != 0 ? 15 : 1, 16);
        point.push_back(Span::point(*box[i].lo + (*box[i].hi - *box[i].lo) * share));
      }
      if (found == Certified::stable ? any_holds(attracting_, point)
                                     : any_holds(unstable_, point) || any_holds(stable_, point))
        return true;
    }
    return false;
  }

 private:
  static constexpr std::size_t kMaxCellBisections = 5;

  /// Bisects the box depth first, up to `max_depth` times, because that sharpens the enclosures.
  [[nodiscard]] bool attracts_on(const Box& box, std::size_t max_depth) const {
    struct Node {
      Box box;
      std::size_t depth_left;
    };
    const auto test = [&](const Node& node) { return any_holds(attracting_, node.box); };
    const auto split = [](const Node& node, bool is_proved) -> Children<Node> {
      if (is_proved) return std::vector<Node>();
      if (node.depth_left == 0) return std::nullopt;
      const std::size_t i = node.depth_left % node.box.size();
      std::vector<Node> halves(2, {node.box, node.depth_left - 1});
      halves[0].box[i] = node.box[i].above(node.box[i].middle(), true);
      halves[1].box[i] = node.box[i].below(node.box[i].middle(), true);
      return halves;
    };
    std::stack<Node> pending;
    pending.push({box, max_depth});
    return branch_and_bound(
        pending, [&] { return pop_boxes(pending, 1); }, test, split);
  }

  ProofProblem problem_;
  std::vector<CellEdges> edges_;
  Conditions stable_, unstable_, attracting_;
};

}  // namespace
}  // namespace detail::prover

std::string_view name(Certified certified) {
  constexpr std::array kNames{"", "unstable", "stable", "attracts"};
  return kNames.at(static_cast<std::size_t>(certified));
}

void check_certifiable(const Map& map, const std::vector<Axis>& axes) {
  const std::string cause = map.rule() ? detail::prover::why_no_ratio_map(*map.rule()) : "";
  if (!cause.empty()) throw InputError("cells cannot be certified for this rule, as " + cause);
  if (!map.rule() || map.quadratic() || map.objective())
    throw InputError("cells can be certified only for the ε map of a rule, in two dimensions");
  const detail::Grid grid(map, axes, kMaxCertifiedCells);
  for (std::size_t i = 0; i < axes.size(); ++i)
    static_cast<void>(detail::prover::CellEdges(axes[i], map.parameters()[grid.parameter(i)])
                          .span(0, axes[i].count));
}

Certificate certify(const Map& map, const std::vector<Axis>& axes, const Execution& execution) {
  using namespace detail;
  using namespace detail::prover;
  check_certifiable(map, axes);
  const Grid grid(map, axes);
  const Certifier certifier(map, grid);

  Certificate certificate{std::vector<Certified>(grid.size()), {}};
  std::size_t done = 0;
  const auto finish = [&](const CellBlock& block, Certified label) {
    const auto [first, end] = block.cells.back();
    const auto [first_row, end_row] = axes.size() == 2 ? block.cells[0] : CellRange(0, 1);
    for (std::size_t row = first_row; row < end_row; ++row)
      std::fill_n(&certificate.cells[row * axes.back().count + first], end - first, label);
    done += block.size();
    if (execution.progress) execution.progress(done, grid.size());
    if (label == Certified::none) return;
    certificate.blocks.push_back({{}, label});
    for (const Span& span : certifier.box_of(block))
      certificate.blocks.back().sides.push_back(side_of(span));
  };

  // Returns what is proved on a block, and whether to split it.
  const auto test = [&](const CellBlock& block) {
    const Certified label = certifier.label(block);
    const std::size_t size = block.size();
    const bool is_final = label == Certified::attracts || label == Certified::unstable || size == 1;
    const bool may_give_up = size >= 16 && size <= grid.size() / 256;
    return std::pair(label,
                     !is_final && (!may_give_up || certifier.is_worth_splitting(block, label)));
  };
  const auto split = [&](const CellBlock& block, std::pair<Certified, bool> result) {
    const auto [label, must_split] = result;
    if (!must_split) {
      finish(block, label);
      return std::vector<CellBlock>();
    }
    const auto longest = std::ranges::max_element(block.cells, {}, cells_along);
    const auto i = static_cast<std::size_t>(longest - block.cells.begin());
    std::vector<CellBlock> halves(2, {block.cells, label});
    halves[0].cells[i].second = halves[1].cells[i].first = (longest->first + longest->second) / 2;
    return halves;
  };
  std::queue<CellBlock> pending;
  pending.emplace();
  for (const Axis& axis : axes) pending.front().cells.emplace_back(0, axis.count);
  const auto select = [&] { return pop_boxes(pending, pending.size()); };
  branch_and_bound(pending, select, test, split, execution.threads);
  return certificate;
}

}  // namespace stepdyn
