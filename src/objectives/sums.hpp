// Sums over the data of an objective.
#pragma once

#include <cmath>
#include <span>
#include <string>

namespace stepdyn::detail::inline objectives {

/// A sum whose rounding error does not grow with the number of terms, by Knuth's TwoSum. A line
/// search compares values of f that differ only in their last digits.
class CompensatedSum {
 public:
  void add(double term) {
    const double sum = sum_ + term;
    const double added = sum - sum_;
    error_ += (sum_ - (sum - added)) + (term - added);
    sum_ = sum;
  }
  [[nodiscard]] double value() const { return std::isfinite(sum_) ? sum_ + error_ : sum_; }

 private:
  double sum_ = 0, error_ = 0;
};

/// A CRC-32 as 8 hexadecimal digits, for ObjectiveCode::identity().
std::string checksum_of_bytes(std::span<const std::byte> bytes);

template <class Vector>
std::string checksum_of_numbers(const Vector& numbers) {
  return checksum_of_bytes(std::as_bytes(std::span(numbers)));
}

}  // namespace stepdyn::detail::inline objectives
