// Runs the terms of one sum, kLanes at a time, for its value and its derivatives.
#pragma once

#include "parse/objective_formula.hpp"
#include "simd/block.hpp"

namespace stepdyn::detail::inline objectives {

/// A sum's term, compiled for the vector path.
struct SumCode {
  /// `variables` is the number of the function's scalars that depend on x. If the sum's weight is
  /// a known constant, it becomes part of the code.
  SumCode(const Sum& terms, std::size_t variables, bool single_pass, std::optional<double> weight);

  const Sum* sum;
  /// How many of the sum's scalars depend on x. They come before the others.
  std::size_t variable_scalars = 0;
  /// Whether the sum's weight ∂f/∂sum is known before its value, so that one pass can give both
  /// the value and the derivatives.
  bool is_single_pass;
  bool has_constant_weight;
  /// The inputs of both are the entries, the index, the totals so far of the outputs that
  /// accumulate, the scalars and the weight. The outputs of `derivatives` are the weighted
  /// derivatives by each entry and each variable scalar, and last the term if is_single_pass. All
  /// accumulate but those for entries, whose targets may overlap. That of a sum's only entry does.
  BlockCode value, derivatives;
};

/// One thread's storage for one of a SumCode's two programs. Term t is added to partial sum
/// t mod kLanes, and those are added pairwise, so the result is the same on every instruction set.
class SumLoop {
 public:
  /// Of `scalars`, only the parameters are read.
  SumLoop(const SumCode& code, bool with_derivatives, const double* scalars,
          const Kernels& kernels);

  double value(const double* x, const double* scalars);
  /// Adds `weight` times the sum's derivatives to `gradient`, and to the `adjoints` of the scalars.
  /// Returns the sum if the code is_single_pass.
  double differentiate(const double* x, const double* scalars, double weight, double* gradient,
                       double* adjoints);

 private:
  /// Entries that move between x and the block together: all those of a term that fill a stretch of
  /// x without gaps, as x[2*i-1] and x[2*i] do, or else a single one.
  struct EntryGroup {
    /// The first of them.
    std::size_t entry;
    Progression positions;
    LaneGroup inputs, derivatives;

    [[nodiscard]] bool is_contiguous() const {
      return positions.stride == static_cast<std::int64_t>(inputs.width);
    }
  };

  void group_entries();
  /// Leaves the partial sums in `partial_`. `gradient` is null for the value alone.
  void run(const double* x, const double* scalars, double weight, double* gradient);
  /// Output k is added to the numbers at `total`.
  void accumulate_in(std::size_t k, double* total);
  /// Output k is stored in the block instead, without its total.
  void stop_accumulating(std::size_t k);
  void load(const double* x, std::size_t first_term, std::size_t count);
  void add_to_gradient(double* gradient, std::size_t first_term, std::size_t count);

  const SumCode& code_;
  const Sum& sum_;
  const Kernels& kernels_;
  Block block_;
  bool with_derivatives_;
  /// The first output that accumulates, the first that has a partial sum, and the first scalar
  /// input.
  std::size_t first_accumulated_, first_partial_, first_scalar_ = 0;
  std::vector<EntryGroup> groups_;
  /// The block's own storage for each output.
  std::vector<double*> outputs_;
  /// One for each output that is not the derivative by an entry.
  std::vector<Lanes> partial_;
  Lanes first_indices_{}, index_increment_{}, zeros_{};
};

}  // namespace stepdyn::detail::inline objectives
