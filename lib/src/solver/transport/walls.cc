#include "solver/transport/walls.h"

#include <algorithm>

namespace skerry::solver {

Walls::Walls(const DiscreteProblem& problem, std::size_t field, std::size_t band,
             const MapVariables& map_variables)
    : problem_(problem), space_(*problem.space) {
  const auto diffusivity = [&](const ZoneSystem& zone) {
    return zone.mobilities[field][band].diffusivity;
  };
  const auto is_positive_number = [](Expression e) { return e.is_constant() && !e.is(0); };
  const Expression first = diffusivity(problem.system.zones.front());
  const bool may_have_wall = std::ranges::any_of(problem.system.zones, [&](const ZoneSystem& zone) {
    const Expression own = diffusivity(zone);
    return own.depends(formula::on_position) ||
           (own != first && !(is_positive_number(own) && is_positive_number(first)));
  });
  if (!may_have_wall || space_.part.dimension == 0) return;
  program_ = problem.at_nodes(diffusivity, map_variables);
  on_shore_.resize(field_size(space_));
  for (const fem::ShoreFace& face : space_.shore) {
    for (const int node : face.nodes) on_shore_[node] = 1;
    shore_edges_.insert(std::minmax(face.nodes[0], face.nodes[1]));
  }
  space_.update_ghosts(on_shore_);
}

/// Returns 1 at wall nodes. A diffusivity that is 0 only on the shore, like `coast`, makes no wall.
Field Walls::solid_nodes() const {
  Field solid(diffusivities_.size());
  for (std::size_t node = 0; node < space_.owned; ++node)
    solid[node] = diffusivities_[node] == 0 && on_shore_[node] == 0 ? 1 : 0;
  for (const auto& [a, b] : space_.edges) {
    if (diffusivities_[a] == 0 && diffusivities_[b] == 0 &&
        !shore_edges_.contains(std::minmax(a, b)))
      solid[a] = solid[b] = 1;
  }
  space_.update_ghosts(solid);
  return solid;
}

std::vector<int> Walls::close_edges(std::vector<double>& conductances, double time, double length) {
  if (!program_) return {};
  diffusivities_.assign(field_size(space_), 1);
  const auto store = [&](const NodalProgram::Block& block) {
    block.evaluate(block.densities);
    block.scatter(block.outputs, diffusivities_);
  };
  program_->for_blocks({}, time, store, length);
  if (!space_.communicator.any(std::ranges::count(diffusivities_, 0) > 0)) {
    diffusivities_.clear();
    return {};
  }
  space_.update_ghosts(diffusivities_);
  const Field solid = solid_nodes();
  std::vector<int> closed;
  for (int e = 0; e < std::ssize(space_.edges); ++e) {
    const auto [a, b] = space_.edges[e];
    if (conductances[e] == 0 || solid[a] + solid[b] == 0) continue;
    conductances[e] = 0;
    closed.push_back(e);
  }
  return closed;
}

/// By the divergence theorem, the net drift out of a wall's node along its edges equals ∫ v · n
/// over its interface links, as does the net drift into the node opposite. At the shore, each sum
/// also includes a flux across the coast, which cancels in the mean of the two.
std::vector<Walls::Crossing> Walls::add_drift(
    std::vector<double>& drifts, std::span<const fem::InterfaceCoupling* const> links) const {
  if (diffusivities_.empty()) return {};
  Field outflows(diffusivities_.size());
  Field widths(diffusivities_.size());
  for (std::size_t e = 0; e < drifts.size(); ++e) {
    outflows[space_.edges[e][0]] += drifts[e];
    outflows[space_.edges[e][1]] -= drifts[e];
  }
  for (const fem::InterfaceCoupling& link : space_.links) {
    for (const int node : space_.edges[link.edge]) widths[node] += link.width;
  }
  space_.update_ghosts(outflows);
  space_.update_ghosts(widths);
  std::vector<Crossing> crossings;
  for (const fem::InterfaceCoupling* const link : links) {
    for (int end = 0; end < 2 && blocks(*link); ++end) {
      const int node = space_.edges[link->edge][end];
      const bool is_at_coast = space_.part.dimension == 2 && on_shore_[node] > 0;
      const double weight = is_at_coast ? 0.5 : diffusivities_[node] == 0 ? 1 : 0;
      // An edge's drift is positive from its first end to its second.
      const double share = (end == 0 ? -weight : weight) * link->width / widths[node];
      if (share == 0) continue;
      drifts[link->edge] += share * outflows[node];
      if (!space_.owns(node)) continue;
      problem_.discrete_space->stencil.for_neighbours(node, [&](int /*other*/, int arc) {
        const int edge = arc / 2;
        crossings.push_back({link->edge, edge, space_.edges[edge][0] == node ? share : -share});
      });
    }
  }
  return crossings;
}

}  // namespace skerry::solver
