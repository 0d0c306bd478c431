// How a scenario's coefficients vary in time, and what that asks of the steps.
#pragma once

#include "formula/timing.h"
#include "solver/problem.h"

namespace skerry::solver {

/// Seasons, waves or repeated culls that come round together.
struct Cycle {
  double period;
  double phase;  ///< a time at which steps land anyway in every period, if there is one
  bool repeats;  ///< false if a trend or a single event makes the periods differ
};

class Forcing {
 public:
  /// Collective. `problem` must outlive this object.
  Forcing(const DiscreteProblem& problem, const MapVariables& map_variables);

  /// The times that steps must land on.
  [[nodiscard]] const std::vector<double>& switches() const { return switches_; }

  /// Whether a step between two times, with no switch between them, sees all that happens.
  [[nodiscard]] bool resolved_by(double from, double to) const;

  /// The cycle that is under way at `from`, if there is one, and whether it repeats until `to`.
  [[nodiscard]] std::optional<Cycle> cycle(double from, double to) const;

 private:
  void add_places(const std::vector<std::vector<Expression>>& by_place);
  [[nodiscard]] std::vector<double> sample_times(double from, double to) const;
  [[nodiscard]] bool repeats(double period, double from, double to) const;

  const scenario::RunConfig& config_;
  std::vector<double> switches_;
  std::optional<formula::Curvature> curvature_;
  std::vector<formula::Enclosure> parts_;  ///< the largest that depend on time alone
  std::vector<double> periods_;

  /// A date that differs from place to place is known only at a few places. So over the stretch in
  /// which such dates fall, all steps are as short as the sharpest of them needs.
  formula::Interval local_dates_ = {HUGE_VAL, -HUGE_VAL};
  double local_step_ = HUGE_VAL;
};

}  // namespace skerry::solver
