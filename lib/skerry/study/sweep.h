// What `skerry sweep` does.
#pragma once

#include <skerry/analysis/design.h>
#include <skerry/study/simulation.h>

namespace skerry::study {

struct SweepOptions : Options {
  std::filesystem::path directory;
  bool resume = false;  ///< refuse, rather than replace, another sweep's results
  std::uint64_t seed = 1;
  std::function<void(double, double)> progress;  ///< runs done, and all runs
};

struct SweepResult {
  std::size_t failed = 0;
  std::string first_error;
  std::vector<std::string> files;
  std::size_t warned = 0;  ///< runs whose cells or steps were too coarse
  std::string first_warning = {};
};

/// Runs what the directory does not already hold of this sweep, one run to a thread, on all MPI
/// ranks if MPI has been started. Only the first rank's result is filled in.
SweepResult sweep(const std::filesystem::path& file, const analysis::Design& design,
                  const SweepOptions& options);

}  // namespace skerry::study
