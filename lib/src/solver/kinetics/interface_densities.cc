#include "solver/kinetics/interface_densities.h"

#include <set>
#include <utility>

namespace skerry::solver {
namespace {

using model::SpeciesList;

/// Returns the species that cannot live in at least one of these zones.
SpeciesList excluded_by(const EquationSystem& system, const std::vector<int>& zones) {
  SpeciesList species;
  for (std::size_t s = 0; s < system.species(); ++s) {
    if (std::ranges::any_of(zones, [&](int z) { return system.zones[z].lethal[s].is(1); }))
      species.push_back(s);
  }
  return species;
}

bool starves(const EquationSystem& system, int zone, std::size_t predator,
             const SpeciesList& absent) {
  return system.with_densities(system.zones[zone].lethal[predator], absent, 0).is(1);
}

/// Returns whether some species starves on the boundary between the zones, but inside none of them.
bool is_interface(const EquationSystem& system, const std::vector<int>& zones) {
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

InterfaceDensities::InterfaceDensities(const scenario::RunConfig& config,
                                       const EquationSystem& system,
                                       const fem::Discretisation& space,
                                       std::vector<NodeGroup>& groups)
    : config_(config), space_(space) {
  std::map<int, const fem::InterfaceCoupling*> links;  // by edge
  std::set<int> at_link;
  for (const fem::InterfaceCoupling& link : space.links) {
    if (link.zones[0] == link.zones[1] || !is_interface(system, {link.zones[0], link.zones[1]}))
      continue;
    links[link.edge] = &link;
    at_link.insert(space.edges[link.edge].begin(), space.edges[link.edge].end());
  }
  std::map<int, const NodeGroup*> group_of;
  for (NodeGroup& group : groups) {
    const bool is_on_interface = group.zones.size() > 1 && is_interface(system, group.zones);
    for (const int node : group.nodes) {
      if (!is_on_interface && !at_link.contains(node)) continue;
      if (group.reconstructed.empty()) group.reconstructed = excluded_by(system, group.zones);
      group_of[node] = &group;
      neighbours_.try_emplace(node);
      for (std::size_t k = 0; k < group.reconstructed.size() && is_on_interface; ++k)
        borrowed_densities_.push_back({group.reconstructed[k], node, node, {}});
    }
  }
  anywhere_ = space.communicator.any(!neighbours_.empty());
  for (int e = 0; e < std::ssize(space.edges) && anywhere_; ++e) {
    for (const auto& [node, other] :
         {space.edges[e], std::array{space.edges[e][1], space.edges[e][0]}}) {
      if (!group_of.contains(node)) continue;
      if (!links.contains(e)) {
        neighbours_[node].push_back(other);
        continue;
      }
      for (const std::size_t prey : group_of[node]->reconstructed)
        borrowed_densities_.push_back({prey, node, other, links[e]->fences});
    }
  }
}

const std::vector<Field>& InterfaceDensities::as_seen(const std::vector<Field>& fields, double time,
                                                      std::vector<Field>& scratch) const {
  if (!anywhere_) return fields;
  scratch = fields;
  reconstruct_prey(scratch, time);
  return scratch;
}

bool InterfaceDensities::is_unblocked(const BorrowedDensity& borrowed_density, double time) const {
  return std::ranges::none_of(borrowed_density.fences, [&](int f) {
    return config_.fences[f].stops[borrowed_density.prey] &&
           config_.fences[f].period.contains(time);
  });
}

void InterfaceDensities::pull_back(std::vector<Field>& derivatives, double time) const {
  std::vector<double> reconstructed;
  reconstructed.reserve(borrowed_densities_.size());
  for (const BorrowedDensity& borrowed_density : borrowed_densities_)
    reconstructed.push_back(
        is_unblocked(borrowed_density, time)
            ? std::exchange(derivatives[borrowed_density.prey][borrowed_density.to], 0)
            : 0);
  for (std::size_t k = 0; k < borrowed_densities_.size(); ++k) {
    const auto lender = neighbours_.find(borrowed_densities_[k].from);
    if (lender == neighbours_.end()) continue;
    for (const int other : lender->second)
      derivatives[borrowed_densities_[k].prey][other] +=
          reconstructed[k] / (2.0 * static_cast<double>(lender->second.size()));
  }
  for (const BorrowedDensity& borrowed_density : borrowed_densities_)
    derivatives[borrowed_density.prey][borrowed_density.to] = 0;
}

void InterfaceDensities::reconstruct_prey(std::vector<Field>& fields, double time) const {
  for (const BorrowedDensity& borrowed_density : borrowed_densities_)
    fields[borrowed_density.prey][borrowed_density.to] = 0;
  Field within_reach(fields.front().size());
  for (std::size_t prey = 0; prey < config_.species(); ++prey) {
    space_.update_ghosts(fields[prey]);
    // The mean over a hat function gives half of the weight to the node's neighbours.
    for (const auto& [node, others] : neighbours_) {
      within_reach[node] = 0;
      for (const int other : others)
        within_reach[node] += fields[prey][other] / (2.0 * static_cast<double>(others.size()));
    }
    space_.update_ghosts(within_reach);
    for (const BorrowedDensity& borrowed_density : borrowed_densities_) {
      if (borrowed_density.prey == prey && is_unblocked(borrowed_density, time))
        fields[prey][borrowed_density.to] = within_reach[borrowed_density.from];
    }
  }
}

}  // namespace skerry::solver
