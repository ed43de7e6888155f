// The library's commands, as the Python package needs them. Arrays pass through the buffer
// protocol, so the module does not depend on NumPy's version.

#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cfenv>
#include <cstring>
#include <system_error>

#include <stepdyn/compare.hpp>
#include <stepdyn/plots.hpp>
#include <stepdyn/solver.hpp>

namespace stepdyn::python {
namespace {

namespace py = pybind11;
using TextCallback = std::function<void(const py::str&)>;

/// Replaces invalid bytes, as a message may quote a file that is not UTF-8.
py::str to_str(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

void translate_exception(
    std::exception_ptr failure) {  // NOLINT(performance-unnecessary-value-param)
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const InputError& error) {
    PyErr_SetObject(PyExc_ValueError, to_str(error.what()).ptr());
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, to_str(error.what()).ptr());
  }
}

/// The package passes contiguous arrays of 8-byte items.
template <class T>
std::span<const T> items_of(const py::buffer_info& array) {
  if (array.ndim != 1 || array.itemsize != sizeof(T) ||
      (array.size > 1 && array.strides[0] != sizeof(T)))
    throw py::value_error("an array must be flat and contiguous");
  return {static_cast<const T*>(array.ptr), static_cast<std::size_t>(array.size)};
}

template <class T = double>
std::vector<T> numbers_of(const py::buffer& array) {
  const py::buffer_info view = array.request();
  const auto items = items_of<T>(view);
  return {items.begin(), items.end()};
}

Operator stored_matrix(std::size_t n, const py::buffer& rows, const py::buffer& columns,
                       const py::buffer& values) {
  const std::array views{rows.request(), columns.request(), values.request()};
  const auto row = items_of<std::size_t>(views[0]);
  const auto column = items_of<std::size_t>(views[1]);
  const auto value = items_of<double>(views[2]);
  if (row.size() != value.size() || column.size() != value.size())
    throw py::value_error("the rows, columns and values differ in length");
  const py::gil_scoped_release released;
  std::vector<Entry> entries(value.size());
  for (std::size_t i = 0; i < entries.size(); ++i) entries[i] = {row[i], column[i], value[i]};
  return Operator::compact(n, std::move(entries));
}

/// Restores the default floating-point environment for a scope. The solver flushes denormals to
/// zero, which a user's code must not inherit.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultFloatingPoint() { std::fesetenv(&saved_); }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;

 private:
  std::fenv_t saved_{};
};

/// A copy, because Python code may keep a reference to its argument.
py::bytearray bytes_of(std::span<const double> x) {
  return {reinterpret_cast<const char*>(x.data()), x.size_bytes()};
}

using VectorFunction = std::function<py::buffer(py::bytearray)>;

/// Calls Python from any thread.
std::vector<double> image_of(const VectorFunction& function, std::span<const double> x) {
  const DefaultFloatingPoint environment;
  const py::gil_scoped_acquire held;
  return numbers_of(function(bytes_of(x)));
}

Operator matrix_by_product(std::size_t n, const VectorFunction& product) {
  return Operator::matrix_free(n, [product](std::span<const double> x, std::span<double> result) {
    const std::vector<double> image = image_of(product, x);
    if (image.size() != result.size())
      throw InputError("the operator's product has the wrong size");
    std::ranges::copy(image, result.begin());
  });
}

/// `function` returns the gradient, followed by f.
Objective objective_of_function(const std::string& name, const py::buffer& start,
                                const VectorFunction& function) {
  return Objective::callable(name, numbers_of(start),
                             [function](std::span<const double> x, std::span<double> gradient) {
                               const std::vector<double> image = image_of(function, x);
                               if (image.size() != x.size() + 1)
                                 throw InputError("the gradient has the wrong size");
                               std::copy_n(image.begin(), x.size(), gradient.begin());
                               return image.back();
                             });
}

Objective logistic_of_arrays(std::size_t features, const py::buffer& labels,
                             const py::buffer& row_starts, const py::buffer& columns,
                             const py::buffer& values, double ridge) {
  return Objective::logistic({.name = "dataset",
                              .features = features,
                              .labels = numbers_of(labels),
                              .row_starts = numbers_of<std::size_t>(row_starts),
                              .columns = numbers_of<std::size_t>(columns),
                              .values = numbers_of(values)},
                             ridge);
}

