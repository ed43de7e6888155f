#include "tasks/problem_flags.hpp"

#include <algorithm>

#include "io/matrix_market.hpp"
#include "rules/parameters.hpp"
#include "solver/runs.hpp"
#include "tasks/model_flags.hpp"
#include "tasks/problem_vectors.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

// Defaults, as they would be typed.
constexpr const char* kDefaultSize = "1000";
constexpr const char* kDefaultKappa = "1e4";
constexpr const char* kVariedKappas = "1e3 to 2e5";

MatrixSource given_matrix(std::string name, const Operator& matrix) {
  const std::optional<SpectrumEnds> ends = matrix.spectrum_ends();
  const bool known = ends && ends->smallest > 0;
  return {std::move(name), matrix.size(),
          known ? std::optional(ends->largest / ends->smallest) : std::nullopt, matrix};
}

MatrixSource read_matrix_source(const Invocation& invocation, const std::string& path) {
  if (invocation.request.matrices.contains(path))
    return given_matrix(path, invocation.request.matrices.at(path));
  return given_matrix(std::filesystem::path(path).filename().string(),
                      parse_matrix(invocation.read(path, kMaxMatrixFileBytes)));
}

std::string varied_sizes_text() { return fmt::format("{},{}", kVariedSizes[0], kVariedSizes[1]); }

std::vector<std::size_t> to_sizes(const std::vector<double>& numbers, std::int64_t least = 2) {
  std::vector<std::size_t> sizes;
  for (const double number : numbers) {
    sizes.push_back(static_cast<std::size_t>(
        parse_integer("--n", fmt::format("{}", number), least, Operator::kMaxSize)));
  }
  return sizes;
}

}  // namespace

void check_instance_count(std::size_t count) {
  constexpr std::size_t kMaxInstances = 1'000'000;
  if (count > kMaxInstances)
    throw InputError(fmt::format("{} problems are past the limit of {}", count, kMaxInstances));
}

void declare_iteration(Flags& flags, Iteration& iteration, bool& rotate,
                       std::string_view default_text) {
  flags.choice("--iteration WAY", iteration, {"iteration", "recurrence direct"},
               "recurrence carries g; direct computes it from the rounded x", default_text);
  flags.toggle("--rotate", rotate, "Replace a diagonal A by QAQᵀ, with a seeded orthogonal Q");
}

