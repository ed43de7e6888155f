// Smooth functions to minimise, which need not be quadratic.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stepdyn/parameter.hpp>
#include <stepdyn/problem.hpp>

namespace stepdyn {
namespace detail::inline objectives {
class ObjectiveCode;
}

/// Examples of two classes, for logistic regression. The features are stored by sparse rows.
struct Dataset {
  std::string name;
  std::size_t features = 0;
  /// +1 or −1 for each example.
  std::vector<double> labels{};
  /// Example i has the entries from row_starts[i] up to row_starts[i + 1] of the other two.
  std::vector<std::size_t> row_starts{0};
  std::vector<std::size_t> columns{};
  std::vector<double> values{};
  /// What the reader assumed, such as which column holds the labels, in sentences for the user.
  std::vector<std::string> notes{};

  /// Reads a LIBSVM or CSV file, gzipped or not. In a CSV file, `label_column` is the heading of
  /// the labels or their column's number from 1. It is needed only if several columns could be it.
  static Dataset read(const std::filesystem::path& file, std::string_view label_column = {});
  /// Like read(), from a file's contents; `name` stands for the file in messages.
  static Dataset parse(std::string_view contents, const std::string& name,
                       std::string_view label_column = {});
};

/// A function f of n variables with its gradient, a starting point, and values for its parameters.
/// Copies share their code, and can be used on different threads.
class Objective {
 public:
  /// Returns f(x), and writes the gradient.
  using Function = std::function<double(std::span<const double> x, std::span<double> gradient)>;

  static constexpr std::size_t kMaxSize = 10'000'000;
  /// The n of a function of any size, where none is given.
  static constexpr std::size_t kDefaultSize = 100;

  /// One of the standard test functions, with its standard start. If it is made of blocks, n is
  /// rounded down to a whole number of them.
  static Objective named(std::string_view name, std::optional<std::size_t> n = {});
  static std::vector<std::string> names();
  /// A typed function of x, y and z, or of x[1] to x[n]. Any other name is a parameter. Its
  /// gradient comes from automatic differentiation.
  static Objective formula(std::string_view text, std::optional<std::size_t> n = {});
  /// ridge·‖w‖²/2 + Σ log(1 + exp(−yᵢ·aᵢᵀw)) from w = 0. `ridge` is its one parameter.
  static Objective logistic(Dataset data, double ridge = 1);
  /// The function may be called from several threads at once by compare() and the searches.
  static Objective callable(std::string name, std::vector<double> start, Function function);
  /// ½(x − x*)ᵀA(x − x*), or ½xᵀAx − bᵀx if the problem gives b.
  static Objective quadratic(const Problem& problem);

  /// A copy with one parameter set.
  [[nodiscard]] Objective with(std::string_view parameter, double value) const;
  /// A copy with another start: n numbers, or one for all variables.
  [[nodiscard]] Objective with_start(std::vector<double> start) const;
  /// A copy whose start has each xᵢ multiplied by 1 + 0.1u, or set to 0.1u where it is 0, with u
  /// uniform in [−1, 1].
  [[nodiscard]] Objective perturbed(std::uint64_t seed) const;

  /// The name, or a formula's text.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t size() const { return start_.size(); }
  [[nodiscard]] const std::vector<double>& start() const { return start_; }
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  /// The name of variable i, counted from 0: "x", "y" or "z", or "x1", "x2" and so on.
  [[nodiscard]] std::string variable_name(std::size_t i) const;
  /// The least value of f, if it is known.
  [[nodiscard]] std::optional<double> minimum() const;

  /// One evaluation, for code that is not in a loop. Returns f(x), and writes the gradient.
  double operator()(std::span<const double> x, std::span<double> gradient) const;
  /// Compares the gradient with central differences near the start. If they disagree, returns a
  /// sentence that says by how much.
  [[nodiscard]] std::optional<std::string> check_gradient() const;

  /// For the library's own use.
  Objective(std::string name, std::vector<double> start, std::vector<Parameter> parameters,
            std::shared_ptr<const detail::ObjectiveCode> code);
  [[nodiscard]] const detail::ObjectiveCode& code() const { return *code_; }

 private:
  std::string name_;
  std::vector<double> start_;
  std::vector<Parameter> parameters_;
  std::shared_ptr<const detail::ObjectiveCode> code_;
};

/// What `stepdyn rules --objectives` says of a standard test function.
struct ObjectiveEntry {
  std::string name;
  /// The same function for Objective::formula().
  std::string formula;
  std::string source;
};

/// In the order of Objective::names().
std::vector<ObjectiveEntry> objective_catalogue();

}  // namespace stepdyn
