// Reads a typed objective into programs whose size does not depend on n.
#pragma once

#include <cstdint>
#include <string_view>

#include <stepdyn/parameter.hpp>

#include "expr/program.hpp"

namespace stepdyn::detail::inline parse {

/// The integers first + stride·t, for t = 0, 1, 2 and so on.
struct Progression {
  std::int64_t first = 0;
  std::int64_t stride = 1;

  [[nodiscard]] std::int64_t operator[](std::size_t t) const {
    return first + stride * static_cast<std::int64_t>(t);
  }
  bool operator==(const Progression&) const = default;
};

/// A sum of `count` terms, all of whose entries lie inside x.
struct Sum {
  std::size_t count = 0;
  Progression index;
  /// The positions in x, counted from 0, that each term reads.
  std::vector<Progression> entries{};
  /// The scalars of the SumFunction that the terms read, in increasing order.
  std::vector<std::size_t> scalars{};
  /// One term. Its inputs are the entries, the index, and then the scalars.
  Program term{};
};

/// A function of scalars. These are single entries of x, then the values of sums, then parameters.
struct SumFunction {
  /// Positions in x, counted from 0.
  std::vector<std::size_t> entries;
  /// A sum reads only those before it.
  std::vector<Sum> sums;
  Program result;

  /// The number of scalars that depend on x.
  [[nodiscard]] std::size_t variables() const { return entries.size() + sums.size(); }
};

struct ObjectiveFormula {
  std::string name;
  std::size_t size = 0;
  bool has_letter_variables = false;
  std::vector<Parameter> parameters;
  SumFunction f;
  /// It reads no entry of x.
  std::optional<SumFunction> minimum;
  /// Empty if the text gives none.
  std::vector<double> start;
};

/// Throws an InputError that points into the text. `n` is as in Objective::formula().
ObjectiveFormula parse_objective(std::string_view text, std::optional<std::size_t> n);

}  // namespace stepdyn::detail::inline parse
