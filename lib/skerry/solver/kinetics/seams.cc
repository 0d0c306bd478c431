#include <skerry/solver/kinetics/seams.h>

#include <set>
#include <utility>

namespace skerry::solver {
namespace {

using model::SpeciesList;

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
  return system.with_densities(system.zones[zone].lethal[predator], absent, 0).is(1);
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

Seams::Seams(const scenario::Protocol& protocol, const System& system,
             const fem::Discretisation& space, std::vector<NodeGroup>& groups)
    : protocol_(protocol), space_(space) {
  std::map<int, const fem::GateCoupling*> seam_gates;  // by edge
  std::set<int> at_gate;
  for (const fem::GateCoupling& gate : space.gates) {
    if (gate.zones[0] == gate.zones[1] || !is_seam(system, {gate.zones[0], gate.zones[1]}))
      continue;
    seam_gates[gate.edge] = &gate;
    at_gate.insert(space.edges[gate.edge].begin(), space.edges[gate.edge].end());
  }
  std::map<int, const NodeGroup*> group_of;
  for (NodeGroup& group : groups) {
    const bool is_on_seam = group.zones.size() > 1 && is_seam(system, group.zones);
    for (const int node : group.nodes) {
      if (!is_on_seam && !at_gate.contains(node)) continue;
      if (group.lent.empty()) group.lent = excluded_by(system, group.zones);
      group_of[node] = &group;
      neighbours_.try_emplace(node);
      for (std::size_t k = 0; k < group.lent.size() && is_on_seam; ++k)
        loans_.push_back({group.lent[k], node, node, {}});
    }
  }
  anywhere_ = space.communicator.any(!neighbours_.empty());
  for (int e = 0; e < std::ssize(space.edges) && anywhere_; ++e) {
    for (const auto& [node, other] :
         {space.edges[e], std::array{space.edges[e][1], space.edges[e][0]}}) {
      if (!group_of.contains(node)) continue;
      if (!seam_gates.contains(e)) {
        neighbours_[node].push_back(other);
        continue;
      }
      for (const std::size_t prey : group_of[node]->lent)
        loans_.push_back({prey, node, other, seam_gates[e]->fences});
    }
  }
}

const std::vector<Field>& Seams::as_seen(const std::vector<Field>& fields, double time,
                                         std::vector<Field>& scratch) const {
  if (!anywhere_) return fields;
  scratch = fields;
  lend_prey(scratch, time);
  return scratch;
}

bool Seams::is_made(const Loan& loan, double time) const {
  return std::ranges::none_of(loan.fences, [&](int f) {
    return protocol_.fences[f].stops[loan.prey] && protocol_.fences[f].period.contains(time);
  });
}

void Seams::pull_back(std::vector<Field>& slopes, double time) const {
  std::vector<double> lent;
  lent.reserve(loans_.size());
  for (const Loan& loan : loans_)
    lent.push_back(is_made(loan, time) ? std::exchange(slopes[loan.prey][loan.to], 0) : 0);
  for (std::size_t k = 0; k < loans_.size(); ++k) {
    const auto lender = neighbours_.find(loans_[k].from);
    if (lender == neighbours_.end()) continue;
    for (const int other : lender->second)
      slopes[loans_[k].prey][other] += lent[k] / (2.0 * static_cast<double>(lender->second.size()));
  }
  for (const Loan& loan : loans_) slopes[loan.prey][loan.to] = 0;
}

void Seams::lend_prey(std::vector<Field>& fields, double time) const {
  for (const Loan& loan : loans_) fields[loan.prey][loan.to] = 0;
  Field within_reach(fields.front().size());
  for (std::size_t prey = 0; prey < protocol_.species(); ++prey) {
    space_.update_ghosts(fields[prey]);
    // Half of a hat function's weight lies with its neighbours.
    for (const auto& [node, others] : neighbours_) {
      within_reach[node] = 0;
      for (const int other : others)
        within_reach[node] += fields[prey][other] / (2.0 * static_cast<double>(others.size()));
    }
    space_.update_ghosts(within_reach);
    for (const Loan& loan : loans_) {
      if (loan.prey == prey && is_made(loan, time)) fields[prey][loan.to] = within_reach[loan.from];
    }
  }
}

}  // namespace skerry::solver
