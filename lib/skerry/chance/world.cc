#include <skerry/chance/world.h>

namespace skerry::chance {
namespace {

/// Up to so many animals in a patch are followed one by one, however long that takes.
constexpr double always_followed = 1000;

/// From so many animals on, those that jump in one step may be too many to follow.
constexpr double flood = 1e7;

/// A step in bulk costs about as much as so many hops for each node, and so many besides.
constexpr double hops_worth_a_node = 20;
constexpr double hops_worth_a_step = 5000;

}  // namespace

World::World(solver::Specification specification, std::shared_ptr<const solver::Network> network,
             const solver::MapVariables& map_variables, const model::SpeciesList& focus)
    : problem(std::move(specification), std::move(network), map_variables),
      channels(problem.protocol, problem.system, focus),
      habitats(problem.system.species()),
      moves_by_whole_(
          std::ranges::any_of(problem.protocol.movements, [&](const scenario::Movement& movement) {
            return !movement.taxis.empty() &&
                   problem.protocol.chance.counts_whole(movement.species);
          })) {
  const auto reads_whole = [&](Expression e) {
    return problem.system.with_densities(e, channels.whole, 0) != e;
  };
  for (const std::size_t s : channels.whole) {
    habitats[s] = std::make_unique<Habitat>(problem, channels, s, map_variables);
    if (is_read_everywhere(problem.protocol, problem.system, channels, s))
      read_everywhere_.push_back(s);
    for (std::size_t z = 0; z < problem.system.zones.size(); ++z)
      moves_by_whole_ = moves_by_whole_ || reads_whole(problem.system.zones[z].lethal[s]) ||
                        reads_whole(channels.immigration[s][z]);
  }
}

void World::spread(const Herd& herd, std::vector<Field>& fields) {
  for (const std::size_t s : read_everywhere_) {
    std::optional<FeltDensity>& felt = habitats[s]->ground.felt;
    if (herd.parties[s].empty() || !felt) {
      std::ranges::fill(fields[s], 0);
      continue;
    }
    felt->set(herd.parties[s]);
    for (int node = 0; problem.space->owns(node); ++node) fields[s][node] = felt->at(node);
  }
}

void World::look_at(const std::vector<Field>& fields, double time) {
  if (&problem.seams.as_seen(fields, time, seen) != &seen) seen = fields;
}

void World::set_land(double time) {
  for (const std::size_t s : channels.whole) habitats[s]->ground.set_land(time);
}

void World::choose_bulk(const Parties& parties, double length, Habitat& habitat) const {
  const Patches& patches = habitat.ground.patches;
  const int dimension = problem.space->part.dimension;
  habitat.bulk.assign(patches.size(), dimension == 0 ? 1 : 0);
  if (dimension == 0) return;
  std::vector<double> counts(patches.size());
  for (const auto& [node, count] : parties) counts[patches.of_node[node]] += count;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const double hops = habitat.hops.hop_rates[p] * length;
    const auto nodes = static_cast<double>(patches.nodes[p].size());
    const bool is_crowded = counts[p] > always_followed &&
                            counts[p] * (1 + hops) > hops_worth_a_node * nodes + hops_worth_a_step;
    habitat.bulk[p] = is_crowded || (counts[p] > 0 && is_stirred(hops, nodes, dimension)) ? 1 : 0;
  }
}

void World::prepare(const Herd& herd, const Span& span) {
  set_land(span.middle());
  if (moves_by_whole_) spread(herd, seen);
  for (const std::size_t s : channels.whole) {
    Habitat& habitat = *habitats[s];
    habitat.ground.set_movement(span, seen);
    habitat.hazards.set_time(span);
    if (problem.space->part.dimension > 0)
      habitat.hops.update(*problem.network, habitat.ground, habitat.hazards);
  }
  choose_bulk(herd, span);
}

void World::choose_bulk(const Herd& herd, const Span& span) {
  for (const std::size_t s : channels.whole) {
    const bool may_flood = problem.protocol.has_jumps(s) && count_of(herd.parties[s]) > flood;
    choose_bulk(herd.parties[s], span.length / 2, *habitats[s]);
    if (may_flood) std::ranges::fill(habitats[s]->bulk, 1);
  }
}

}  // namespace skerry::chance
