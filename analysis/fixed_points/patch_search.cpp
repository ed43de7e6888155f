#include "fixed_points/patch_search.hpp"

#include <algorithm>
#include <deque>

#include "fixed_points/root_set.hpp"
#include "io/interruption.hpp"

namespace stepdyn::detail::inline fixed_points {
namespace {

/// The eigenvalues of a 2 × 2 matrix with both off-diagonal entries, in closed form, which
/// is several times as fast as the QR algorithm. Returns false if they overflow or underflow.
bool eigenvalues_of_two(std::span<const double> matrix, std::span<std::complex<double>> values) {
  const double half_gap = 0.5 * (matrix[0] - matrix[3]);
  const double product = matrix[1] * matrix[2];
  const double discriminant = half_gap * half_gap + product;
  if (!std::isnormal(product) || !std::isfinite(discriminant)) return false;
  const double root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) {
    values[0] = {matrix[3] + half_gap, root};
    values[1] = std::conj(values[0]);
  } else {
    const double shift = half_gap + std::copysign(root, half_gap);
    values[0] = matrix[3] + shift;
    values[1] = matrix[3] - product / shift;
  }
  return true;
}

class PatchSearch {
 public:
  PatchSearch(const Map& map, const NewtonCode& code, const Finder& finder, const Kernels& kernels,
              const Patch& patch)
      : map_(map),
        code_(code),
        finder_(finder),
        patch_(patch),
        n_(map.dimension()),
        size_(patch.rows * patch.columns),
        resolutions_(resolutions_of(map)),
        parameters_(patch.points.size() / size_),
        newton_(code.newton, kernels),
        step_(code.step, kernels),
        jacobian_(code.jacobian),
        matrix_(n_ * n_),
        roots_(size_),
        is_searched_(size_) {
    const MapCode& equations = map.space().explicit_map->code;
    bool circles_vary = false;
    for (std::size_t i = n_; i < equations.inputs(); ++i)
      circles_vary = circles_vary || equations.circles.uses(i);
    for (std::size_t cell = 0; cell < (circles_vary ? size_ : 1); ++cell)
      circles_.push_back(equations.circles_at(point(cell)));
  }

  std::vector<std::vector<FixedPoint>> run() {
    for (const std::size_t cell : patch_.anchors) request_full_search(cell);
    finish_pending();
    for (std::size_t first = 0; first < size_; first += kLanes) try_own_starts(first);
    finish_pending();
    while (request_where_counts_differ()) finish_pending();
    return std::move(roots_);
  }

 private:
  /// How many of the full search's starts each cell runs, besides a point of its own orbit.
  static constexpr std::size_t kOwnStarts = 2;
  static constexpr int kOrbitSteps = 32;
  /// The limits on Newton's iterations from such a start, and from a neighbour's root.
  static constexpr int kOwnIterations = 20, kContinuedIterations = 12;
  /// An own start whose last step was smaller than this is iterated further.
  static constexpr double kPromisingStep = 0.1;
  /// A cell with more roots than this may well have others, and is searched in full.
  static constexpr std::size_t kFewRoots = 8;
  /// A map may have endless roots. Past this many in a cell, only one with the smallest spectral
  /// radius so far is continued.
  static constexpr std::size_t kMaxRoots = 32;
  static constexpr std::size_t kNewBranch = SIZE_MAX;

  /// A start for Newton's method in one cell. A branch is all that is continued from one root.
  struct Attempt {
    std::size_t cell = 0, branch = 0;
    State start{};
  };

  [[nodiscard]] std::span<const double> point(std::size_t cell) const {
    return std::span(patch_.points).subspan(cell * parameters_.size(), parameters_.size());
  }
  [[nodiscard]] const Circles& circles(std::size_t cell) const {
    return circles_[circles_.size() == 1 ? 0 : cell];
  }
  void set_lane(std::vector<Lanes>& parameters, std::size_t lane, std::size_t cell) const {
    for (std::size_t i = 0; i < parameters.size(); ++i) parameters[i][lane] = point(cell)[i];
  }
  [[nodiscard]] State iterate_in(std::size_t lane) {
    State state{};
    for (std::size_t v = 0; v < n_; ++v) state[v] = newton_.input(v)[lane];
    return state;
  }

  template <class Visit>
  void for_neighbours(std::size_t cell, const Visit& visit) const {
    const std::size_t column = cell % patch_.columns;
    if (column > 0) visit(cell - 1);
    if (column + 1 < patch_.columns) visit(cell + 1);
    if (cell >= patch_.columns) visit(cell - patch_.columns);
    if (cell + patch_.columns < size_) visit(cell + patch_.columns);
  }

