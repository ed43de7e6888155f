#include <algorithm>
#include <iostream>

#include <stepdyn/stepdyn.hpp>

int main() {
  using namespace stepdyn;

  // α, the inverse of the step length: the geometric mean of BB1 and BB2, divided by p.
  const Rule rule("long-mean", {{"p"}}, [](const auto& history, const auto& parameters) {
    const auto& last = history.steps[0];
    return sqrt(bb1(last) * bb2(last)) / parameters[0];
  });
  const std::vector<Axis> axes{{"lambda", 2, 1000, 12, true}, {"p", 1.05, 1.95, 10}};

  const std::vector<Cell> cells = sweep(Map(rule), axes);
  const auto stable = std::ranges::count_if(cells, is_stable, &Cell::stability);
  std::cout << stable << " of " << cells.size() << " cells have a stable equilibrium\n";

  const std::vector<CheckedCell> checked = crosscheck(Map(rule), axes);
  const auto disagree = std::ranges::count(checked, Agreement::disagree, &CheckedCell::verdict);
  std::cout << "the real solver disagrees in " << disagree << "\n";

  const Problem problem(test_matrix("geometric", 100, 1e3));
  const Solution solution = solve(problem, rule.with("p", 1.1));
  std::cout << name(solution.status) << " after " << solution.iterations << " steps\n";
  return disagree == 0 && solution.status == Status::converged ? 0 : 1;
}
