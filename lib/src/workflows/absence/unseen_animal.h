// Follows one animal that the surveys keep missing. It moves as the model says, and neither breeds
// nor dies. This is the usual model of a proof of absence, with a design prevalence of one.
#pragma once

#include "workflows/absence/series.h"

namespace skerry::workflows {

struct UnseenAnimal {
  UnseenAnimal(const setup::CompiledScenario& compiled, const SurveySeries& series);

  Whereabouts survivor;  ///< at the first round
  Whereabouts newcomer;
  std::vector<Odds> odds;      ///< [round] from the series' prior, or else from one of 1/2
  std::vector<double> places;  ///< as in Whereabouts, after the last round
};

}  // namespace skerry::workflows
