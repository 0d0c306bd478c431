// The single list of a zone's coefficients. Code that must treat all of them uses it, so that a new
// coefficient cannot be overlooked.
#pragma once

#include "solver/system.h"

#include <functional>

namespace skerry::solver {

enum class Role {
  rate,        ///< the model's rate of a species
  kinetics,    ///< the source, growth or crowding, including thresholds and controls
  individual,  ///< the rate of a transition, or Deaths; only individuals need these
  lethality,   ///< 1 where the species dies at once
  initial,
  vital,  ///< fertility, mortality or a control's rate, in one age band
  removal,
  movement,  ///< a diffusivity, drift, sensitivity or rate of jumps
  preference,
  inflow,
  loss
};

/// Calls visit(coefficient, field, role), where `field` is the one that the coefficient acts on.
void for_each_coefficient(ZoneSystem& zone, const scenario::RunConfig& config,
                          const std::function<void(Expression&, std::size_t, Role)>& visit);

/// The distinct coefficients for which is_wanted(field, role) holds.
std::vector<Expression> coefficients_of(const ZoneSystem& zone, const scenario::RunConfig& config,
                                        const std::function<bool(std::size_t, Role)>& is_wanted);

}  // namespace skerry::solver
