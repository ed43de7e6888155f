// The whole public interface, apart from the figures in <stepdyn/plots.hpp>.
#pragma once

#include <stepdyn/basins.hpp>
#include <stepdyn/boundary.hpp>
#include <stepdyn/claims.hpp>
#include <stepdyn/compare.hpp>
#include <stepdyn/crosscheck.hpp>
#include <stepdyn/diagram.hpp>
#include <stepdyn/equilibria.hpp>
#include <stepdyn/objective.hpp>
#include <stepdyn/orbit.hpp>
#include <stepdyn/proofs.hpp>
#include <stepdyn/rankings.hpp>
#include <stepdyn/search.hpp>
#include <stepdyn/solver.hpp>
#include <stepdyn/sweep.hpp>
#include <stepdyn/tasks.hpp>
