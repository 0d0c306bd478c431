// The likelihood of a model with random fates or years, by a particle filter over the totals of its
// species. docs/methods.md says when that is exact.
#pragma once

#include "workflows/fit/particles/stops.h"
#include "workflows/fit/run_likelihood.h"

namespace skerry::workflows {

/// It may be called from several threads at once.
class ParticleFilter {
 public:
  struct Settings {
    std::size_t particles;
    int detail = 0;         ///< each level doubles the stops, and the intervals of interpolation
    double birth_rate = 0;  ///< as in Integral; it sets the time between the stops
  };

  /// `step` is that of the runs, or nothing on a point.
  ParticleFilter(const ObservationOperator& observation_operator, const Fates& fates,
                 std::optional<double> step, Settings its_settings);

  /// If no particle has the animals that were caught, the result is very low but finite, and lower
  /// the more they lack. So a search can find its way from there.
  [[nodiscard]] Integral operator()(const Runs& runs, const Inquiry& inquiry) const;

  Settings settings;

 private:
  ObservationOperator::Timetable timetable_;
  std::vector<Stop> stops_;
};

}  // namespace skerry::workflows
