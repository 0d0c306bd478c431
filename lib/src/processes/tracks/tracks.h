// Reads the lines that a control flies or walks.
#pragma once

#include "processes/control/section_species.h"
#include "processes/new_event.h"

namespace skerry::processes {

/// Returns nothing if the section has no Tracks. Their file is read when they are laid out.
std::optional<Tracks> read_tracks(const SectionReader& section, Scenario& scenario);

/// Reads the Tracks, the Swath and the Sigma of a Rate or a Fraction.
void read_swath(const SectionReader& section, const NewEvent<Control>& control,
                SectionSpecies species, Scenario& scenario);

}  // namespace skerry::processes
