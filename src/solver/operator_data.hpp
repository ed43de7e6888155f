#pragma once

#include <boost/align/aligned_allocator.hpp>

#include <stepdyn/problem.hpp>

namespace stepdyn::detail {

/// For vectors that one pass walks through together. A processor matches loads with earlier stores
/// by their place in the page, so vectors that start a little apart in it stall each other.
using PageAlignedVector = std::vector<double, boost::alignment::aligned_allocator<double, 4096>>;

struct OperatorData {
  std::size_t size = 0;
  Operator::Product product;
  /// Lists the nonzeros. Empty for a matrix-free operator.
  std::function<std::vector<Entry>()> entries;
  /// Of a diagonal matrix, padded with zeros for the kernels; else empty.
  PageAlignedVector diagonal;
  std::optional<SpectrumEnds> ends;
};

/// n rounded up to the kernels' padding.
std::size_t padded(std::size_t n);

/// Throws an InputError unless n is a size that an Operator may have.
void check_size(std::size_t n);

}  // namespace stepdyn::detail
