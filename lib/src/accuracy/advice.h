// Phrases that the accuracy warnings share.
#pragma once

#include "scenario/run_config.h"

namespace skerry::accuracy {

/// On given cells, an error gets a warning if it is over this many times the allowed one. Smaller
/// errors are only stated.
constexpr double warning_multiple = 10;

/// Formats `value`, rounded down to two significant digits, for the user to type.
std::string rounded_down(double value);

/// A sentence, without its full stop, that tells the user how to get cells of this size.
std::string smaller_cells(const scenario::RunConfig& config, double size);

/// A sentence, without its full stop, that tells the user how to get steps of this length.
std::string shorter_steps(const scenario::RunConfig& config, double step);

}  // namespace skerry::accuracy