  /// The cell's root at `state`, or null if there is none.
  FixedPoint* known_root(std::size_t cell, const State& state) {
    for (FixedPoint& root : roots_[cell]) {
      if (coincide(resolutions_, circles(cell), std::span(state).first(n_), root.state, kSameRoot))
        return &root;
    }
    return nullptr;
  }

  void request_full_search(std::size_t cell) {
    if (!is_searched_[cell]) requested_.push_back(cell);
    is_searched_[cell] = true;
  }

  bool request_where_counts_differ() {
    for (std::size_t cell = 0; cell < size_; ++cell) {
      for_neighbours(cell, [&](std::size_t other) {
        if (roots_[cell].size() < roots_[other].size()) request_full_search(cell);
      });
    }
    return !requested_.empty();
  }

  /// Adds a simple root that is new to its cell, and continues it to the neighbours.
  void add_root(std::size_t cell, std::size_t branch, const FixedPoint& root) {
    std::vector<FixedPoint>& roots = roots_[cell];
    // Most cells have few roots, and one allocation then serves.
    roots.reserve(3);
    roots.push_back(root);
    if (roots.size() > kFewRoots) request_full_search(cell);
    if (roots.size() > kMaxRoots) {
      const auto is_as_good = [&](const FixedPoint& other) {
        return other.spectrum.radius <= root.spectrum.radius * (1 + kSameRoot);
      };
      if (std::any_of(roots.begin(), roots.end() - 1, is_as_good)) return;
    }
    if (branch == kNewBranch) {
      branch = tried_.size();
      tried_.emplace_back(size_)[cell] = true;
    }
    for_neighbours(cell, [&](std::size_t other) {
      if (!tried_[branch][other]) attempts_.push_back({other, branch, root.state});
      tried_[branch][other] = true;
    });
  }

  void finish_pending() {
    while (!attempts_.empty() || !requested_.empty()) {
      Interruption().check();
      attempts_.empty() ? search_in_full() : run_attempts();
    }
  }

  /// Runs the full search in up to kLanes of the requested cells.
  void search_in_full() {
    ParameterBatch points{parameters_, std::min(kLanes, requested_.size())};
    const std::vector<std::size_t> cells(
        requested_.end() - static_cast<std::ptrdiff_t>(points.count), requested_.end());
    requested_.resize(requested_.size() - points.count);
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      set_lane(points.values, lane, cells[lane % cells.size()]);
    for (const std::size_t cell : cells) {
      std::vector<State>& hints = points.hints.emplace_back(patch_.hints(cell));
      const auto add_roots = [&](std::size_t from) {
        for (const FixedPoint& root : roots_[from]) hints.push_back(root.state);
      };
      add_roots(cell);
      for_neighbours(cell, add_roots);
    }
    FixedPoints found;
    finder_.find(points, found);
    for (std::size_t lane = 0; lane < cells.size(); ++lane) merge(cells[lane], found[lane]);
  }

  /// Adds the result of a cell's full search to its roots, in place of any that are the same. That
  /// search has told apart the nearly singular roots, which are not continued.
  void merge(std::size_t cell, const std::vector<FixedPoint>& found) {
    const auto is_simple = [](const FixedPoint& root) {
      return distance_from_one(root) >= kNearlySingular;
    };
    for (const FixedPoint& root : found) {
      if (!is_simple(root)) continue;
      if (FixedPoint* const known = known_root(cell, root.state)) {
        *known = root;
      } else {
        add_root(cell, kNewBranch, root);
      }
    }
    std::ranges::remove_copy_if(found, std::back_inserter(roots_[cell]), is_simple);
  }

  /// Runs up to kLanes of the pending attempts, each in a lane with its cell's parameters.
  void run_attempts() {
    const std::size_t count = std::min(kLanes, attempts_.size());
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const Attempt& attempt = attempts_[lane < count ? lane : 0];
      set_lane(parameters_, lane, attempt.cell);
      for (std::size_t v = 0; v < n_; ++v) newton_.input(v)[lane] = attempt.start[v];
    }
    newton_.set_parameters(n_, parameters_);
    code_.iterate(newton_, kContinuedIterations);
    for (std::size_t lane = 0; lane < count; ++lane) {
      const std::size_t cell = attempts_.front().cell, branch = attempts_.front().branch;
      attempts_.pop_front();
      accept(cell, branch, lane);
    }
  }

