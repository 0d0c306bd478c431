// Integrals of fields over zones, with the lumped mass. The thread count does not affect them.
#pragma once

#include "fem/discretisation.h"
#include "mesh/locate.h"
#include "solver/state.h"

namespace skerry::solver {

struct Total {
  double sum = 0;
  double min = HUGE_VAL;
  double max = -HUGE_VAL;
};

/// [field][zone], with one more entry for the whole domain. Collective.
std::vector<std::vector<Total>> zone_totals(const fem::Discretisation& space,
                                            std::span<const Field> fields);

/// The same for other regions that make up the domain, such as the islands.
std::vector<std::vector<Total>> region_totals(const fem::Discretisation& space,
                                              std::span<const std::vector<fem::Share>> regions,
                                              std::span<const Field> fields);

/// As zone_totals() for a well-mixed domain. It reuses `totals`, to avoid allocation.
void find_point_totals(std::span<const Field> fields, std::vector<std::vector<Total>>& totals);

/// Returns the root mean square of a - b over the domain, or of a if `b` is null. Collective.
double rms_difference(const fem::Discretisation& space, const Field& a, const Field* b = nullptr);

/// Each owned node's area in the chosen zones, if it has any.
mesh::NodeWeights areas_in(const fem::Discretisation& space, const std::vector<bool>& zones);

}  // namespace skerry::solver
