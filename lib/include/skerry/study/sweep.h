// Public interface: what `skerry sweep` does.
#pragma once

#include <skerry/study/study.h>

#include <cstdint>
#include <optional>

namespace skerry {

/// docs/analysis.md explains the options. Set the members by name, because more may be added.
class SweepOptions : public Options {
 public:
  static constexpr std::size_t most_runs = 1'000'000;

  std::vector<std::string>
      vary;            ///< each 'Section/Key=a,b,c' or 'Section/Key=LOW:HIGH[:COUNT][:log]'
  std::string sample;  ///< "lhs" or "sobol"; empty for a grid
  bool sensitivity = false;
  std::optional<std::size_t> runs;  ///< the size of a sample
  std::uint64_t seed = 1;
  std::filesystem::path directory;
  bool resume = false;  ///< refuse, rather than replace, another sweep's results
  /// These two are called periodically, on the thread that calls sweep().
  std::function<void(double, double)> progress;  ///< runs done, and all runs
  StopCheck should_stop;
  bool overwrite = false;  ///< replace the results of another kind of command
};

class SweepResult {
 public:
  std::size_t runs = 0;
  std::size_t failed = 0;
  std::string first_error;
  std::size_t warned = 0;  ///< runs whose cells or steps were too coarse
  std::string first_warning;
  std::vector<std::string> files;
};

/// Does the runs that the directory does not already hold, each on one thread. If MPI has been
/// started, all ranks share the work, and only the first rank's result is filled in.
SweepResult sweep(const Study& study, const SweepOptions& options);

/// The same for a scenario that need not be complete without the varied keys.
SweepResult sweep(const Scenario& scenario, const SweepOptions& options);

}  // namespace skerry
