#pragma once

#include <skerry/study/sweep.h>
#include "analysis/design.h"
#include "output/folder.h"

#include <map>

namespace skerry::workflows {

/// Writes sweep.csv, poincare.csv and, for that design, sensitivity.csv, from the journal's
/// records.
SweepResult write_sweep_tables(const analysis::Design& design,
                               const std::map<std::size_t, std::string>& records,
                               std::uint64_t seed, output::Folder& folder);

}  // namespace skerry::workflows
