// Can a rare invader grow on this island, and where? Its linearised equation is
//
//   dX/dt = div(d grad X) + g(x) X,
//
// with g its per-capita rate among the residents, and X = 0 where it dies at once. It establishes
// exactly if the largest eigenvalue of that operator is positive, and the eigenfunction is the
// shape in which it first spreads.
#pragma once

#include <skerry/analysis/local_model.h>
#include <skerry/solver/problem.h>

namespace skerry::analysis {

struct IslandVerdict {
  double area = 0;
  double eigenvalue = -HUGE_VAL;  ///< stays so if the invader dies everywhere
  Point best_place = {};          ///< where the eigenfunction is highest
};

struct Establishment {
  std::vector<IslandVerdict> islands;  ///< the largest first; a tight fence parts an island
  std::vector<solver::Field>
      eigenfunctions;        ///< [species of the lineage]; at most 1 on each island
  solver::Field eigenvalue;  ///< of each node's island
  solver::Field island;      ///< its place in `islands`, from 1
};

/// `residents` has none of the lineage. Its growth is taken at the densities `trace`, which may be
/// 0; above 0, land whose prey could not feed even that many does not count as habitat.
Establishment establishment(const solver::Problem& problem, const solver::Geography& geography,
                            const solver::State& residents, const Indices& lineage,
                            const std::vector<double>& trace);

}  // namespace skerry::analysis
