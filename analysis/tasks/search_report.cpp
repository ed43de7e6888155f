#include "tasks/search_report.hpp"

#include <algorithm>

#include "objectives/title.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/rule_values.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

constexpr std::size_t kMaxListedInHeading = 3;

/// "10, 100", or "10 to 1000" for many.
template <class Number>
std::string values_in_heading(const std::vector<Number>& values) {
  const auto text = [](Number value) { return fmt::format("{:g}", static_cast<double>(value)); };
  const auto [low, high] = std::ranges::minmax(values);
  if (values.size() > kMaxListedInHeading) return text(low) + " to " + text(high);
  std::vector<std::string> parts;
  for (const Number value : values) parts.push_back(text(value));
  return join(parts);
}

std::string published_title(const Rule& rule) {
  return is_own({"", rule}) ? title_of(rule) : with_published_spelling(title_of(rule));
}

}  // namespace

std::string files_in_heading(const std::vector<std::string>& paths) {
  if (paths.size() > kMaxListedInHeading) return fmt::format("{} matrices", paths.size());
  std::vector<std::string> names;
  for (const std::string& path : paths)
    names.push_back(std::filesystem::path(path).filename().string());
  return join(names);
}

std::string objectives_in_heading(const std::vector<Objective>& objectives) {
  std::vector<std::string> names;
  std::set<std::size_t> sizes;
  for (const Objective& objective : objectives) {
    const std::string name = title_of_objective(objective);
    if (std::ranges::count(names, name) == 0) names.push_back(name);
    sizes.insert(objective.size());
  }
  return fmt::format(
      "{}, n = {}",
      names.size() > kMaxListedInHeading ? fmt::format("{} functions", names.size()) : join(names),
      values_in_heading(std::vector(sizes.begin(), sizes.end())));
}

std::string problems_in_heading(const ProblemOptions& problems) {
  std::vector<std::string> parts;
  const std::string sizes = ", n = " + values_in_heading(problems.sizes.value);
  const std::string kappas = ", κ = " + values_in_heading(problems.kappas.value);
  if (problems.is_varied()) {
    const std::vector varied_sizes(kVariedSizes.begin(), kVariedSizes.end());
    return "varied spectra" +
           (problems.sizes ? sizes : ", n = " + values_in_heading(varied_sizes)) +
           (problems.kappas ? kappas : ", κ = 10³ to 2·10⁵");
  }
  if (problems.families) {
    const std::string families = to_lower(join(problems.families.value));
    parts.push_back(families + sizes + (families == "two-point" ? "" : kappas));
  }
  if (problems.lambdas)
    parts.push_back("diag(λ, 1), λ = " + values_in_heading(problems.lambdas.value));
  if (problems.eigenvalues)
    parts.push_back("the eigenvalues " + values_in_heading(problems.eigenvalues.value));
  if (!problems.matrices.empty()) parts.push_back(files_in_heading(problems.matrices));
  return join(parts, "; ");
}

std::vector<SolverName> names_in_test(const SearchOptions& options, const SearchResult& result) {
  std::vector<SolverName> names = display_names(ranked_rivals(options, result));
  const Rule& chosen = result.front.back().rule;
  const std::string name = options.rule ? published_title(chosen) + ", tuned" : "the formula found";
  names.insert(names.begin(), {name, name, true});
  return names;
}

std::string heading_of(const SearchOptions& options, const SearchResult& result,
                       const ProblemOptions& problems, const std::string& trained_on,
                       const std::string& tested_on) {
  std::string subject = fmt::format("The best of {} formulas", result.candidates);
  if (options.rule) {
    // The legend has the values of one or two tuned parameters.
    const Rule& chosen = result.front.back().rule;
    std::vector<Parameter> shown = without_defaults(chosen, chosen.parameters());
    if (options.ranges.size() <= 2) {
      std::erase_if(shown, [&](const Parameter& parameter) {
        return std::ranges::count(options.ranges, parameter.name, &Axis::name) > 0;
      });
    }
    std::erase_if(shown, [&](const Parameter& parameter) {
      return parameter.name == "lambda" && problems.lambdas.value.size() == 1 &&
             parameter.value == problems.lambdas.value[0];
    });
    subject = published_title(chosen) + detail::describe_rule_values(shown) + ", tuned";
  }
  return subject + " on " + trained_on + (tested_on.empty() ? "" : "; tested on " + tested_on);
}

void write_scan(ReportBuilder& report, const CostScan& scan) {
  const std::vector<std::string> fixed{"cost_ratio", "low", "high", "failures", "point"};
  std::vector<std::string> header;
  for (const Axis& range : scan.ranges) header.push_back(distinct_name(range.name, fixed));
  header.insert(header.end(), fixed.begin(), fixed.end());
  CsvWriter csv = report.csv(header, "search-costs");
  const auto add_row = [&](const ScannedPoint& point, const char* kind) {
    for (const double value : point.values) csv.number(value);
    csv.number(point.ratio.value).number(point.ratio.low).number(point.ratio.high);
    csv.integer(static_cast<std::int64_t>(point.failures)).word(kind).end_row();
  };
  for (const ScannedPoint& point : scan.grid) add_row(point, "grid");
  add_row(scan.choice, "choice");
  add_row(scan.untuned, "untuned");
  csv.close();
  report.set("scanned_problems", scan.problems);
}

}  // namespace stepdyn::tasks
