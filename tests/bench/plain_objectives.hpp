// Hand-written values and gradients, each in one loop. They are compiled with -O3.
#pragma once

#include <cstddef>

namespace stepdyn::bench {

using PlainObjective = double(std::size_t n, const double* x, double* gradient);

PlainObjective plain_chainros, plain_sconvex2, plain_srosenbr, plain_woods, plain_penalty1,
    plain_broydn3d, plain_arwhead;

}  // namespace stepdyn::bench