/// The enumerator with this name. They run from 0 to `last`.
template <class Enum>
Enum enumerator_named(const std::string& option, const std::string& text, Enum last) {
  std::string names;
  for (int i = 0; i <= static_cast<int>(last); ++i) {
    if (name(static_cast<Enum>(i)) == text) return static_cast<Enum>(i);
    names += (i == 0 ? "" : ", ") + std::string(name(static_cast<Enum>(i)));
  }
  throw InputError(option + " must be one of " + names + ", not '" + text + "'");
}

SolveOptions solve_options(double tolerance, const std::string& stop, std::int64_t max_iterations,
                           const std::string& line_search, std::optional<double> backtrack,
                           std::optional<double> max_step, std::optional<double> first_step) {
  return {.tolerance = tolerance,
          .max_iterations = max_iterations,
          .first_step = first_step,
          .line_search = enumerator_named("line_search", line_search, LineSearch::armijo),
          .backtrack = backtrack,
          .max_step = max_step,
          .stop = enumerator_named("stop", stop, StopRule::scaled)};
}

/// Solves on the caller's thread, and keeps the GIL: the time goes to a Python function, which also
/// takes the signals. `observer` is None, or gets the number of steps, x and f at each point.
py::tuple solve_here(const Objective& objective, const Rule& rule, const SolveOptions& options,
                     const py::object& observer) {
  std::function<void(const Iterate&)> observe;
  if (!observer.is_none()) {
    observe = [&](const Iterate& row) {
      const DefaultFloatingPoint environment;
      observer(row.k - 1, bytes_of(row.x), row.f);
    };
  }
  const Solution solution = solve(objective, rule, options, observe);
  return py::make_tuple(std::string(name(solution.status)), solution.iterations, solution.f,
                        bytes_of(solution.x), bytes_of(solution.gradient));
}

/// One run of a command, which another thread can stop.
struct Run {
  tasks::Report run(const TextCallback& note, const TextCallback& progress, double interval) {
    const auto with_gil = [](const TextCallback& callback) {
      return [&callback](const std::string& text) {
        const py::gil_scoped_acquire held;
        callback(to_str(text));
      };
    };
    const tasks::Context context{.progress = tasks::progress_in_words(interval, with_gil(progress)),
                                 .note = with_gil(note),
                                 .stop = &stop};
    const py::gil_scoped_release released;
    tasks::Report report = tasks::run(request, context);
    publish(report);
    return report;
  }

  /// Writes the files of a report that is in memory.
  void save(const tasks::Report& report, const std::string& folder) const {
    const py::gil_scoped_release released;
    tasks::Report placed = report.placed_in(folder, &stop);
    publish(placed);
  }

  static void publish(tasks::Report& report) {
    if (const std::string failure = plots::publish(report); !failure.empty())
      throw std::runtime_error(failure);
  }

  tasks::Request request;
  std::atomic<bool> stop = false;
};

/// The rule under a name that stands for its present values too, so that no label lists them.
Rule with_label_for_values(Rule rule, const std::string& label) {
  for (const Parameter& parameter : std::vector(rule.parameters())) {
    if (parameter.value) rule = rule.with_default(parameter.name, *parameter.value);
  }
  return rule.with_label(label);
}

void bind_rules(py::module_& module) {
  py::class_<Rule>(module, "Rule")
      .def_static("formula", &Rule::formula)
      .def_static("parse", [](const std::string& text) { return SolverSpec::parse(text).rule; })
      .def_static("step_length", &Rule::step_length)
      .def("parameter_names",
           [](const Rule& rule) {
             py::list names;
             for (const Parameter& parameter : rule.parameters()) names.append(parameter.name);
             return names;
           })
      .def("adaptive", &Rule::adaptive)
      .def("with_value", &Rule::with)
      .def("with_default", &Rule::with_default)
      .def("with_caption", &Rule::with_caption)
      .def("with_label", &Rule::with_label)
      .def("with_label_for_values", &with_label_for_values);
}

void bind_objectives(py::module_& module) {
  py::class_<Objective>(module, "Objective")
      .def_static("of_function", &objective_of_function)
      .def_static("logistic", &logistic_of_arrays)
      .def("check_gradient", [](const Objective& f) { return f.check_gradient().value_or(""); })
      .attr("max_size") = Objective::kMaxSize;
  py::class_<SolveOptions>(module, "SolveOptions").def(py::init(&solve_options));
  module.def("solve", &solve_here);
}

