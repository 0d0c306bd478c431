#pragma once

#include "output/tables.h"

namespace skerry::output {

/// The animals of each age in each zone. `problem` must outlive the result.
Table age_table(const solver::DiscreteProblem& problem);

}  // namespace skerry::output
