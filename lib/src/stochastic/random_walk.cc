#include "stochastic/random_walk.h"

#include <utility>

namespace skerry::stochastic {

RandomWalk::RandomWalk(const Environment& environment, Encounters& encounters)
    : environment_(environment),
      encounters_(encounters),
      crowds_(environment.habitats.size()),
      starts_(environment.habitats.size()) {}

bool RandomWalk::suffer(const Walker& walker, Population& population, RandomStream& stream) {
  const Hazards& hazards = environment_.habitats[walker.species]->hazards;
  const std::size_t k = pick(hazards.rates.size(), stream.uniform() * hazards.total[walker.node],
                             [&](std::size_t i) { return hazards.rates[i][walker.node]; });
  hazards.book(k, walker.node, 1, walker.time, population, stream);
  const Channel& channel = hazards.channel(k);
  const auto add = [&](const Marks& marks, double /*count*/) {
    young_.push_back({*channel.adds, walker.node, walker.time, marks});
  };
  if (channel.adds && channel.ends) add(walker.marks, 1);
  if (channel.is_birth() && environment_.can_give_birth(walker.species, walker.node, walker.marks))
    environment_.marking.give_birth(walker.marks, 1, stream, add);
  return !channel.ends;
}

void RandomWalk::follow(Walker walker, double end, Population& population, RandomStream& stream) {
  auto& [species, node, time, marks] = walker;
  const Habitat& habitat = *environment_.habitats[species];
  const HopTable& hops = habitat.hops;
  const bool is_hunted = encounters_.act_on(species) && !habitat.is_in_bulk(node);
  // The animal meets a control when its summed hazard reaches this.
  double allowance = is_hunted ? stream.exponential() : 0;
  const auto move_to = [&](int other) {
    if (std::exchange(walker.node, other) != other) walker.marks.subcell = 0;
  };
  while (!hops.kills(node, habitat.habitat_operator.open)) {
    const double wait = stream.exponential() * hops.mean_wait(node);
    if (is_hunted) {
      move_to(hops.resting_node(node, stream));
      const double rate = encounters_.rate(species, node, marks, stream);
      if (rate * std::min(wait, end - time) > allowance) {
        time += allowance / rate;
        return meetings_.push(walker);
      }
      allowance -= rate * std::min(wait, end - time);
    }
    time += wait;
    if (!(time < end)) {
      move_to(hops.resting_node(node, stream));
      return population.node_counts[species].push_back({node, 1, marks});
    }
    int place = node;
    const int target = hops.next(place, stream);
    if (target >= 0) [[likely]] {
      node = target;
      marks.subcell = 0;
      continue;
    }
    move_to(place);
    if (target == HopTable::to_sea ||
        (habitat.is_in_bulk(node) && habitat.hazards.total[node] >= instant_rate))
      break;
    if (!habitat.is_in_bulk(node) && !suffer(walker, population, stream)) return;
  }
  population.note_loss(species, time, node);
}

void RandomWalk::follow_young(double end, Population& population, RandomStream& stream) {
  while (!young_.empty()) {
    const Walker walker = young_.back();
    young_.pop_back();
    follow(walker, end, population, stream);
  }
}

void RandomWalk::move_crowds(std::size_t species, NodeCounts& node_counts, const Span& span,
                             Population& population, RandomStream& stream) {
  const solver::DiscreteSpace& discrete_space = *environment_.problem.discrete_space;
  const fem::Discretisation& space = discrete_space.space;
  const Habitat& habitat = *environment_.habitats[species];
  const Patches& patches = habitat.habitat_operator.patches;
  const auto spread_in = [&](std::size_t patch) {
    return is_stirred(habitat.hops.hop_rates[patch] * span.length,
                      static_cast<double>(patches.nodes[patch].size()), space.part.dimension)
               ? Spread::independent
               : Spread::even;
  };
  density_.assign(solver::field_size(space), 0);
  for (const auto& [node, count, marks] : node_counts) density_[node] += count / space.mass[node];
  // Isolated animals walk, since rounding would add spurious births and deaths ahead of a front.
  const auto walks = [&](const NodeCount& node_count) {
    if (!habitat.is_in_bulk(node_count.node)) return true;
    bool is_alone =
        node_count.count <= 2 && spread_in(patches.of_node[node_count.node]) == Spread::even;
    if (is_alone)
      discrete_space.stencil.for_neighbours(node_count.node, [&](int other, int /*way*/) {
        is_alone = is_alone && density_[other] == 0;
      });
    return is_alone;
  };
  const auto crowded = std::stable_partition(node_counts.begin(), node_counts.end(), walks);
  const NodeCounts movers(crowded, node_counts.end());
  node_counts.erase(crowded, node_counts.end());

  population.has_moved_in_bulk =
      population.has_moved_in_bulk || std::ranges::any_of(movers, [&](const NodeCount& node_count) {
        const int patch = patches.of_node[node_count.node];
        return habitat.hops.hop_rates[patch] > 0 && spread_in(patch) == Spread::even;
      });
  Crowd& crowd = crowds_[species];
  if (!crowd.transport)
    crowd.transport = std::make_unique<solver::Transport>(discrete_space,
                                                          solver::TransportMethod{2, true}, false);
  if (std::exchange(crowd.revision, habitat.habitat_operator.revision) !=
      habitat.habitat_operator.revision)
    crowd.transport->set_edge_rates(habitat.habitat_operator.edge_rates, false);
  crowd.transport->set_sinks([&](Field& open) { open = habitat.habitat_operator.open; });
  for (const auto& [marks, alike] : by_marks(movers)) {
    std::ranges::fill(density_, 0);
    for (const NodeCount& entry : alike)
      density_[entry.node] += entry.count / space.mass[entry.node];
    // Round to float, so that steps which differ only by round-off share one propagator.
    crowd.transport->advance(density_, static_cast<float>(span.length));
    settle(environment_, species, alike, density_, spread_in, span.middle(), population, stream);
  }
}

void RandomWalk::advance(Population& population, const Span& span, RandomStream& stream) {
  const model::SpeciesList& whole = environment_.channels.individuals;
  if (environment_.problem.space->part.dimension == 0) {
    for (const std::size_t s : whole) {
      if (population.node_counts[s].empty() ||
          environment_.habitats[s]->habitat_operator.open[0] > 0)
        continue;
      population.node_counts[s].clear();
      population.note_loss(s, span.start, 0);
    }
    return;
  }
  const double end = span.start + span.length;
  meetings_ = {};  // a replicate that failed may have left some
  for (const std::size_t s : whole) {
    starts_[s].clear();
    std::swap(starts_[s], population.node_counts[s]);
  }
  for (const std::size_t s : whole) {
    if (std::ranges::count(environment_.habitats[s]->bulk, 1) > 0)
      move_crowds(s, starts_[s], span, population, stream);
    require_few_enough(count_of(starts_[s]), environment_.problem.config, s);
    for (const auto& [node, count, marks] : starts_[s]) {
      young_.assign(static_cast<std::size_t>(count), {s, node, span.start, marks});
      follow_young(end, population, stream);
    }
  }
  while (!meetings_.empty()) {
    Walker walker = meetings_.top();
    meetings_.pop();
    if (encounters_.meet(walker.species, walker.node, walker.marks, walker.time, population,
                         stream))
      continue;
    young_.push_back(walker);
    follow_young(end, population, stream);
  }
  for (const std::size_t s : whole) regroup(population.node_counts[s]);
}

void settle(const Environment& environment, std::size_t species, const NodeCounts& movers,
            const Field& density, const std::function<Spread(std::size_t patch)>& spread_in,
            double time, Population& population, RandomStream& stream) {
  const std::vector<double>& mass = environment.problem.space->mass;
  const Patches& patches = environment.habitats[species]->habitat_operator.patches;
  std::vector<double> counts(patches.size());
  std::vector<int> homes(patches.size());
  for (const auto& [node, count, marks] : movers) {
    counts[patches.of_node[node]] += count;
    homes[patches.of_node[node]] = node;
  }
  std::vector<double> gains(patches.size() + 1);  // the last entry is the sea
  for (std::size_t node = 0; node < mass.size(); ++node)
    gains[patches.of_node[node]] += mass[node] * density[node];
  double leavers = 0;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const double change = gains[p] - counts[p];
    gains[p] = 0;
    if (std::abs(change) <= 1e-10 * counts[p]) continue;
    gains.back() -= change;
    gains[p] = std::max(change, 0.0);
    const double gone = change < 0 ? stream.binomial(counts[p], -change / counts[p]) : 0;
    if (gone > 0) population.note_loss(species, time, homes[p]);
    counts[p] -= gone;
    leavers += gone;
  }
  gains.back() = std::max(gains.back(), 0.0);
  share_out(
      leavers, gains.size(), [&](std::size_t p) { return gains[p]; }, Spread::independent, stream,
      [&](std::size_t p, double count) {
        if (p < counts.size()) counts[p] += count;
      });
  for (std::size_t p = 0; p < patches.size(); ++p) {
    if (counts[p] == 0) continue;
    const std::vector<int>& nodes = patches.nodes[p];
    share_out(
        counts[p], nodes.size(), [&](std::size_t k) { return mass[nodes[k]] * density[nodes[k]]; },
        spread_in(p), stream,
        [&](std::size_t k, double count) {
          population.node_counts[species].push_back({nodes[k], count, movers.front().marks});
        });
  }
}

}  // namespace skerry::stochastic
