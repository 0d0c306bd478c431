// Checks releases that are too narrow for the mesh, whose initial density the cell size sets. If
// the kinetics depend on that density, so does the outcome, which then may not even converge as the
// mesh is refined.
#pragma once

#include "solver/evolution.h"
#include "solver/kinetics/reaction.h"
#include "support/diagnostics.h"

namespace skerry::accuracy {

class ReleaseCheck {
 public:
  ReleaseCheck(const solver::Evolution& evolution, const solver::MapVariables& map_variables);

  /// Warns of each release at the current time whose outcome depends on the cell size. Collective.
  Diagnostics warnings_at(const solver::State& state);

 private:
  struct UnresolvedRelease {
    const scenario::Release* release;
    mesh::NodeWeights weights;
    double cell;
  };
  [[nodiscard]] double dependence(const UnresolvedRelease& suspect, const solver::State& state);

  const solver::DiscreteProblem& problem_;
  std::vector<UnresolvedRelease> suspects_;
  std::vector<solver::NodeGroup> groups_;  ///< the nodes of those releases
  std::optional<solver::Reaction> reaction_;
  std::optional<solver::NodalProgram> diffusivities_;
};

}  // namespace skerry::accuracy
