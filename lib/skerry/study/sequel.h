#pragma once

#include <skerry/study/absence.h>
#include <skerry/study/simulation.h>

namespace skerry::study {

/// What `skerry run` does after the run of densities: the replicates, and the surveys.
class Sequel {
 public:
  static bool is_wanted(const scenario::Protocol& protocol) {
    return protocol.chance.replicates > 0 || !protocol.surveys.empty();
  }

  /// Each rank holds `setup` whole. Refuses a survey that does not fit the map.
  Sequel(Setup setup, const Notify& notify) : setup_(std::move(setup)), surveys_(setup_, notify) {}
  Sequel(const Sequel&) = delete;
  Sequel& operator=(const Sequel&) = delete;

  /// All that it may write.
  [[nodiscard]] std::vector<std::string> results() const;
  /// Those files that a resumed run must find again.
  [[nodiscard]] std::vector<std::string> stores(int ranks) const;

  /// Adds to the outcome, or marks the result unfinished. `densities` are those at the End, or none
  /// if the run was not on this same mesh. Collective.
  void perform(const RunOptions& options, std::vector<solver::Field> densities, Warnings& warnings,
               const fem::Communicator& world, RunResult& result) const;

 private:
  Setup setup_;
  Surveys surveys_;
};

}  // namespace skerry::study
