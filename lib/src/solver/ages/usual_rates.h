#pragma once

#include "solver/ages/life_table.h"
#include "solver/nodal.h"
#include "solver/system.h"

namespace skerry::solver {

/// The times at which rates are read for their means over the first unit of time: a year's seasons.
std::vector<double> first_year(bool varies_in_time);

/// [zone] The Fertility and Mortality of one of the Ages, as means over first_year() and over the
/// animals in `fields`, or over the land where there are none. Collective.
std::vector<LifeTable> usual_rates(const EquationSystem& system, std::size_t aged,
                                   std::size_t species, const fem::Discretisation& space,
                                   const std::vector<Field>& fields,
                                   const MapVariables& map_variables);

}  // namespace skerry::solver
