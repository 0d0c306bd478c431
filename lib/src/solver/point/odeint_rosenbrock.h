// Boost.Odeint's stiff method, on plain vectors. Its source file is compiled as C++17, since the
// matrices that it uses do not compile as C++20 in Boost 1.74.
#pragma once

#include <functional>
#include <vector>

namespace skerry::solver {

struct RosenbrockStep {
  std::vector<double> after;
  std::vector<double> errors;
};

/// Takes y, a place for the slopes, and the time since the start of the step.
using Slopes = std::function<void(const std::vector<double>&, std::vector<double>&, double)>;

/// partials[slope][unknown, then time] are those at the start.
RosenbrockStep odeint_rosenbrock(const Slopes& slopes,
                                 const std::vector<std::vector<double>>& partials,
                                 const std::vector<double>& before, double step);

}  // namespace skerry::solver
