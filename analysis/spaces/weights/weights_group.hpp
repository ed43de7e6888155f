// The vector path in n dimensions, for one cache-sized group of lanes. The kernel steps the weights
// and forms their sums Σw, Σwλ and Σwλ², and the rule's program turns those into the next α.
#pragma once

#include "dynamics/batch_orbit.hpp"
#include "spaces/weights/near_eigenvector.hpp"

namespace stepdyn::detail::inline spaces {

/// A WeightsSpace's programs for the vector path. Their inputs are Σw, Σwλ and Σwλ² of each
/// gradient that the rule reads, newest first, and then the carried numbers and the parameters.
struct WeightsBatchOrbitCode final : BatchOrbitCode {
  WeightsBatchOrbitCode(const WeightsSpace& source, bool use_tuned);

  [[nodiscard]] std::unique_ptr<BatchOrbit> start(const Kernels& kernels, ParameterBatch& points,
                                                  const std::vector<Lanes>& starts) const override;

  const WeightsSpace& space;
  bool tuned;
  /// The rule's step, and the same with derivatives along the tangent vector: see with_slopes().
  BlockCode advance, measure;
  /// Ends a chunk. The inputs are the tangent vector's length, the growth of ‖g‖², and the
  /// derivatives to be normalised. The outputs are log_stretch, log_shrinkage, and those
  /// derivatives divided by the length.
  BlockCode finish_chunk;
  /// How many of the tangent vector's three sums the rule needs.
  std::size_t tangent_sums = 2;
};

/// Some lanes of a batch, whose weights fit in the cache and are stepped together. Each member
/// keeps its lane in every Lanes here, and the other lanes hold meaningless values.
class WeightsGroup {
 public:
  struct Member {
    std::size_t lane = 0;
    std::vector<double> eigenvalues, weights;
  };

  /// The members must be ordered by lane. With `along_vector` a SIMD register holds several
  /// components of one member, and otherwise one component of several members. `points` and `code`
  /// must outlive the group.
  WeightsGroup(const WeightsBatchOrbitCode& code, const Kernels& kernels, ParameterBatch& points,
               std::vector<Member> members, bool along_vector);

  /// Takes a chunk of steps, as in BatchOrbit. Only the members' lanes of `trail` are written.
  void run(std::size_t steps, bool measuring, Lanes* trail);

  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] bool is_invalid(std::size_t lane) const;
  [[nodiscard]] bool rests_at_eigenvector(std::size_t lane) const {
    return corrections_[lane] && corrections_[lane]->is_resting(steps_);
  }
  /// The eigenvalues whose weights are below kNegligibleWeight but not zero.
  [[nodiscard]] std::vector<double> negligible_eigenvalues(std::size_t lane) const;

  /// α for the next step.
  Lanes alpha = broadcast(1);
  /// As in BatchOrbit, over the last measured chunk.
  Lanes log_stretch{}, log_shrinkage{}, lowest{}, highest{}, rises{};

 private:
  /// The three sums of the weights, and then the same three of the tangent vector.
  static constexpr std::size_t kSums = 6;
  using Sums = std::array<Lanes, kSums>;

  /// The index of a lane's component i in eigenvalues_, weights_, tangent_ and exponent_offsets_.
  [[nodiscard]] std::size_t index_of(std::size_t lane, std::size_t i) const {
    return first_indices_[lane] + (along_vector_ ? i : i * kStripCells);
  }
  void lay_out();
  /// Computes the three newest sums from `values`, and stores them from index `first_sum` on.
  void compute_sums(std::span<const double> values, std::size_t first_sum);
  void start_tangent();
  /// The kernel's arguments for a step that reads the newest sums and writes `after`.
  const WeightsStep& kernel_arguments(Sums& after);
  /// Chooses α from the newest sums.
  void run_rule(bool measuring);
  void finish_chunk(bool measuring);
  /// Applies the NearEigenvectorCorrection to a lane whose rule has just read such a gradient.
  void correct_alpha(std::size_t lane, bool measuring);

  const WeightsBatchOrbitCode& code_;
  const ParameterBatch& points_;
  const Kernels& kernels_;
  std::vector<Member> members_;
  bool along_vector_;
  Block advance_, measure_, finish_;

  std::vector<Lanes> storage_;
  std::span<double> eigenvalues_, weights_, tangent_, exponent_offsets_;
  std::vector<WeightsStrip> strips_;
  /// For each lane: its member, if any, and the index of its first component.
  std::array<const Member*, kLanes> member_in_{};
  std::array<std::size_t, kLanes> first_indices_{};

  std::vector<Sums> history_;
  /// Pointers into history_, newest first.
  std::vector<Sums*> ring_;
  /// The rule's carried numbers, each followed by its derivative; and the same before the last
  /// step.
  std::vector<Lanes> carried_, carried_before_;
  /// The storage behind the fields of step_.
  Lanes alpha_low_{}, slope_{}, growth_{}, near_eigenvector_{}, inaccurate_{};
  Lanes tangent_norm_ = broadcast(1), min_factor_ = broadcast(1);
  WeightsStep step_{};
  bool has_tangent_ = false;
  std::int64_t steps_ = 0;

  /// One for each lane, created on first use.
  std::array<std::unique_ptr<NearEigenvectorCorrection>, kLanes> corrections_;
  std::vector<double> copies_;
};

}  // namespace stepdyn::detail::inline spaces
