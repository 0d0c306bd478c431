// Boost.Odeint's Rosenbrock method, on plain vectors. The source file is compiled as C++17, since
// the matrices that Odeint uses do not compile as C++20 in Boost 1.74.
#pragma once

#include <functional>
#include <vector>

namespace skerry::solver {

struct RosenbrockStep {
  std::vector<double> after;
  std::vector<double> errors;
};

/// The right-hand side. Its arguments are y, the output dy/dt, and the time since the step began.
using RightHandSide = std::function<void(const std::vector<double>&, std::vector<double>&, double)>;

/// Takes one step. `partials` is the Jacobian at the start, as [equation][unknown, then time].
RosenbrockStep odeint_rosenbrock(const RightHandSide& slopes,
                                 const std::vector<std::vector<double>>& partials,
                                 const std::vector<double>& before, double step);

}  // namespace skerry::solver
