// The surveys that look for the same animals in the same zones, in order of time.
#pragma once

#include "workflows/absence/detection.h"

namespace skerry::workflows {

struct SurveySeries {
  /// All the surveys of one time. The last round is at the End, and may have none.
  struct Round {
    double time;
    std::vector<std::size_t> surveys = {};  ///< indices into `detections`
    double reinvasion = 0;                  ///< its probability since the round before
  };

  [[nodiscard]] const scenario::Survey& first() const {
    return *detections[rounds.front().surveys.front()].survey;
  }

  model::SpeciesList species;
  std::vector<bool> zones;
  std::optional<double> prior;
  std::vector<Detection> detections = {};
  std::vector<Round> rounds = {};
  std::vector<double> inside = {};  ///< [owned node] the share of its area that is in the zones
};

/// The joint probabilities that nothing has been found, and that animals are absent or present.
struct Odds {
  double absent = 0;
  double present_before = 0;  ///< before the round's own surveys
  double present = 0;
  double replicates = HUGE_VAL;  ///< behind these figures
};

/// Where one animal is likely to be, and how easily it is found.
struct Whereabouts {
  std::vector<double> places;                         ///< [owned node] they add up to 1
  std::map<std::size_t, std::vector<double>> traits;  ///< by method: the share of each class
};

}  // namespace skerry::workflows
