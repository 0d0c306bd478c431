// The headings of columns, which people spell in many ways: Trap nights, trap_nights, TrapNights.
#pragma once

#include "support/table.h"

namespace skerry {

/// In lower case. Signs, digits and capitals start new words: "NZTM_E" has nztm and e, and
/// "deploymentStart" has deployment and start.
Row words_of(std::string_view heading);

/// Those words joined, so that all spellings of a heading are the same text.
std::string plain_heading(std::string_view heading);

/// Whether one of the heading's words is among `words`.
bool has_word(std::string_view heading, const Row& words);

}  // namespace skerry
