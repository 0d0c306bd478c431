// Animals released at a point start at a density that the cell sets. If their kinetics depend on
// that density, so does the outcome, and refining the mesh need not even converge.
#pragma once

#include "solver/evolution.h"
#include "solver/kinetics/reaction.h"

namespace skerry::accuracy {

class ReleaseCheck {
 public:
  ReleaseCheck(const solver::Evolution& evolution, const solver::MapVariables& map_variables);

  /// A warning for each release that has just been made, and depends on the cell. Collective.
  std::vector<std::string> warnings_at(const solver::State& state);

 private:
  struct Suspect {
    const scenario::Release* release;
    mesh::NodeWeights weights;
    double cell;
  };
  [[nodiscard]] double dependence(const Suspect& suspect, const solver::State& state);

  const solver::DiscreteProblem& problem_;
  std::vector<Suspect> suspects_;
  std::vector<solver::NodeGroup> groups_;  ///< their nodes
  std::optional<solver::Reaction> reaction_;
  std::optional<solver::NodalProgram> diffusivities_;
};

}  // namespace skerry::accuracy
