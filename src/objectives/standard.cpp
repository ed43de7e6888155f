// The standard test functions. Each is parsed only when it is asked for.

#include <fmt/format.h>

#include <array>

#include <stepdyn/error.hpp>
#include <stepdyn/objective.hpp>

#include "text/strings.hpp"

namespace stepdyn {
namespace {

struct StandardFunction {
  const char *name, *formula, *source;
};

// A minimum is given only where the global one has a closed form. In trig, 2 sin²(x/2) is 1 − cos x
// without the cancellation.
constexpr auto kStandardFunctions = std::to_array<StandardFunction>({
    {"sconvex1",
     "f = sum(i=1..n, exp(x[i]) - x[i]); "
     "start = i/n; minimum = n",
     "Raydan (1997), strictly convex 1"},
    {"sconvex2",
     "f = sum(i=1..n, i/10*(exp(x[i]) - x[i])); "
     "start = 1; minimum = n*(n + 1)/20",
     "Raydan (1997), strictly convex 2"},
    {"diagonal2",
     "f = sum(i=1..n, exp(x[i]) - x[i]/i); "
     "start = 1/i; minimum = sum(i=1..n, (1 + log(i))/i)",
     "Andrei (2008)"},
    {"hager",
     "f = sum(i=1..n, exp(x[i]) - sqrt(i)*x[i]); "
     "start = 1; minimum = sum(i=1..n, sqrt(i)*(1 - log(i)/2))",
     "Andrei (2008)"},
    {"quartc",
     "f = sum(i=1..n, (x[i] - i)^4); "
     "start = 2; minimum = 0",
     "CUTEst QUARTC"},
    {"power",
     "f = sum(i=1..n, i*x[i]^2)^2; "
     "start = 1; minimum = 0",
     "CUTEst POWER"},
    {"penalty1",
     "f = 1e-5*sum(i=1..n, (x[i] - 1)^2) + (sum(i=1..n, x[i]^2) - 1/4)^2; "
     "start = i",
     "CUTEst PENALTY1; Moré, Garbow and Hillstrom (1981), problem 23"},
    {"vardim",
     "S = sum(i=1..n, i*(x[i] - 1)); "
     "f = sum(i=1..n, (x[i] - 1)^2) + S^2 + S^4; "
     "start = 1 - i/n; minimum = 0",
     "CUTEst VARDIM; Moré, Garbow and Hillstrom (1981), problem 25"},
    {"trig",
     "v[i] = 2*sin(x[i]/2)^2; C = sum(j=1..n, v[j]); "
     "f = sum(i=1..n, (C + i*v[i] - sin(x[i]))^2); "
     "start = 1/n; minimum = 0",
     "Moré, Garbow and Hillstrom (1981), problem 26"},
    {"broydn3d",
     "x[0] = 0; x[n+1] = 0; "
     "f = sum(i=1..n, ((3 - 2*x[i])*x[i] - x[i-1] - 2*x[i+1] + 1)^2); "
     "start = -1; minimum = 0",
     "CUTEst BROYDN3DLS; Moré, Garbow and Hillstrom (1981), problem 30"},
    {"morebv",
     "x[0] = 0; x[n+1] = 0; h = 1/(n + 1); "
     "f = sum(i=1..n, (2*x[i] - x[i-1] - x[i+1] + h^2/2*(x[i] + i*h + 1)^3)^2); "
     "start = i*h*(i*h - 1); minimum = 0",
     "CUTEst MOREBV; Moré, Garbow and Hillstrom (1981), problem 28"},
    {"tridia",
     "f = (x[1] - 1)^2 + sum(i=2..n, i*(2*x[i] - x[i-1])^2); "
     "start = 1; minimum = 0",
     "CUTEst TRIDIA"},
    {"chainros",
     "f = sum(i=1..n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2); "
     "start = -1.2, 1; minimum = 0",
     "Rosenbrock's function, chained"},
    {"genrose",
     "f = 1 + sum(i=1..n-1, 100*(x[i+1] - x[i]^2)^2 + (x[i+1] - 1)^2); "
     "start = i/(n + 1); minimum = 1",
     "CUTEst GENROSE"},
    {"engval1",
     "f = sum(i=1..n-1, (x[i]^2 + x[i+1]^2)^2 - 4*x[i] + 3); "
     "start = 2",
     "CUTEst ENGVAL1"},
    {"freuroth",
     "u = x[i]; v = x[i+1]; "
     "f = sum(i=1..n-1, (u - 13 + ((5 - v)*v - 2)*v)^2 + (u - 29 + ((v + 1)*v - 14)*v)^2); "
     "start = if(i == 1, 0.5, if(i == 2, -2, 0))",
     "CUTEst FREUROTH"},
    {"edensch",
     "u = x[i]; v = x[i+1]; "
     "f = 16 + sum(i=1..n-1, (u - 2)^4 + (u*v - 2*v)^2 + (v + 1)^2); "
     "start = 8",
     "CUTEst EDENSCH"},
    {"cosine",
     "f = sum(i=1..n-1, cos(x[i]^2 - x[i+1]/2)); "
     "start = 1; minimum = 1 - n",
     "CUTEst COSINE"},
    {"srosenbr",
     "block = 2; a = x[i]; b = x[i+1]; "
     "f = sum(i=1..n step 2, 100*(b - a^2)^2 + (1 - a)^2); "
     "start = -1.2, 1; minimum = 0",
     "Moré, Garbow and Hillstrom (1981), problem 21"},
    {"whiteholst",
     "block = 2; a = x[i]; b = x[i+1]; "
     "f = sum(i=1..n step 2, 100*(b - a^3)^2 + (1 - a)^2); "
     "start = -1.2, 1; minimum = 0",
     "Andrei (2008)"},
    {"beale",
     "block = 2; a = x[i]; b = x[i+1]; "
     "f = sum(i=1..n step 2, (1.5 - a*(1 - b))^2 + (2.25 - a*(1 - b^2))^2 + (2.625 - a*(1 - "
     "b^3))^2); "
     "start = 1, 0.8; minimum = 0",
     "Andrei (2008)"},
    {"arwhead",
     "f = sum(i=1..n-1, (x[i]^2 + x[n]^2)^2 - 4*x[i] + 3); "
     "start = 1; minimum = 0",
     "CUTEst ARWHEAD"},
    {"liarwhd",
     "f = sum(i=1..n, 4*(x[i]^2 - x[1])^2 + (x[i] - 1)^2); "
     "start = 4; minimum = 0",
     "CUTEst LIARWHD"},
    {"nondia",
     "f = (x[1] - 1)^2 + sum(i=1..n-1, 100*(x[1] - x[i]^2)^2); "
     "start = -1; minimum = 0",
     "CUTEst NONDIA"},
    {"tquartic",
     "f = (x[1] - 1)^2 + sum(i=2..n, (x[1]^2 - x[i]^2)^2); "
     "start = 0.1; minimum = 0",
     "CUTEst TQUARTIC"},
    {"nondquar",
     "f = (x[1] - x[2])^2 + (x[n-1] - x[n])^2 + sum(i=1..n-2, (x[i] + x[i+1] + x[n])^4); "
     "start = 1, -1; minimum = 0",
     "CUTEst NONDQUAR"},
    {"quarticbvp",
     "x[0] = 0; x[n+1] = 0; h = 1/(n + 1); "
     "f = sum(i=0..n, (x[i+1] - x[i])^2)/(2*h) + h*sum(i=1..n, x[i]^4/4 - 100*x[i]); "
     "start = 0",
     "The energy of −u″ + u³ = 100 on [0, 1], in finite differences"},
    {"powellsg",
     "block = 4; a = x[i]; b = x[i+1]; c = x[i+2]; d = x[i+3]; "
     "f = sum(i=1..n step 4, (a + 10*b)^2 + 5*(c - d)^2 + (b - 2*c)^4 + 10*(a - d)^4); "
     "start = 3, -1, 0, 1; minimum = 0",
     "CUTEst POWELLSG; Moré, Garbow and Hillstrom (1981), problem 22"},
    {"woods",
     "block = 4; a = x[i]; b = x[i+1]; c = x[i+2]; d = x[i+3]; "
     "f = sum(i=1..n step 4, 100*(b - a^2)^2 + (1 - a)^2 + 90*(d - c^2)^2 + (1 - c)^2 + 10*(b + d "
     "- 2)^2 + 0.1*(b - d)^2); "
     "start = -3, -1; minimum = 0",
     "CUTEst WOODS"},
    {"cragglvy",
     "block = 2; a = x[i]; b = x[i+1]; c = x[i+2]; d = x[i+3]; "
     "f = sum(i=1..n-3 step 2, (exp(a) - b)^4 + 100*(b - c)^6 + (tan(c - d) + c - d)^4 + a^8 + (d "
     "- 1)^2); "
     "start = if(i == 1, 1, 2)",
     "CUTEst CRAGGLVY"},
    {"bdqrtic",
     "q = x[i]^2 + 2*x[i+1]^2 + 3*x[i+2]^2 + 4*x[i+3]^2 + 5*x[n]^2; "
     "f = sum(i=1..n-4, (3 - 4*x[i])^2 + q^2); "
     "start = 1",
     "CUTEst BDQRTIC"},
    {"dixmaane",
     "block = 3; m = n/3; w[i] = i/n; "
     "f = 1 + sum(i=1..n, w[i]*x[i]^2) + sum(i=1..2*m, x[i]^2*x[i+m]^4)/8 + sum(i=1..m, "
     "w[i]*x[i]*x[i+2*m])/8; "
     "start = 2; minimum = 1",
     "CUTEst DIXMAANE1"},
    {"dixmaani",
     "block = 3; m = n/3; w[i] = (i/n)^2; "
     "f = 1 + sum(i=1..n, w[i]*x[i]^2) + sum(i=1..2*m, x[i]^2*x[i+m]^4)/8 + sum(i=1..m, "
     "w[i]*x[i]*x[i+2*m])/8; "
     "start = 2; minimum = 1",
     "CUTEst DIXMAANI1"},
});

bool takes_size(std::string_view formula, std::size_t n) {
  try {
    Objective::formula(formula, n);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

Objective Objective::named(std::string_view name, std::optional<std::size_t> n) {
  for (const StandardFunction& function : kStandardFunctions) {
    if (detail::to_lower(name) != function.name) continue;
    try {
      Objective objective = formula(function.formula, n);
      objective.name_ = function.name;
      return objective;
    } catch (const InputError&) {
      // The text is valid, so only n can be at fault. No function needs more variables than this.
      constexpr std::size_t kEnough = 5;
      if (!n || *n < 1 || *n >= kEnough) throw;
      std::size_t least = *n + 1;
      while (least < kEnough && !takes_size(function.formula, least)) ++least;
      throw InputError(fmt::format("n = {} is too small for {}, which needs at least {} variables",
                                   *n, function.name, least));
    }
  }
  throw InputError(detail::unknown_name_message("objective", name, names()));
}

std::vector<std::string> Objective::names() {
  std::vector<std::string> all;
  all.reserve(kStandardFunctions.size());
  for (const StandardFunction& function : kStandardFunctions) all.emplace_back(function.name);
  return all;
}

std::vector<ObjectiveEntry> objective_catalogue() {
  std::vector<ObjectiveEntry> entries;
  entries.reserve(kStandardFunctions.size());
  for (const auto& [name, formula, source] : kStandardFunctions)
    entries.push_back({name, formula, source});
  return entries;
}

}  // namespace stepdyn
