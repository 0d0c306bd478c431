// Public interface: what `skerry optimise` does. docs/planning.md is the guide.
#pragma once

#include <skerry/study/study.h>

#include <cstdint>
#include <optional>

namespace skerry {

/// Set its members by name; more may be added.
class PlanOptions : public Options {
 public:
  std::filesystem::path directory;
  std::uint64_t seed = 1;
  std::optional<std::size_t> starts;
  std::size_t rounds = 8;  ///< of the search, at the most
  bool resume = false;     ///< refuse, rather than replace, another search's results
  /// The stage, its tasks that are done, and about all of them.
  std::function<void(const std::string&, double, double)> progress;
  StopCheck should_stop;
  bool overwrite = false;  ///< replace the results of another kind of command
};

/// The checks and the comparisons with other plans are in `json`.
class PlanResult : public Findings {
 public:
  /// By the name of a Choice: its one value, or its value in each piece of time and each place.
  std::map<std::string, std::vector<double>> choices;
  double objective = 0;  ///< the Goal's value under the plan
  double cost = 0;
};

/// Does what the directory does not already hold of this search, on all MPI ranks if MPI has been
/// started. Only the first rank's result is filled in.
PlanResult optimise(const Study& study, const PlanOptions& options);

/// Checks the scenario's Choices against its mesh, and returns how many numbers they come to.
std::size_t check_choices(const Study& study);

}  // namespace skerry
