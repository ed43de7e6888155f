// The whole public interface.
#pragma once

#include <stepdyn/boundary.hpp>
#include <stepdyn/compare.hpp>
#include <stepdyn/crosscheck.hpp>
#include <stepdyn/equilibria.hpp>
#include <stepdyn/orbit.hpp>
#include <stepdyn/solver.hpp>
#include <stepdyn/sweep.hpp>
