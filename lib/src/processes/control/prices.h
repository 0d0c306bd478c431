// The keys that give a control's costs, in money and in person-days.
#pragma once

#include "processes/control/section_species.h"
#include "processes/new_event.h"

namespace skerry::processes {

std::vector<Key> with_keys_of_prices(std::vector<Key> keys);

/// Call it when the rest of the control has been read. Of several species, the first bears every
/// cost but that of the animals.
void read_prices(const SectionReader& section, const NewEvent<Control>& control,
                 SectionSpecies species, DomainKind domain);

}  // namespace skerry::processes
