// Whether one lineage can establish among a scenario's other species, and how far that holds.
#pragma once

#include <skerry/analysis/invader.h>
#include <skerry/study/setup.h>

#include <set>

namespace skerry::study {

class Invasion {
 public:
  /// The residents are the setup's scenario without the invader. `setup` must outlive this object.
  Invasion(const Setup& setup, analysis::Invader invader);

  struct Verdict {
    analysis::Establishment found;
    std::optional<double> period;  ///< of the seasons, if the eigenvalues are Floquet exponents
  };
  /// Warns where the verdict is not that of a run.
  Verdict arriving_at(double time, const Notify& notify);

  /// The largest eigenvalue alone.
  double best_at(double time);

  [[nodiscard]] bool is_seasonal(double time) const { return cycle_at(time).has_value(); }
  [[nodiscard]] bool rates_vary_in_time() const;

 private:
  [[nodiscard]] std::optional<solver::Cycle> cycle_at(double time) const;
  [[nodiscard]] solver::Specification linear_run(double end, double period) const;
  void clear_invader(solver::State& state, const solver::Problem& problem) const;
  /// `period` gets that of the runs which it takes.
  [[nodiscard]] analysis::Establishment at_standstill(const solver::State& residents,
                                                      double& period) const;
  void run_residents(solver::State& residents, double time);
  void warn_of_culls(double time, bool is_seasonal, const Notify& notify) const;
  [[nodiscard]] std::set<double> later_times(double time) const;
  Verdict verdict_among(solver::State residents, const Notify& notify);
  [[nodiscard]] std::optional<int> settle(solver::State& residents, double period) const;

  const Setup& setup_;
  solver::Specification residents_;
  analysis::Invader invader_;
  std::string name_;
  solver::Evolution evolution_;
};

}  // namespace skerry::study
