// Public interface: what `skerry optimise` does. docs/planning.md is the guide.
#pragma once

#include <skerry/study/study.h>

#include <cstdint>
#include <optional>

namespace skerry {

/// Set the members by name, because more may be added.
class PlanOptions : public Options {
 public:
  std::filesystem::path directory;
  std::uint64_t seed = 1;
  std::optional<std::size_t> starts;
  std::size_t rounds = 8;  ///< the maximum number of rounds of the search
  bool resume = false;     ///< refuse, rather than replace, another search's results
  /// Receives the stage's name, the number of tasks done, and an estimate of their total.
  std::function<void(const std::string&, double, double)> progress;
  StopCheck should_stop;
  bool overwrite = false;  ///< replace the results of another kind of command
};

/// The checks and the comparisons with other plans are in `json`.
class PlanResult : public Findings {
 public:
  /// The value of each Choice by name: one number, or one for each time interval and place.
  std::map<std::string, std::vector<double>> choices;
  double objective = 0;  ///< the Goal's value under the plan
  double cost = 0;
};

/// Searches for the best plan, and reuses any work on the same search that the directory holds. If
/// MPI has been started, all ranks share the work, and only the first rank's result is filled in.
PlanResult optimise(const Study& study, const PlanOptions& options);

/// Checks the scenario's Choices against its mesh, and returns the number of decision variables.
std::size_t check_choices(const Study& study);

}  // namespace skerry
