// What the two ways of finding a rare invader's growth share.
#pragma once

#include "analysis/local_model.h"
#include "solver/problem.h"

namespace skerry::analysis {

struct Invader {
  model::SpeciesList lineage;
  /// [member] The density at which its own growth is taken. Above 0, land whose prey could not
  /// feed even that many does not count as habitat.
  std::vector<double> trace;
};

struct IslandEigenvalue {
  double area = 0;
  double eigenvalue = -HUGE_VAL;  ///< stays so if the invader dies everywhere
  Point best_place = {};          ///< where the eigenfunction is highest
};

struct Establishment {
  std::vector<IslandEigenvalue> islands;      ///< the largest first; a tight fence parts an island
  std::vector<solver::Field> eigenfunctions;  ///< [member]; at most 1 on each island
  solver::Field eigenvalue;                   ///< of each node's island
  solver::Field island;                       ///< its place in `islands`, from 1
  double uncertainty = 0;  ///< of the eigenvalues, if their search did not converge

  /// The largest eigenvalue.
  [[nodiscard]] double best() const;
  /// Adds an island. shape(node's position in `nodes`, member) is its eigenfunction, in any scale.
  void add(const fem::Discretisation& space, const Indices& nodes, double growth,
           const std::function<double(std::size_t, std::size_t)>& shape);
};

/// [member][member] What each member gains for each animal of each, while all are rare, with the
/// controls' Rates. The diagonal is -infinity where the member dies at once.
std::vector<std::vector<formula::Expression>> rates_while_rare(const solver::EquationSystem& system,
                                                               const solver::ZoneSystem& zone,
                                                               const scenario::RunConfig& config,
                                                               const Invader& invader);

/// Whether members multiply only as pairs, so that those rates depend on the ratio between them.
bool needs_mates(const solver::EquationSystem& system, const model::SpeciesList& lineage);

bool jumps(const solver::EquationSystem& system, const model::SpeciesList& lineage);

/// The nodes of each stretch of land that the lineage can cross at one of these times, the largest
/// first. If it jumps, all the land is one.
std::vector<Indices> islands_for(const solver::DiscreteProblem& problem,
                                 const solver::MapVariables& map_variables,
                                 const model::SpeciesList& lineage, std::span<const double> times);

}  // namespace skerry::analysis
