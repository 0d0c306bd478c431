// What the two calculations of a rare invader's growth rate share: establishment.h and floquet.h.
#pragma once

#include "analysis/local_model.h"
#include "solver/problem.h"

namespace skerry::analysis {

struct Invader {
  model::SpeciesList lineage;
  /// [member] The density at which the member's per-capita growth is evaluated. If it is above 0,
  /// land whose prey could not feed even that density does not count as habitat.
  std::vector<double> trace;
};

struct IslandEigenvalue {
  double area = 0;
  double eigenvalue = -HUGE_VAL;  ///< -infinity if the invader dies at once everywhere
  Point best_place = {};          ///< where the eigenfunction is highest
};

struct Establishment {
  std::vector<IslandEigenvalue> islands;      ///< largest first; a tight fence splits an island
  std::vector<solver::Field> eigenfunctions;  ///< [member]; at most 1 on each island
  solver::Field eigenvalue;                   ///< [node] the eigenvalue of the node's island
  solver::Field island;                       ///< [node] its island's index in `islands`, from 1
  double uncertainty = 0;  ///< of the eigenvalues, if their search did not converge

  /// The largest eigenvalue.
  [[nodiscard]] double best() const;
  /// Adds an island. shape(index in `nodes`, member) is its eigenfunction, in any normalisation.
  void add(const fem::Discretisation& space, const Indices& nodes, double growth,
           const std::function<double(std::size_t, std::size_t)>& shape);
};

/// [member][member] The Jacobian of the lineage's rates while all its members are rare, less the
/// controls' Rates on the diagonal. A diagonal entry is -infinity where that member dies at once.
std::vector<std::vector<formula::Expression>> rates_while_rare(const solver::EquationSystem& system,
                                                               const solver::ZoneSystem& zone,
                                                               const scenario::RunConfig& config,
                                                               const Invader& invader);

/// Whether members breed only in pairs, so that the rates while rare depend on their ratio.
bool needs_mates(const solver::EquationSystem& system, const model::SpeciesList& lineage);

bool jumps(const solver::EquationSystem& system, const model::SpeciesList& lineage);

/// Returns the nodes of each piece of land that is connected for the lineage at any of `times`, the
/// largest first. If the lineage jumps, all the land is one piece.
std::vector<Indices> islands_for(const solver::DiscreteProblem& problem,
                                 const solver::MapVariables& map_variables,
                                 const model::SpeciesList& lineage, std::span<const double> times);

}  // namespace skerry::analysis
