#include <skerry/solver/seams.h>

#include <map>

namespace skerry::solver {
namespace {

using SpeciesList = std::vector<std::size_t>;

/// The species that any of these zones cannot hold.
SpeciesList excluded_by(const System& system, const std::vector<int>& zones) {
  SpeciesList species;
  for (std::size_t s = 0; s < system.species(); ++s) {
    if (std::ranges::any_of(zones, [&](int z) { return system.zones[z].lethal[s].is(1); }))
      species.push_back(s);
  }
  return species;
}

bool starves(const System& system, int zone, std::size_t predator, const SpeciesList& absent) {
  std::vector<std::pair<Expression, Expression>> zeros;
  for (const std::size_t s : absent)
    zeros.emplace_back(system.densities[s], system.graph->constant(0));
  return substitute(system.zones[zone].lethal[predator], zeros).is(1);
}

/// Whether some species starves on the line between the zones, but in none of them.
bool is_seam(const System& system, const std::vector<int>& zones) {
  const SpeciesList on_line = excluded_by(system, zones);
  for (std::size_t s = 0; s < system.species() && !on_line.empty(); ++s) {
    if (std::ranges::any_of(zones, [&](int z) { return starves(system, z, s, on_line); }) &&
        std::ranges::none_of(
            zones, [&](int z) { return starves(system, z, s, excluded_by(system, {z})); })) {
      return true;
    }
  }
  return false;
}

}  // namespace

Seams::Seams(const System& system, const fem::Discretisation& space, std::vector<NodeGroup>& groups)
    : space_(space) {
  std::map<int, std::size_t> position;
  for (NodeGroup& group : groups) {
    if (group.zones.size() == 1 || !is_seam(system, group.zones)) continue;
    group.lent = excluded_by(system, group.zones);
    for (const int node : group.nodes) {
      position[node] = nodes_.size();
      nodes_.push_back({node, group.lent, {}});
    }
  }
  anywhere_ = space.communicator.any(!nodes_.empty());
  if (nodes_.empty()) return;
  for (const auto& [a, b] : space.edges) {
    if (position.contains(a)) nodes_[position[a]].neighbours.push_back(b);
    if (position.contains(b)) nodes_[position[b]].neighbours.push_back(a);
  }
}

void Seams::lend_prey(std::vector<Field>& fields) const {
  if (!anywhere_) return;
  for (const Node& seam : nodes_) {
    for (const std::size_t s : seam.prey) fields[s][seam.node] = 0;
  }
  for (Field& field : fields) space_.update_ghosts(field);
  // Half of a hat function's weight lies with its neighbours.
  std::vector<double> means;
  for (const Node& seam : nodes_) {
    for (const std::size_t s : seam.prey) {
      double& mean = means.emplace_back(0);
      for (const int other : seam.neighbours)
        mean += fields[s][other] / (2.0 * static_cast<double>(seam.neighbours.size()));
    }
  }
  auto mean = means.begin();
  for (const Node& seam : nodes_) {
    for (const std::size_t s : seam.prey) fields[s][seam.node] = *mean++;
  }
}

}  // namespace skerry::solver
