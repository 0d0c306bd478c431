// Can a rare invader grow on this island, and where? Its linearised equation is
//
//   dX/dt = -div J + g(x) X,
//
// with g its per-capita rate among the residents, J the flux of fem/deal_ii/weak_form.h, and X = 0
// where it dies at once or never goes. Shores take their Loss. It establishes exactly if the
// largest eigenvalue of that operator is positive, and the eigenfunction is the shape in which it
// first spreads.
#pragma once

#include "analysis/invader.h"

namespace skerry::analysis {

/// With the rates and the residents held as they are in `residents`, which has none of the lineage.
Establishment establishment(const solver::DiscreteProblem& problem,
                            const solver::MapVariables& map_variables,
                            const solver::State& residents, const Invader& invader);

}  // namespace skerry::analysis