  JacobianSpectrum spectrum_at(std::size_t cell, const State& state) {
    jacobian_.set(std::span(state).first(n_));
    jacobian_.set(point(cell), n_);
    jacobian_.run();
    for (std::size_t i = 0; i < matrix_.size(); ++i) matrix_[i] = jacobian_[i];
    const double tolerance = modulus_tolerance(matrix_, 1);
    std::array<std::complex<double>, 2> pair;
    return n_ == 2 && eigenvalues_of_two(matrix_, pair) ? classify_eigenvalues(pair, tolerance)
                                                        : spectrum_of(matrix_, n_, tolerance);
  }

  /// Adds the iterate in `lane` to the cell's roots if it is a new and simple root.
  void accept(std::size_t cell, std::size_t branch, std::size_t lane) {
    if (!(newton_.output(n_ + 1)[lane] < kMaxResidual)) return;
    FixedPoint root{iterate_in(lane), {}};
    for (std::size_t v = 0; v < n_; ++v) {
      double& x = root.state[v];
      x = circles(cell).wrapped(v, std::abs(x) < kNegligible * resolutions_[v] ? 0 : x);
    }
    if (known_root(cell, root.state) != nullptr) return;
    root.spectrum = spectrum_at(cell, root.state);
    // Rounding may keep the step above NewtonCode::kConverged.
    constexpr double kMaxLastStep = 1e-10;
    if (root.spectrum.stability == Stability::none || distance_from_one(root) < kNearlySingular ||
        !(newton_.output(n_)[lane] < kMaxLastStep)) {
      request_full_search(cell);
    } else {
      add_root(cell, branch, root);
    }
  }

  /// Runs the own starts of up to kLanes cells from `first` on, with one cell in each lane.
  void try_own_starts(std::size_t first) {
    const auto cell_in = [&](std::size_t lane) { return std::min(first + lane, size_ - 1); };
    const auto converge = [&] {
      code_.iterate(newton_, kOwnIterations);
      for (std::size_t lane = 0; lane < kLanes && first + lane < size_; ++lane) {
        const double step = newton_.output(n_)[lane];
        if (!(step < kPromisingStep)) continue;
        const State state = iterate_in(lane);
        if (known_root(first + lane, state) == nullptr)
          attempts_.push_back({first + lane, kNewBranch, state});
      }
    };
    for (std::size_t lane = 0; lane < kLanes; ++lane) set_lane(parameters_, lane, cell_in(lane));
    newton_.set_parameters(n_, parameters_);
    step_.set_parameters(n_, parameters_);

    for (std::size_t v = 0; v < n_; ++v)
      std::fill_n(step_.input(v), kLanes, map_.variables()[v].start);
    for (int k = 0; k < kOrbitSteps; ++k) step_.iterate(n_);
    for (std::size_t v = 0; v < n_; ++v) std::copy_n(step_.input(v), kLanes, newton_.input(v));
    converge();

    for (std::size_t own = 0; own < kOwnStarts; ++own) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        // Nearby cells take different starts, along a row and along a column.
        const std::size_t cell = cell_in(lane);
        const std::size_t turn = cell % patch_.columns + 5 * (cell / patch_.columns);
        for (std::size_t v = 0; v < n_; ++v) {
          code_.place_starts(v, point(cell), circles(cell), (turn * kOwnStarts + own) % kLanes,
                             {newton_.input(v) + lane, 1});
        }
      }
      converge();
    }
  }

  const Map& map_;
  const NewtonCode& code_;
  const Finder& finder_;
  const Patch& patch_;
  std::size_t n_, size_;
  State resolutions_;
  /// For each cell, or just one if they do not depend on the parameters.
  std::vector<Circles> circles_;
  std::vector<Lanes> parameters_;
  Block newton_, step_;
  Evaluator<double> jacobian_;
  std::vector<double> matrix_;

  std::vector<std::vector<FixedPoint>> roots_;
  /// Whether a cell's full search has been requested, and the cells that still wait for it.
  std::vector<bool> is_searched_;
  std::vector<std::size_t> requested_;
  /// For each branch, the cells to which it has been continued.
  std::vector<std::vector<bool>> tried_;
  std::deque<Attempt> attempts_;
};

}  // namespace

std::vector<std::vector<FixedPoint>> search_patch(const Map& map, const NewtonCode& code,
                                                  const Finder& finder, const Kernels& kernels,
                                                  const Patch& patch) {
  return PatchSearch(map, code, finder, kernels, patch).run();
}

}  // namespace stepdyn::detail::inline fixed_points