void ProblemFlags::declare(Flags& flags) {
  const bool lists = takes_lists();
  const bool for_search = use_ == Use::search;
  const auto numbers = [lists](const std::string& text, const char* flag) {
    return lists ? parse_numbers(text, flag) : std::vector{finite_number(text, flag)};
  };
  const auto into = [numbers](Parsed<std::vector<double>>& target, const char* flag) {
    return [=, &target](const std::string& text) { target = {numbers(text, flag), text}; };
  };
  options_.families.value = {Quadratic().family};
  options_.sizes.value = to_sizes(numbers(kDefaultSize, "--n"));
  options_.kappas.value = numbers(kDefaultKappa, "--kappa");
  options_.tolerances.value = {options_.solver.tolerance};

  // The flags are parsed in the order below. Where there are lists, --lambda beside --problem adds
  // problems of its own.
  const auto take_lambda_as_kappa = [this] {
    if (options_.lambdas && !has_objective()) options_.kappas = std::exchange(options_.lambdas, {});
  };

  options_.objectives.declare(flags, lists);
  flags.group("The problem");
  flags.value(lists ? "--lambda LIST" : "--lambda V",
              lists ? "A = diag(λ, 1); with --n and no --problem, the same as --kappa"
                    : "A = diag(λ, 1); with --problem or --n, the same as --kappa",
              "", into(options_.lambdas, "--lambda"));
  flags.value("--eigenvalues LIST", "A diagonal A, such as 20,10,2,1", "",
              [this](const std::string& text) {
                options_.eigenvalues = {parse_numbers(text, "--eigenvalues"), text};
              });
  flags.value(lists ? "--problem LIST" : "--problem NAME",
              "From the paper: " + join(test_families(), " "), for_search ? "varied spectra" : "",
              [this, lists, take_lambda_as_kappa](const std::string& text) {
                const auto names = lists ? split(text, ',') : std::vector{std::string_view(text)};
                options_.families = {{names.begin(), names.end()}, text};
                if (!lists) take_lambda_as_kappa();
              });
  flags.value(lists ? "--n LIST" : "--n V",
              fmt::format("Its size, or that of an objective, which has {} variables by default",
                          Objective::kDefaultSize),
              for_search ? fmt::format("{} if varied", varied_sizes_text()) : kDefaultSize,
              [this, numbers, take_lambda_as_kappa](const std::string& text) {
                options_.sizes = {to_sizes(numbers(text, "--n"), has_objective() ? 1 : 2), text};
                if (!options_.families) take_lambda_as_kappa();
              });
  flags.value(lists ? "--kappa LIST" : "--kappa V", "Its condition number",
              for_search ? fmt::format("{} if varied", kVariedKappas) : kDefaultKappa,
              [this, parse = into(options_.kappas, "--kappa")](const std::string& text) {
                if (options_.kappas)
                  throw InputError("--lambda and --kappa are the same here, so give only one");
                parse(text);
              });
  flags.texts("--matrix FILE", options_.matrices,
              lists ? "A Matrix Market file; repeatable" : "A Matrix Market file, gzipped or not");
  flags.text(
      "--x0 VECTOR", options_.x0,
      fmt::format("The start: a number, a list, uniform:LO:HI or a file [{}]", default_x0()));
  flags.text("--xstar VECTOR", options_.xstar, fmt::format("The minimiser [{}]", default_xstar()));
  flags.text("--rhs VECTOR", options_.rhs, "b, in place of the minimiser");

  SolveOptions& solver = options_.solver;
  flags.group("The solver");
  flags.value(lists ? "--tol LIST" : "--tol V", "Stop at this ‖g‖/‖g₁‖, or as --stop says",
              fmt::format("{}", solver.tolerance), into(options_.tolerances, "--tol"));
  declare_stop_rule(flags, solver.stop);
  flags.integer("--max-iter N", solver.max_iterations, 0, Duration::kMaxSteps,
                "Stop after this many steps");
  declare_first_step(flags, solver.first_step);
  declare_line_search(flags, solver, "gll on an objective, none on a quadratic");
  declare_digits(flags, solver.digits);
  declare_iteration(flags, solver.iteration, options_.rotate, for_search ? "both" : "");
}

bool ProblemFlags::given() const {
  return !options_.is_varied() || options_.sizes || options_.kappas || options_.x0 ||
         options_.xstar || options_.rhs || options_.tolerances || options_.rotate ||
         options_.solver.iteration != Iteration::recurrence || options_.solver.line_search ||
         options_.solver.max_step || options_.solver.stop != StopRule::relative;
}

SolveOptions ProblemFlags::method() const {
  SolveOptions method = options_.solver;
  if (has_objective() && !method.line_search) method.line_search = LineSearch::gll;
  return method;
}

bool ProblemFlags::has_random_x0() const { return options_.x0 && is_random_vector(*options_.x0); }

SolvePolicy ProblemFlags::policy(const Invocation& invocation) const {
  check(RunSettings{method(), options_.tolerances.value});
  return {
      method(), options_.tolerances.value,
      invocation.has_option("iteration") ? std::optional(options_.solver.iteration) : std::nullopt,
      options_.rotate};
}

std::vector<MatrixSource> ProblemFlags::families() const {
  std::vector<MatrixSource> result;
  for (const std::string& name : options_.families.value) {
    for (const std::size_t n : options_.sizes.value) {
      for (const double kappa : options_.kappas.value) {
        // A small matrix is built here, so that a bad setting is refused before any run.
        test_matrix(name, std::min<std::size_t>(n, 100), kappa);
        const bool has_kappa = to_lower(name) != "two-point";
        if (!has_kappa && options_.kappas && options_.families.text == name)
          throw InputError("two-point takes no --kappa: its size sets that");
        result.push_back({to_lower(name), n, has_kappa ? std::optional(kappa) : std::nullopt, {}});
        if (!has_kappa) break;
      }
    }
  }
  return result;
}

