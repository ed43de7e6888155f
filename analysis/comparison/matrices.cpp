#include "comparison/matrices.hpp"

#include <map>
#include <set>

#include "numbers/random.hpp"
#include "parallel/jobs.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn::detail::inline comparison {

std::size_t matrix_hash(const Operator& matrix) {
  if (matrix.data().rotation) return matrix_hash(matrix.data().rotation->diagonal);
  std::vector<double> product(matrix.size());
  matrix.apply(Random{1}.vector(matrix.size(), -1, 1), product);
  return std::hash<std::string>()(to_bytes(product));
}

std::size_t objective_hash(const Objective& objective) {
  return std::hash<std::string>()(objective.name());
}

std::vector<std::size_t> renumbered(const std::vector<std::size_t>& values) {
  std::map<std::size_t, std::size_t> numbers;
  std::vector<std::size_t> result;
  for (const std::size_t value : values)
    result.push_back(numbers.try_emplace(value, numbers.size()).first->second);
  return result;
}

std::size_t count_distinct(const std::vector<std::size_t>& values) {
  return std::set(values.begin(), values.end()).size();
}

}  // namespace stepdyn::detail::inline comparison
