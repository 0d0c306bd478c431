// Watches a run for signs that its cells or its step are too coarse, as docs/accuracy.md describes.
#pragma once

#include "accuracy/age_classes.h"
#include "accuracy/monitor_nodes.h"
#include "accuracy/releases.h"
#include "accuracy/step_trial.h"

#include <nlohmann/json_fwd.hpp>
#include "accuracy/drifts.h"
#include "support/diagnostics.h"

namespace skerry::accuracy {

/// Every method is collective over the MPI ranks.
class Watch {
 public:
  /// `evolution` must outlive this object, and `map_variables` need not.
  Watch(solver::Evolution& evolution, const solver::MapVariables& map_variables);

  /// Call this at the start and after every step. It changes only the state's ghost values.
  void observe(solver::State& state);

  [[nodiscard]] Diagnostics warnings() const;

  [[nodiscard]] nlohmann::json save() const;
  void restore(const nlohmann::json& saved);

  struct Memory {
    std::vector<FrontRecord> fronts;  ///< [lineage]
    std::vector<std::string> of_releases;
    StepError step;  ///< the largest step error so far
    double unresolved_at = HUGE_VAL;
    double last_look = 0;
    double released = 0;
    std::uint64_t next_trial = 0;
    int release_trials = 0;
    std::vector<DiffusivityIntegrals> drifts;  ///< [Movement]
    std::vector<double> falls;                 ///< [Ages]
    double last_look_at_ages = 0;
  };

 private:
  void add_front_warnings(std::size_t lineage, Diagnostics& warnings) const;

  solver::Evolution& evolution_;
  const solver::DiscreteProblem& problem_;
  std::optional<MonitorNodes> monitors_;
  ReleaseCheck releases_;
  DriftCheck drifts_;
  AgeClassCheck age_classes_;
  Memory memory_;
};

}  // namespace skerry::accuracy