std::vector<MatrixSource> ProblemFlags::sources(const Invocation& invocation) const {
  std::vector<MatrixSource> result;
  const bool others = options_.lambdas || options_.eigenvalues || !options_.matrices.empty();
  if (!options_.families && others && (options_.sizes || options_.kappas))
    throw InputError("--n and --kappa go with --problem");
  if (options_.families || (!others && (takes_lists() || options_.sizes || options_.kappas)))
    result = families();
  if (options_.families && options_.lambdas && !options_.kappas)
    invocation.note(
        "--lambda adds A = diag(λ, 1) to the problems; --kappa sets the condition number of "
        "--problem");
  for (const double lambda : options_.lambdas.value) {
    lambda_parameter().check(lambda);
    result.push_back(given_matrix("2-D", Operator::diagonal({lambda, 1})));
  }
  if (options_.eigenvalues)
    result.push_back(given_matrix("diagonal", Operator::diagonal(options_.eigenvalues.value)));
  if (!takes_lists() && result.size() + options_.matrices.size() != 1) {
    throw InputError(
        "give one problem: --lambda, --eigenvalues, --problem, --matrix or --objective");
  }
  for (const std::string& path : options_.matrices)
    result.push_back(read_matrix_source(invocation, path));
  return result;
}

ProblemVectors ProblemFlags::vectors_for(const Invocation& invocation,
                                         const MatrixSource& source) const {
  if (options_.xstar && options_.rhs) throw InputError("give --xstar or --rhs, not both");
  ProblemVectors vectors = takes_lists() ? ProblemVectors::of_paper(source) : ProblemVectors();
  if (options_.x0) vectors.x0 = parse_vector_spec(invocation, *options_.x0, "--x0", source.n);
  if (options_.xstar)
    vectors.target = parse_vector_spec(invocation, *options_.xstar, "--xstar", source.n);
  if (options_.rhs)
    vectors = {vectors.x0, parse_vector_spec(invocation, *options_.rhs, "--rhs", source.n), true};
  return vectors;
}

ProblemGenerator ProblemFlags::problem_generator(const Invocation& invocation,
                                                 const std::vector<std::string>& matrices) const {
  options_.objectives.check_unused();
  const SolvePolicy policy = this->policy(invocation);
  if (matrices.empty() && options_.is_varied()) {
    if (options_.x0 || options_.xstar || options_.rhs)
      throw InputError("--x0, --xstar and --rhs go with --problem or --matrix");
    return varied_problems(policy, invocation.seed,
                           options_.sizes ? options_.sizes.value
                                          : std::vector(kVariedSizes.begin(), kVariedSizes.end()),
                           options_.kappas ? options_.kappas.value : std::vector<double>());
  }
  std::vector<MatrixSource> all =
      matrices.empty() ? sources(invocation) : std::vector<MatrixSource>();
  for (const std::string& path : matrices) all.push_back(read_matrix_source(invocation, path));
  std::vector<ProblemVectors> vectors;
  for (const MatrixSource& source : all) {
    const ProblemVectors& own = vectors.emplace_back(vectors_for(invocation, source));
    if (!own.x0.range && !own.target.range && !has_random_spectrum(source) &&
        !(options_.rotate && is_diagonal(source))) {
      throw InputError("nothing in " + source.family +
                       " is random, so a search cannot keep its test apart from its training; give "
                       "a vector as uniform:LO:HI");
    }
  }
  return [=, seed = invocation.seed](std::uint64_t number) {
    // Four consecutive numbers share a source, one for each way of solving in SolvePolicy.
    const std::size_t i = number / 4 % all.size();
    return policy.applied(make_instance(all[i], vectors[i], number, seed).make(), number, seed);
  };
}

