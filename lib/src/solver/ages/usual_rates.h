// Mean vital rates, from which a species' default age distribution is found.
#pragma once

#include "solver/ages/life_table.h"
#include "solver/nodal.h"
#include "solver/system.h"

namespace skerry::solver {

/// Returns the times at which to sample rates for their mean over the first time unit (a year).
std::vector<double> first_year(bool varies_in_time);

/// Returns each zone's life table for RunConfig::ages[aged]. Fertility and Mortality are averaged
/// over first_year() and over the animals in `fields`, or over the land if there are none.
/// Collective.
std::vector<LifeTable> usual_rates(const EquationSystem& system, std::size_t aged,
                                   std::size_t species, const fem::Discretisation& space,
                                   const std::vector<Field>& fields,
                                   const MapVariables& map_variables);

}  // namespace skerry::solver
