// Shared by the gradients of fits and plans: the set-up of the adjoint, and finite differences.
#pragma once

#include "adjoint/costate.h"
#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// A run's equations with symbolic unknowns, and the context that an adjoint::ReversePass needs.
struct AdjointSetup {
  /// `compiled` and `problem` must outlive this object. `values` and `courses` are those of
  /// `problem`.
  AdjointSetup(const setup::CompiledScenario& compiled, const solver::DiscreteProblem& problem,
               const formula::Values& values, const formula::Courses& courses,
               const std::set<std::string>& unknowns)
      : symbolic(solver::bind(compiled.parsed().formulas, values, {}, courses, unknowns),
                 problem.config),
        context{problem, symbolic, compiled.zoned().map_variables} {}
  AdjointSetup(const AdjointSetup&) = delete;
  AdjointSetup& operator=(const AdjointSetup&) = delete;

  const solver::EquationSystem symbolic;
  const adjoint::Context context;
};

/// Returns the value that the adjoint uses in place of 0, for an unknown whose range has this
/// signed width. At exactly 0, a term is simplified away, and a kink has no derivative.
inline double nearly_zero(double width) { return 1e-12 * width; }

/// A central difference of some outputs with respect to one unknown. It is one-sided at the end of
/// the unknown's range, and where the values on one side cannot be run.
struct FiniteDifference {
  using Outputs = std::vector<double>;

  /// of(x) gives the outputs for the value x. It may throw std::runtime_error. `middle` gives
  /// of(value), and is called only for a one-sided difference.
  FiniteDifference(double value, double shift, std::array<double, 2> range,
                   const std::function<Outputs(double)>& of,
                   const std::function<Outputs()>& middle);

  /// NaN if neither side could be run.
  [[nodiscard]] double derivative(std::size_t output) const {
    return (ends[1][output] - ends[0][output]) / length;
  }

  std::array<Outputs, 2> ends;
  double length = 0;          ///< the distance between the two values of the unknown
  bool has_blown_up = false;  ///< a run with valid input failed or was not finite
};

}  // namespace skerry::workflows