std::vector<Instance> ProblemFlags::instances(const Invocation& invocation, const RuleFlags& rule,
                                              std::size_t runs) const {
  if (has_objective()) return instances_of_objectives(invocation, rule, runs);
  options_.objectives.check_unused();
  const std::vector<MatrixSource> all = sources(invocation);
  check_instance_count(all.size() * runs);
  if (options_.rotate && std::none_of(all.begin(), all.end(), is_diagonal))
    throw InputError("--rotate needs a diagonal matrix, and " + all[0].family + " is not one");
  std::vector<Instance> result;
  for (const MatrixSource& source : all) {
    const ProblemVectors vectors = vectors_for(invocation, source);
    const bool rotates = options_.rotate && is_diagonal(source);
    if (options_.rotate && !rotates)
      invocation.note(source.family + " is not diagonal, so it is not rotated");
    // Identical runs would count as independent samples, and give intervals of zero width.
    const bool random =
        vectors.x0.range || vectors.target.range || has_random_spectrum(source) || rotates;
    if (!random && runs > 1)
      invocation.note("nothing in " + source.family + " is random, so it is run once");
    for (std::size_t run = 1; run <= (random ? runs : 1); ++run) {
      const Instance instance = make_instance(source, vectors, run, invocation.seed);
      result.push_back(rotates ? rotated(instance, invocation.seed) : instance);
    }
  }
  return result;
}

std::optional<double> ProblemFlags::lambda() const {
  return options_.lambdas.value.size() == 1 ? std::optional(options_.lambdas.value[0])
                                            : std::nullopt;
}

Json ProblemFlags::settings(const Invocation& invocation) const {
  const auto text_or = [&](const OptionalText& text, const std::string& if_varied,
                           const std::string& if_family) {
    if (!options_.families && !options_.is_varied()) return Json();
    return Json(text.value_or(use_ == Use::search && !options_.families ? if_varied : if_family));
  };
  const SolveOptions& solver = options_.solver;
  const std::vector<double>& tolerances = options_.tolerances.value;
  Json settings{{"lambda", options_.lambdas.text},
                {"eigenvalues", options_.eigenvalues.text},
                {"problem", text_or(options_.families.text, "varied", Quadratic().family)},
                {"n", text_or(options_.sizes.text, varied_sizes_text(), kDefaultSize)},
                {"kappa", text_or(options_.kappas.text, kVariedKappas, kDefaultKappa)},
                {"matrix", options_.matrices},
                {"x0", options_.x0.value_or(default_x0())},
                {"xstar", options_.rhs ? Json() : Json(options_.xstar.value_or(default_xstar()))},
                {"rhs", options_.rhs},
                {"tol", takes_lists() ? Json(tolerances) : Json(tolerances[0])},
                {"max-iter", solver.max_iterations},
                {"first-step", solver.first_step ? Json(solver.first_step) : Json("exact")},
                {"digits", solver.digits},
                {"iteration", use_ == Use::search && !invocation.has_option("iteration")
                                  ? "both"
                                  : name(solver.iteration)},
                {"rotate", options_.rotate},
                {"stop", name(solver.stop)}};
  settings.update(line_search_settings(method()));
  if (!has_objective()) return settings;
  for (const char* const key : {"eigenvalues", "problem", "kappa", "matrix", "xstar", "rhs",
                                "digits", "iteration", "rotate"})
    settings.erase(key);
  settings.update({{"n", options_.sizes.text},
                   {"x0", options_.x0.value_or("the objective's")},
                   {"first-step", solver.first_step}});
  settings.update(options_.objectives.settings());
  return settings;
}

std::string ProblemFlags::heading_suffix() const {
  return std::string(options_.rotate ? ", rotated" : "") +
         (options_.solver.iteration == Iteration::direct ? ", direct iteration" : "") +
         (has_objective() || has_line_search_or_bound(method()) ? line_search_text(method()) : "");
}

std::string describe(const Instance& instance) {
  return fmt::format("{}, n = {}{}", instance.family, instance.n,
                     instance.kappa ? fmt::format(", κ = {:.6g}", *instance.kappa) : "");
}

}  // namespace stepdyn::tasks