void bind_commands(py::module_& module) {
  using tasks::Command;
  using tasks::Option;
  py::class_<Option>(module, "Option")
      .def_readonly("name", &Option::name)
      .def_readonly("placeholder", &Option::placeholder)
      .def_readonly("help", &Option::help)
      .def_property_readonly("is_toggle",
                             [](const Option& o) { return o.kind == Option::Kind::toggle; })
      .def_property_readonly("repeats",
                             [](const Option& o) { return o.kind == Option::Kind::repeated; });
  py::class_<Command>(module, "Command")
      .def_readonly("name", &Command::name)
      .def_readonly("summary", &Command::summary)
      .def_readonly("options", &Command::options)
      .def("option", &Command::option, py::return_value_policy::copy);
  module.def("commands", &tasks::commands)
      .def("command", &tasks::command)
      .def("version", &tasks::version);

  py::class_<Operator>(module, "Operator")
      .def_static("stored", &stored_matrix)
      .def_static("by_product", &matrix_by_product);
  py::class_<Run>(module, "Run")
      .def(py::init([](const std::string& command) {
        auto run = std::make_unique<Run>();
        run->request = {.command = command, .keeps_tables = true};
        return run;
      }))
      .def("add_option", [](Run& r, const std::string& name,
                            const std::string& text) { r.request.options.emplace(name, text); })
      .def("add_matrix", [](Run& r, const std::string& name,
                            const Operator& a) { r.request.matrices.emplace(name, a); })
      .def("add_vector", [](Run& r, const std::string& name,
                            const py::buffer& x) { r.request.vectors[name] = numbers_of(x); })
      .def("add_file", [](Run& r, const std::string& name,
                          const std::string& bytes) { r.request.files[name] = bytes; })
      .def("add_rule", [](Run& r, const std::string& key,
                          const Rule& rule) { r.request.rules.insert_or_assign(key, rule); })
      .def("add_objective",
           [](Run& r, const std::string& key, const Objective& objective) {
             r.request.objectives.insert_or_assign(key, objective);
           })
      .def("run", &Run::run)
      .def("save", &Run::save)
      .def("stop", [](Run& r) { r.stop = true; });
}

void bind_results(py::module_& module) {
  using tasks::Report;
  py::class_<Column>(module, "Column", py::buffer_protocol())
      .def_readonly("name", &Column::name)
      .def_property_readonly("labels",
                             [](const Column& column) {
                               py::list labels;
                               for (const std::string& label : column.labels)
                                 labels.append(to_str(label));
                               return labels;
                             })
      .def_buffer([](const Column& c) {
        return c.kind == Column::Kind::numbers
                   ? py::buffer_info(c.numbers.data(), std::ssize(c.numbers))
                   : py::buffer_info(c.integers.data(), std::ssize(c.integers));
      });
  py::class_<Table>(module, "Table")
      .def_readonly("name", &Table::name)
      .def_readonly("shape", &Table::shape)
      .def_readonly("columns", &Table::columns);
  py::class_<plots::Figure>(module, "Figure")
      .def_readonly("name", &plots::Figure::name)
      .def("image", [](const plots::Figure& figure, const std::string& format) {
        std::string bytes;
        {
          const py::gil_scoped_release released;
          bytes = plots::image_of(figure, format);
        }
        return py::bytes(bytes);
      });
  const py::call_guard<py::gil_scoped_release> released;
  py::class_<Report>(module, "Report")
      .def_property_readonly("succeeded", &Report::succeeded)
      .def_property_readonly("tables", &Report::tables)
      .def("summary", &Report::summary)
      .def("text", [](const Report& report) { return to_str(report.text()); })
      .def("html", [](const Report& report) { return to_str(report.html()); })
      .def("figures", &plots::figures, released);
}

}  // namespace
}  // namespace stepdyn::python

PYBIND11_MODULE(_core, module) {
  pybind11::register_local_exception_translator(stepdyn::python::translate_exception);
  stepdyn::python::bind_rules(module);
  stepdyn::python::bind_objectives(module);
  stepdyn::python::bind_commands(module);
  stepdyn::python::bind_results(module);
}
