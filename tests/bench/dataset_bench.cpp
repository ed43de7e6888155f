// Data sets and logistic regression. Each name says which measurement is divided by which.

#include <fmt/format.h>

#include "numbers/random.hpp"
#include "objectives/objective_code.hpp"
#include "ratio.hpp"

namespace stepdyn::bench {
namespace {

constexpr std::size_t kDatasetFeatures = 50;

/// About 500 bytes for each example.
std::string dataset_text(std::size_t examples, bool as_libsvm) {
  detail::Random random{1};
  std::string text;
  for (std::size_t i = 0; i < examples; ++i) {
    text += std::to_string(random.below(2));
    for (std::size_t j = 1; j <= kDatasetFeatures; ++j) {
      const double value = random.uniform(-1, 1);
      text += as_libsvm ? fmt::format(" {}:{:.4f}", j, value) : fmt::format(",{:.6f}", value);
    }
    text += '\n';
  }
  return text;
}

Measure reading_a_megabyte(std::size_t examples, bool as_libsvm) {
  return [=] {
    const std::string text = dataset_text(examples, as_libsvm);
    return cpu_timed([&] { Dataset::parse(text, "data"); },
                     1e-6 * static_cast<double>(text.size()))();
  };
}

Measure logistic_entry(std::size_t examples) {
  return [=] {
    constexpr int kEvaluations = 20;
    const Objective objective =
        Objective::logistic(Dataset::parse(dataset_text(examples, true), "data")).with_start({0.1});
    const auto evaluator = detail::evaluator_of(objective);
    std::vector<double> gradient(objective.size());
    const auto evaluate = [&] {
      for (int i = 0; i < kEvaluations; ++i) evaluator->evaluate(objective.start(), gradient);
    };
    return cpu_timed(evaluate, static_cast<double>(kEvaluations * examples * kDatasetFeatures))();
  };
}

Measure memory_over_file_size(std::size_t examples) {
  return [=] {
    const test::Scratch folder;
    const std::string text = dataset_text(examples, false);
    folder.write("data.csv", text);
    const std::string line =
        fmt::format("stepdyn solve --rule bb1 --objective logistic --dataset '{}' --no-plot",
                    (folder / "data.csv").string());
    return peak_megabytes(line) * 0x1p20 / static_cast<double>(text.size());
  };
}

[[maybe_unused]] const std::array kDatasetBenchmarks{
    compare("data: reading a MB of CSV, 100 MB / 10 MB", reading_a_megabyte(200000, false),
            reading_a_megabyte(20000, false), 2),
    compare("data: reading a MB of LIBSVM, 100 MB / 10 MB", reading_a_megabyte(200000, true),
            reading_a_megabyte(20000, true), 2),
    compare("data: logistic f and g, time an entry, 1e7 / 1e6", logistic_entry(200000),
            logistic_entry(20000), 2),
    compare("data: peak memory over the file's size, 200 MB / 50 MB", memory_over_file_size(400000),
            memory_over_file_size(100000), 1),
};

}  // namespace
}  // namespace stepdyn::bench
