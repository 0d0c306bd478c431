// The weak form of one species, with the coefficients of one run.
#pragma once

#include "fem/species_operator.h"
#include "processes/process.h"

namespace skerry::processes {

/// Collects the diffusivity and the user-defined terms, which must not vary with time or age.
fem::SpeciesForm form_of(std::size_t species, const RunConfig& config,
                         const solver::EquationSystem& system, const setup::ZonedMesh& zoned);

}  // namespace skerry::processes
