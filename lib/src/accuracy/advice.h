// The wording that the warnings share.
#pragma once

#include "scenario/run_config.h"

namespace skerry::accuracy {

/// Down to two digits, as a value to type.
std::string rounded_down(double value);

/// How to get cells of this size, as the start of a sentence.
std::string smaller_cells(const scenario::RunConfig& config, double size);

/// How to get steps of this length, likewise.
std::string shorter_steps(const scenario::RunConfig& config, double step);

}  // namespace skerry::accuracy
