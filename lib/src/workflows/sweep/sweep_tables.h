#pragma once

#include <skerry/study/sweep.h>
#include "analysis/design.h"
#include "output/folder.h"

#include <map>

namespace skerry::workflows {

/// Writes sweep.csv and poincare.csv from the journal's records, with warnings.csv if a run had
/// warnings, and sensitivity.csv for a sensitivity design.
SweepResult write_sweep_tables(const analysis::Design& design,
                               const std::map<std::size_t, std::string>& records,
                               std::uint64_t seed, output::Folder& folder);

}  // namespace skerry::workflows
