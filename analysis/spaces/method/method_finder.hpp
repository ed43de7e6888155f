// The equilibria and cycles of a method: the roots of its explicit map that can be confirmed.
#pragma once

#include "dynamics/finder.hpp"
#include "spaces/method/method_space.hpp"

namespace stepdyn::detail::inline spaces {

/// The space must be that of `map`, and have an explicit map.
std::unique_ptr<Finder> make_method_finder(const MethodSpace& space, const Map& map,
                                           std::size_t period, Effort effort, Isa isa);

/// Whether the gradient vanishes at this equilibrium of a method. It need not if the step length
/// does.
bool is_stationary(const Map& map, const Equilibrium& e);

}  // namespace stepdyn::detail::inline spaces
