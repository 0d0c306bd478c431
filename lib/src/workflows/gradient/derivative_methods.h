// Chooses how to differentiate with respect to a parameter, from where the scenario uses it.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

enum class DerivativeMethod {
  formulas,
  amounts,   ///< the adjoint, also through the amounts of releases and removals
  arrivals,  ///< the adjoint, also through the positions and ages of initial and released animals
  differences
};

struct Approach {
  DerivativeMethod method = DerivativeMethod::formulas;
  double least_shift = 0;      ///< the smallest step of a finite difference
  bool is_one_number = false;  ///< it is used where it cannot vary in time or space
  bool is_stepwise = false;    ///< the results change in steps with it, and so have no derivative
};

/// [name] `typical` are values that can be run, and `widths` the rough widths of their ranges.
std::vector<Approach> approaches(const setup::CompiledScenario& compiled,
                                 const std::vector<std::string>& names,
                                 std::span<const double> typical, std::span<const double> widths);

/// Returns the step of a finite difference. It is larger unless `is_exact`, because a result on a
/// mesh has small jumps, for example where a date changes the number of time steps.
double shift_for(double value, double width, bool is_exact);

}  // namespace skerry::workflows
