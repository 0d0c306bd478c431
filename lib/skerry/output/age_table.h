#pragma once

#include <skerry/output/tables.h>

namespace skerry::output {

/// The animals of each age in each zone. `problem` must outlive the result.
Table age_table(const solver::Problem& problem);

}  // namespace skerry::output
