// How the slope by a parameter is to be found, from where in the scenario it stands.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

enum class DerivativeMethod {
  formulas,
  amounts,   ///< and by the numbers of events
  arrivals,  ///< and by the places and ages of the first animals
  differences
};

struct Approach {
  DerivativeMethod method = DerivativeMethod::formulas;
  double least_shift = 0;      ///< of a difference
  bool is_one_number = false;  ///< it stands where nothing may vary with time or place
};

/// [name] `typical` are values that can be run, and `widths` about how far they may range.
std::vector<Approach> approaches(const setup::CompiledScenario& compiled,
                                 const std::vector<std::string>& names,
                                 std::span<const double> typical, std::span<const double> widths);

/// For a difference. On a mesh a result is not exact: it has small jumps, as where a date changes
/// the number of steps.
double shift_for(double value, double width, bool is_exact);

}  // namespace skerry::workflows
