// Finds the equilibria of a zone's well-mixed equations.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

/// Up to this many viable species, every combination of present and absent ones is searched.
constexpr int most_species_searched_fully = 8;

/// Returns the isolated non-negative equilibria, those with the fewest species first. Powell's
/// hybrid method starts from many points for each combination of species, and from each of `hints`.
std::vector<VectorXd> find_equilibria(const LocalModel& model,
                                      const std::vector<VectorXd>& hints = {});

/// The equilibrium near `guess` with the same species present, if the method finds one.
std::optional<VectorXd> equilibrium_near(const LocalModel& model, const VectorXd& guess);

}  // namespace skerry::analysis
