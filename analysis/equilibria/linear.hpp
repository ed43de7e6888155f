#pragma once

#include <array>
#include <complex>
#include <span>

#include <stepdyn/equilibria.hpp>

namespace stepdyn::detail {

constexpr std::size_t kMostDimensions = System::kMostVariables;
using State = std::array<double, kMostDimensions>;

/// A Jacobian's eigenvalues, ordered as in Equilibrium, and the class they give.
struct Spectrum {
  std::array<std::complex<double>, kMostDimensions> values{};
  double radius = 0;
  Stability stability = Stability::none;
};

/// Moduli within `tolerance` of 1 count as 1. The class is `none` if the matrix is not finite.
Spectrum spectrum_of(std::span<const double> jacobian, std::size_t n, double tolerance);

/// An equilibrium as the sweeps pass it around: of fixed size, so that it needs no allocation.
struct FixedPoint {
  /// In the map's own variables, not in its chart.
  State state{};
  Spectrum spectrum;
};

/// The one that a map's cell shows: a stable one if there is one, else for an ε map a positive one,
/// and among equals the one of least radius. Null if there are none.
const FixedPoint* principal(std::span<const FixedPoint> points, bool ratio_map);

}  // namespace stepdyn::detail
