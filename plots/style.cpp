#include "style.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "comparison/solver_names.hpp"
#include "plot_data/states.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {
namespace {

const std::map<std::string, Style>& rule_styles() {
  const auto line = [](const char* colour, const char* dashes) {
    return Style{colour, Mark::line, 2, dashes};
  };
  static const std::map<std::string, Style> styles{
      {"bb1", line("#000000", "")},
      {"bb2", line("#56B4E9", "9 4")},
      {"left", line(kGreen, "9 3 2 3")},
      {"right", line("#992266", "8 2 4 2")},
      {"ml", line(kVermilion, "14 3")},
      {"mr", line(kBlue, "6 3")},
      {"pbb", line("#999933", "5 3 2 3")},
      {"sd", line(kGrey, "2 5")},
      {"geometric", line("#E69F00", "9 3 2 3 2 3")},
      {"abb", line("#882255", "12 6")},
      {"abbmin", line("#332288", "14 3 5 3")},
      {"abbmin1", line("#117733", "20 2")},
      {"abbmin2", line("#44AA99", "7 3")},
      {"abbbon", line("#DDAA33", "11 2")},
      {"bbq", line("#CC3311", "3 2")},
      {"cyclic", line("#AA4499", "12 3 2 3")},
      {"dy", line("#664400", "5 5")},
      {"sdc", line("#CC6677", "16 4")},
      {"tbb", line("#6699CC", "2 3 6 3")},
      {"lmsd", line("#7744CC", "10 2 2 2 2 2")},
      {"evolved", line("#EE3377", "30 2")},
      {"adgd", line("#88CCEE", "6 2 2 2")},
      {"adgd2", line("#225555", "14 2 2 2")},
      {"polyak", line("#BB5500", "4 4 10 4")},
      {"heavy-ball", line("#668800", "18 3 6 3")},
      {"nesterov", line("#BB88DD", "7 2 2 2 2 2")},
      {"late", line("#0033DD", "24 3 3 3")},
      {"late2", line("#4499FF", "3 3")},
      {"lbfgs", line("#777777", "8 3")},
      {"cr", line("#555555", "4 2")},
      {"cg", line(kGrey, "")},
  };
  return styles;
}

/// The line of a user's rule. Most colours are Petroff's (2021), chosen for colour-blind readers;
/// dark and light ones alternate, and the dashes tell the lines apart in greyscale.
Style own_style(std::size_t index) {
  constexpr std::array kColours{"#7A21DD", "#FFA90E", "#A50F15", "#17BECF", "#1845FB", "#FF7FBF",
                                "#00584A", "#8FC31F", "#5C1A5C", "#FF5E02", "#A96B59", "#A79BFF"};
  constexpr std::array kDashes{"",         "16 6",         "3 5",      "16 5 3 5",
                               "8 6",      "16 5 3 5 3 5", "30 6",     "3 5 3 12",
                               "30 5 3 5", "8 5 3 5",      "8 5 8 14", "30 5 10 5"};
  // Each further dozen pairs the colours with other dashes.
  return {kColours.at(index % kColours.size()), Mark::line, 3.6,
          kDashes.at((index + index / kColours.size()) % kDashes.size())};
}

}  // namespace

std::string gnuplot_style(const Style& style) {
  if (style.mark == Mark::points) {
    return fmt::format("lc rgb \"{}\" pt {} ps {}*dot lw 1.5", style.colour, style.pattern,
                       style.size);
  }
  // gnuplot scales dashes with the line's width. That is undone, so a pattern looks the same
  // anywhere.
  std::vector<std::string> lengths;
  for (const std::string_view length : detail::split_words(style.pattern)) {
    lengths.push_back(
        fmt::format("{:.3g}", detail::finite_number(length, "a dash") * 2.6 / style.size));
  }
  return fmt::format("lc rgb \"{}\" lw {} dt {}", style.colour, style.size,
                     lengths.empty() ? "solid" : "(" + detail::join(lengths, ",") + ")");
}

std::vector<Style> styles_for(const std::vector<std::string>& labels,
                              const std::vector<bool>& own) {
  constexpr std::array kColours{"#44AA99", "#CC6677", "#332288", "#E69F00",
                                "#117733", "#AA4499", "#999933"};
  constexpr std::array kDashes{"", "11 5", "3 4", "11 4 3 4", "6 6"};
  std::vector<Style> styles;
  std::size_t spare = 0, own_count = 0;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const auto found = rule_styles().find(labels[i]);
    if (i < own.size() && own[i]) {
      styles.push_back(own_style(own_count++));
    } else if (found != rule_styles().end()) {
      styles.push_back(found->second);
    } else {
      styles.push_back({kColours.at(spare % kColours.size()), Mark::line, 2,
                        kDashes.at(spare % kDashes.size())});
      ++spare;
    }
  }
  return styles;
}

std::string display_text(const Rule& rule, const std::string& text) {
  const bool is_named_by_user = !rule.label().empty() || !rule.caption().empty();
  return is_named_by_user ? text : detail::with_published_spelling(text);
}

std::string colour_of(Stability stability) {
  constexpr std::array kColours{kPaleGrey, "#5F9BD1", "#B5DBF2", "#EE8866",
                                "#F5D591", "#D49BBD", "#444444"};
  return kColours.at(static_cast<std::size_t>(stability));
}

std::string label_for(Stability stability) {
  if (stability == Stability::none) return "no equilibrium";
  std::string words(name(stability));
  std::replace(words.begin(), words.end(), '-', ' ');
  return words;
}

std::string equilibrium_label(const Map& map, const Equilibrium& e) {
  return detail::equilibrium_text(map, e) + ": " + label_for(e.stability) +
         detail::divergence_suffix(map, e);
}

Style style_of(Crossing crossing) {
  constexpr std::array kDashes{"8 5", "10 4 2 4", "", "2 4"};
  return {"#000000", Mark::line, 1.8, kDashes.at(static_cast<std::size_t>(crossing))};
}

std::string label_for(Crossing crossing) {
  return crossing == Crossing::neimark_sacker ? "Neimark–Sacker" : std::string(name(crossing));
}

}  // namespace stepdyn::plots
