// Advice for formulas that are written in the notation of a paper, of MATLAB or of NumPy. A hint
// never proposes a name that merely looks alike, because that could change the rule's meaning.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parse/syntax.hpp"

namespace stepdyn::detail::inline parse {

// Each returns the end of a message, starting with "; ", or nothing.

/// `rest` is the text from a character that formulas do not have.
std::string hint_for_character(std::string_view rest, Dialect dialect);
/// `known` are the names that the formula may use.
std::string hint_for_name(std::string_view name, const std::vector<std::string>& known);
std::string hint_for_function(std::string_view name, const std::vector<std::string>& known);
std::string hint_for_objective_function(std::string_view name);
/// For a word that stands where an operator was expected.
std::string hint_for_operator(std::string_view word);

}  // namespace stepdyn::detail::inline parse
