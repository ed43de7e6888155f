#include "tasks/problem_vectors.hpp"

#include <algorithm>

#include "io/matrix_market.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {

using namespace detail;

bool is_random_vector(std::string_view text) { return to_lower(text).starts_with("uniform:"); }

VectorSpec parse_vector_spec(const Invocation& invocation, const std::string& text,
                             const char* flag, std::size_t n) {
  if (is_random_vector(text)) {
    const std::vector<std::string_view> parts = split(text, ':');
    if (parts.size() != 3)
      throw InputError(fmt::format("{} takes uniform:LO:HI, not {}", flag, quote(text)));
    const double lo = finite_number(parts[1], flag);
    const double hi = finite_number(parts[2], flag);
    if (!(lo < hi))
      throw InputError(fmt::format("{}: LO must be below HI in {}", flag, quote(text)));
    return VectorSpec::uniform(lo, hi);
  }
  const bool is_given = invocation.request.vectors.contains(text);
  if (!is_given && !to_number(split(text, ',')[0]))
    return {parse_vector(invocation.read(text, kMaxMatrixFileBytes), n)};
  const std::vector<double> values =
      is_given ? invocation.request.vectors.at(text) : parse_numbers(text, flag);
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    throw InputError(fmt::format("{} has an entry that is not finite", flag));
  if (values.size() != 1 && values.size() != n) {
    throw InputError(
        fmt::format("{} has {} entries, but the problem has size {}", flag, values.size(), n));
  }
  return {values};
}

}  // namespace stepdyn::tasks
