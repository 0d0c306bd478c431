// Matches column headings in any spelling: Trap nights, trap_nights, TrapNights.
#pragma once

#include "support/table.h"

namespace skerry {

/// Splits a heading into lower-case words at punctuation, digits and capitals. "NZTM_E" gives nztm
/// and e, and "deploymentStart" gives deployment and start.
Row words_of(std::string_view heading);

/// Joins the words from words_of(), so that all spellings of a heading give the same text.
std::string plain_heading(std::string_view heading);

/// Whether one of the heading's words is among `words`.
bool has_word(std::string_view heading, const Row& words);

}  // namespace skerry
