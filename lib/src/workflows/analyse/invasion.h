// The invasion growth rate of one rare lineage among a scenario's other species, the residents.
#pragma once

#include "analysis/invader.h"
#include "setup/compiled_scenario.h"

#include <set>

namespace skerry::workflows {

class Invasion {
 public:
  /// The residents follow the scenario without the invader. `compiled` must outlive this object.
  Invasion(const setup::CompiledScenario& compiled, analysis::Invader invader);

  struct InvasionResult {
    analysis::Establishment found;
    std::optional<double> period;  ///< of the seasons, if the eigenvalues are Floquet exponents
  };
  /// Warns if the eigenvalue may not predict a run, as when the residents or rates change later.
  InvasionResult arriving_at(double time, const Notify& notify);

  /// Returns only the largest eigenvalue, with no warnings.
  double best_at(double time);

  [[nodiscard]] bool is_seasonal(double time) const { return cycle_at(time).has_value(); }
  [[nodiscard]] bool rates_vary_in_time() const;

 private:
  [[nodiscard]] std::optional<solver::Cycle> cycle_at(double time) const;
  [[nodiscard]] solver::ModelInstance linear_run(double end, double period) const;
  void clear_invader(solver::State& state, const solver::DiscreteProblem& problem) const;
  /// Sets `period` to the length of the runs that the eigenvalue iteration uses.
  [[nodiscard]] analysis::Establishment with_frozen_residents(const solver::State& residents,
                                                              double& period) const;
  void run_residents(solver::State& residents, double time);
  void warn_of_culls(double time, bool is_seasonal, const Notify& notify) const;
  [[nodiscard]] std::set<double> later_times(double time) const;
  InvasionResult verdict_among(solver::State residents, const Notify& notify);
  [[nodiscard]] std::optional<int> settle(solver::State& residents, double period) const;

  const setup::CompiledScenario& compiled_;
  solver::ModelInstance residents_;
  analysis::Invader invader_;
  std::string name_;
  solver::Evolution evolution_;
};

}  // namespace skerry::workflows
