#include <skerry/chance/walking.h>

#include <utility>

namespace skerry::chance {

Walking::Walking(const World& world)
    : world_(world), crowds_(world.habitats.size()), starts_(world.habitats.size()) {}

void Walking::follow(Walker walker, double end, Herd& herd, Stream& stream) {
  auto [species, node, time] = walker;
  const Habitat& habitat = *world_.habitats[species];
  const HopTable& hops = habitat.hops;
  const Hazards& hazards = habitat.hazards;
  while (!hops.kills(node, habitat.ground.open)) {
    time += stream.exponential() * hops.mean_wait(node);
    if (!(time < end)) return herd.parties[species].push_back({hops.resting_node(node, stream), 1});
    const int target = hops.next(node, stream);
    if (target >= 0) [[likely]] {
      node = target;
    } else if (target == HopTable::to_sea ||
               (habitat.is_in_bulk(node) && hazards.total[node] >= instant_rate)) {
      break;
    } else if (!habitat.is_in_bulk(node)) {
      const int place = node;
      const std::size_t k = pick(hazards.rates.size(), stream.uniform() * hazards.total[place],
                                 [&](std::size_t i) { return hazards.rates[i][place]; });
      hazards.book(k, node, 1, time, herd, stream);
      const Channel& channel = hazards.channel(k);
      if (channel.adds) young_.push_back({*channel.adds, node, time});
      if (channel.ends) return;
    }
  }
  herd.note_loss(species, time, node);
}

void Walking::move_crowds(std::size_t species, Parties& parties, const Span& span, Herd& herd,
                          Stream& stream) {
  const solver::Network& network = *world_.problem.network;
  const fem::Discretisation& space = network.space;
  const Habitat& habitat = *world_.habitats[species];
  const Patches& patches = habitat.ground.patches;
  const auto spread_in = [&](std::size_t patch) {
    return is_stirred(habitat.hops.hop_rates[patch] * span.length,
                      static_cast<double>(patches.nodes[patch].size()), space.part.dimension)
               ? Spread::independent
               : Spread::even;
  };
  density_.assign(solver::field_size(space), 0);
  for (const auto& [node, count] : parties) density_[node] = count / space.mass[node];
  // Rounding would add births and deaths of its own to the pioneers who lead a front.
  const auto walks = [&](const Party& party) {
    if (!habitat.is_in_bulk(party.node)) return true;
    bool is_alone = party.count <= 2 && spread_in(patches.of_node[party.node]) == Spread::even;
    if (is_alone)
      network.stencil.for_neighbours(
          party.node, [&](int other, int /*way*/) { is_alone = is_alone && density_[other] == 0; });
    return is_alone;
  };
  const auto crowded = std::stable_partition(parties.begin(), parties.end(), walks);
  const Parties movers(crowded, parties.end());
  parties.erase(crowded, parties.end());
  for (const Party& party : parties) density_[party.node] = 0;

  herd.has_moved_in_bulk =
      herd.has_moved_in_bulk || std::ranges::any_of(movers, [&](const Party& party) {
        const int patch = patches.of_node[party.node];
        return habitat.hops.hop_rates[patch] > 0 && spread_in(patch) == Spread::even;
      });
  Crowd& crowd = crowds_[species];
  if (!crowd.transport)
    crowd.transport =
        std::make_unique<solver::Transport>(network, solver::TransportMethod{2, true}, false);
  if (std::exchange(crowd.revision, habitat.ground.revision) != habitat.ground.revision)
    crowd.transport->set_flows(habitat.ground.flows, false);
  crowd.transport->set_sinks([&](Field& open) { open = habitat.ground.open; });
  // Lengths that differ by round-off would each need a propagator.
  crowd.transport->advance(density_, static_cast<float>(span.length));
  settle(world_, species, movers, density_, spread_in, span.middle(), herd, stream);
}

void Walking::advance(Herd& herd, const Span& span, Stream& stream) {
  const model::SpeciesList& whole = world_.channels.whole;
  if (world_.problem.space->part.dimension == 0) {
    for (const std::size_t s : whole) {
      if (herd.parties[s].empty() || world_.habitats[s]->ground.open[0] > 0) continue;
      herd.parties[s].clear();
      herd.note_loss(s, span.start, 0);
    }
    return;
  }
  for (const std::size_t s : whole) {
    starts_[s].clear();
    std::swap(starts_[s], herd.parties[s]);
  }
  for (const std::size_t s : whole) {
    if (std::ranges::count(world_.habitats[s]->bulk, 1) > 0)
      move_crowds(s, starts_[s], span, herd, stream);
    for (const auto& [node, count] : starts_[s]) {
      young_.assign(static_cast<std::size_t>(count), {s, node, span.start});
      while (!young_.empty()) {
        const Walker walker = young_.back();
        young_.pop_back();
        follow(walker, span.start + span.length, herd, stream);
      }
    }
  }
  for (const std::size_t s : whole) regroup(herd.parties[s]);
}

void settle(const World& world, std::size_t species, const Parties& movers, const Field& density,
            const std::function<Spread(std::size_t patch)>& spread_in, double time, Herd& herd,
            Stream& stream) {
  const std::vector<double>& mass = world.problem.space->mass;
  const Patches& patches = world.habitats[species]->ground.patches;
  std::vector<double> counts(patches.size());
  std::vector<int> homes(patches.size());
  for (const auto& [node, count] : movers) {
    counts[patches.of_node[node]] += count;
    homes[patches.of_node[node]] = node;
  }
  std::vector<double> gains(patches.size() + 1);  // the last is the sea's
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
    if (gone > 0) herd.note_loss(species, time, homes[p]);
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
          herd.parties[species].push_back({nodes[k], count});
        });
  }
}

}  // namespace skerry::chance
