// The interface to the code that is compiled once for each instruction set. It holds plain data
// and declarations only: an inline function here could be emitted with wide instructions and then
// be picked by the linker for a processor that lacks them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "expr/op.hpp"

namespace stepdyn::detail::inline simd {

enum class Isa : std::uint8_t { scalar, portable, avx2, avx512 };

/// The number of cells (points of a parameter grid) that a kernel processes together, one a lane.
constexpr std::size_t kLanes = 64;
/// The solver's vectors are padded with zeros to a multiple of this. Every instruction set keeps
/// this many partial sums, so that all of them round alike.
constexpr std::size_t kPadding = 8;

// In the structs for ε maps, where ε is the squared ratio of the gradient's two components, each
// pointer is to kLanes numbers.

/// The statistics that the steps of an ε map accumulate.
struct RatioStatistics {
  double *lowest, *highest;  ///< The extremes of ε.
  /// The product of 1/(1 − 1/α), by which the gradient's second component has been divided.
  double* shrinkage;
  double* rises;                ///< The number of steps on which ‖g‖ grew.
  const double* inverse_width;  ///< 1/(λ − 1).
};

/// One step of any ε map, once α is known.
struct RatioStep {
  RatioStatistics statistics;
  const double* lambda;
  const double* alpha;
  const double* slope;    ///< The derivative of α along the tangent vector.
  const double* epsilon;  ///< The newest ε, and the tangent's entry for it.
  const double* tangent;
  double* next_epsilon;
  double* next_tangent;
  /// The running maximum of |α / ((α − λ)(α − 1))|, which is large if α − λ or α − 1 has cancelled.
  double* cancellation;
};

/// Many steps of a second-order ε map whose factor is u(ε) = (aε + b)/(cε + d).
struct MobiusRun {
  RatioStatistics statistics;
  std::size_t steps;
  const double *a, *b, *c, *d;
  const double* gain;  ///< 2(ad − bc).
  double *older, *newer, *older_tangent, *newer_tangent;
  /// If not null, this receives each new ε, kLanes to a step.
  double* trail;
};

/// ε is clamped to these bounds, far beyond where α stops depending on it.
constexpr double kMinRatio = 1e-80;
constexpr double kMaxRatio = 1e80;

/// The number of cells whose weights are stored side by side.
constexpr std::size_t kStripCells = 16;

/// Weights, which are the squared components of gradients, in rows. A row holds one component of
/// kStripCells cells, or kPadding components of one cell.
struct WeightsStrip {
  std::size_t lane;  ///< The lane of its first cell.
  std::size_t rows;
  const double* eigenvalues;
  double *weights, *tangent;
  /// A true weight is the stored one times 2^offset, with offset ≤ 0. A true zero has the offset 1.
  double* exponent_offsets;
};

/// A weight below this power of two adds nothing to a sum. It is stored at that size, with the rest
/// of its exponent apart, so that it cannot underflow.
constexpr double kMinStoredExponent = -500;

/// One step of some strips, once α is known. Each pointer to doubles is to kLanes numbers.
struct WeightsStep {
  /// At least one, in the order of their lanes.
  const WeightsStrip* strips;
  std::size_t count;
  /// Whether a row holds components of one cell, and not one component of several.
  bool along_vector;
  /// How many of the tangent vector's sums the rule reads: 2 or 3. With 0, nothing is measured.
  std::size_t tangent_sums;
  const double* alpha;
  /// If not null, α is alpha + alpha_low, which has more digits than one double.
  const double* alpha_low;
  const double* slope;  ///< The derivative of α along the tangent vector.
  /// Σw, Σwλ and Σwλ², then the same of the tangent vector: before the step, and after it.
  const double* sums[6];
  double* next_sums[6];
  /// Extremes of α, the product of the factors of ‖g‖², and how many of those were above 1.
  double *lowest, *highest, *growth, *rises;
  /// The number of gradients that the rule reads.
  double ages;
  /// For how many more steps the rule reads a gradient that is near an eigenvector.
  double* near_eigenvector;
  /// The minimum of (1 − λ/α)² over the steps whose α had no low part.
  double* min_factor;
  /// weights_normalise() makes `inaccurate` positive if digits were lost or α was negative, and
  /// sets `tangent_norm` to the norm that the tangent vector had.
  double *inaccurate, *tangent_norm;
};

/// gᵀg, gᵀw and wᵀw, where w = Ag.
struct Sums {
  double gg, gw, ww;
};

/// to = from − scaled_length·g, and g ← g − Ag/alpha. scaled_length is 1/alpha times the scale by
/// which the stored g is smaller than the gradient.
struct RecurrenceStep {
  std::size_t n;
  double alpha;
  double scaled_length;
  double* g;
  const double* from;
  double* to;
};

/// sᵀs, sᵀy and yᵀy of a step, and gᵀg after it.
struct StepSums {
  double ss, sy, yy, gg;
};

/// A step of the direct iteration: to = from − length·g.
struct DirectStep {
  std::size_t n;
  double length;
  const double* from;
  double* to;
  /// g is A(x − target), or Ax − target if that is the right-hand side.
  const double* target;
  bool is_rhs;
};

constexpr std::size_t kReflections = 3;

/// The normals of a rotation's reflections. These vectors, and those they act on, are not padded.
struct Normals {
  std::size_t n;
  const double* vectors[kReflections];
};

/// A number for each normal.
struct AlongNormals {
  double values[kReflections];
};

/// The lanes for 1, 2 or 4 interleaved sequences. Entry width·t + k of a vector is lanes[k][t].
struct LaneGroup {
  std::size_t width;
  double* lanes[4];
};

/// The inner loops of one instruction set.
struct Kernels {
  /// Runs the operations of a Block. Each slot holds kLanes numbers.
  void (*run)(const Operation* code, std::size_t length, double* const* slots);
  /// Advances ε alone.
  void (*ratio_advance)(const RatioStep& step);
  /// Advances ε, the tangent vector and the running measures.
  void (*ratio_measure)(const RatioStep& step);
  /// The same two for a MobiusRun.
  void (*mobius_advance)(const MobiusRun& run);
  void (*mobius_measure)(const MobiusRun& run);
  /// Steps the weights. Returns a bit for each lane whose `near_eigenvector` is positive.
  std::uint64_t (*weights_step)(const WeightsStep& step);
  /// After several such steps: normalises the tangent vector, and rescales very small weights.
  void (*weights_normalise)(const WeightsStep& step);
  /// Takes the step for A = diag(a), and sums the new gradient in the same pass.
  Sums (*recurrence_diagonal)(const RecurrenceStep& step, const double* a);
  /// Takes the step, given w = Ag.
  void (*recurrence)(const RecurrenceStep& step, const double* w);
  Sums (*sums)(std::size_t n, const double* g, const double* w);
  Sums (*sums_diagonal)(std::size_t n, const double* g, const double* a);

