// A wall is land on which a field's diffusivity is 0. The diffusive flux is continuous and vanishes
// there, so no animal diffuses onto a wall, and its reaction rates must not affect those beside it.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// Between zones, the mesh is cut and the interface links into a wall are closed. Within a zone,
/// the edges of each node with zero diffusivity are closed. Every method is collective.
class Walls {
 public:
  /// The drift across the link `link_edge` into a wall includes `share` times that along `edge`.
  struct Crossing {
    int link_edge;
    int edge;
    double share;
  };

  Walls(const DiscreteProblem& problem, std::size_t field, std::size_t band,
        const MapVariables& map_variables);

  /// Finds the walls, and sets the conductances of the edges that lead into them to 0. Returns
  /// those edges. `time` and `length` are as in Program::set_time.
  std::vector<int> close_edges(std::vector<double>& conductances, double time, double length);

  /// Whether the link has a wall on exactly one side, as of the last close_edges().
  [[nodiscard]] bool blocks(const fem::InterfaceCoupling& link) const {
    const auto [a, b] = space_.edges[link.edge];
    return !diffusivities_.empty() && (diffusivities_[a] == 0) != (diffusivities_[b] == 0);
  }

  /// Drift, unlike diffusion, carries animals onto a wall. This sets the drift across each blocked
  /// link in `links`, and returns the terms that come from owned nodes, for the adjoint.
  std::vector<Crossing> add_drift(std::vector<double>& drifts,
                                  std::span<const fem::InterfaceCoupling* const> links) const;

 private:
  [[nodiscard]] Field solid_nodes() const;

  const DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  std::optional<NodalProgram> program_;  ///< empty if there can be no wall
  Field diffusivities_;                  ///< [node], with ghosts; empty if none is 0
  Field on_shore_;                       ///< [node] 1 or 0, with ghosts
  std::set<std::pair<int, int>> shore_edges_;
};

}  // namespace skerry::solver
