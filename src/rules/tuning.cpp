#include "rules/tuning.hpp"

#include <cmath>

#include "text/strings.hpp"

namespace stepdyn::detail::inline rules {

bool needs_tuning(const Rule& rule) {
  const std::vector<Parameter>& own = rule.parameters();
  return own.size() == 2 && own[0].name == "eta" && own[1].name == "beta" && !own[0].value &&
         !own[1].value && is_listed(rule.name(), "heavy-ball nesterov");
}

Rule tuned(const Rule& rule, double smallest, double largest) {
  const double sum = std::sqrt(largest) + std::sqrt(smallest);
  // (√κ − 1)/(√κ + 1), which is heavy ball's best rate. Nesterov's rate is 1 − 1/√κ.
  const double ratio = (std::sqrt(largest) - std::sqrt(smallest)) / sum;
  return rule.name() == "nesterov" ? rule.with("eta", 1 / largest).with("beta", ratio)
                                   : rule.with("eta", 4 / (sum * sum)).with("beta", ratio * ratio);
}

}  // namespace stepdyn::detail::inline rules