  /// A complete direct step for A = diag(a), in one pass that stores no gradient.
  StepSums (*direct_diagonal)(const DirectStep& step, const double* a);
  /// The sums of the gradient at `from`, for the same matrix.
  Sums (*direct_gradient)(const DirectStep& step, const double* a);
  /// For any other A: moves x, and leaves in `argument` the vector that A must multiply.
  void (*direct_move)(const DirectStep& step, const double* g, double* argument);
  /// Then turns that product into the new gradient, and sums the step.
  StepSums (*direct_sums)(const DirectStep& step, const double* g, double* product);

  /// The inner product of x with each normal.
  AlongNormals (*project)(const Normals& normals, const double* x);
  /// to = x − Σ cⱼvⱼ, multiplied entry by entry with `scales` unless that is null.
  void (*reflect)(const Normals& normals, const AlongNormals& c, const double* x,
                  const double* scales, double* to);

  /// Copies width·count consecutive entries into the lanes.
  void (*split_entries)(const double* from, std::size_t count, const LaneGroup& to);
  /// Adds the lanes to width·count consecutive entries.
  void (*add_to_entries)(double* to, std::size_t count, const LaneGroup& from);
};

extern const Kernels scalar_kernels, portable_kernels, avx2_kernels, avx512_kernels;

}  // namespace stepdyn::detail::inline simd
