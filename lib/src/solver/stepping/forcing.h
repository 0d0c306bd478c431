// How a scenario's coefficients vary in time, and how that limits the time steps.
#pragma once

#include "formula/timing.h"
#include "solver/problem.h"

namespace skerry::solver {

/// The common period of the seasons, other periodic coefficients and repeated culls.
struct Cycle {
  double period;
  double phase;  ///< a time to sample the cycle; if possible, one at which a step ends anyway
  bool repeats;  ///< false if a trend or a single event makes the periods differ
};

class Forcing {
 public:
  /// Collective. `problem` must outlive this object.
  Forcing(const DiscreteProblem& problem, const MapVariables& map_variables);

  /// The times at which a coefficient jumps. Steps must end on them.
  [[nodiscard]] const std::vector<double>& switches() const { return switches_; }

  /// Whether one step resolves the coefficients' variation. It must not contain a switching time.
  [[nodiscard]] bool resolved_by(double from, double to) const;

  /// Returns the cycle that is under way at `from`, if any, and whether it repeats until `to`.
  [[nodiscard]] std::optional<Cycle> cycle(double from, double to) const;

 private:
  void add_places(const std::vector<std::vector<Expression>>& by_place);
  [[nodiscard]] std::vector<double> sample_times(double from, double to) const;
  [[nodiscard]] bool repeats(double period, double from, double to) const;

  const scenario::RunConfig& config_;
  std::vector<double> switches_;
  std::optional<formula::Curvature> curvature_;
  std::vector<formula::Enclosure> parts_;  ///< the largest subexpressions of time alone
  std::vector<double> periods_;

  /// A switching time that varies in space is sampled at only a few places. So throughout the
  /// period in which such times fall, every step is as short as the sharpest of them needs.
  formula::Interval local_dates_ = {HUGE_VAL, -HUGE_VAL};
  double local_step_ = HUGE_VAL;
};

}  // namespace skerry::solver
