#include "workflows/replicates/record.h"
#include <numeric>

#include "mesh/topology.h"
#include "solver/costs.h"
#include "stochastic/channels.h"
#include "stochastic/patches.h"

namespace skerry::workflows {
namespace {

/// With more islands than this, their totals are recorded only at `map_times`.
constexpr std::size_t most_islands_at_all_times = 20;

/// An island goes by the name of a zone that covers most of it, and lies on no other island.
std::vector<std::string> names_of_islands(const fem::Discretisation& space,
                                          std::span<const int> island_of_node,
                                          std::span<const double> areas) {
  std::vector<std::string> names(areas.size());
  for (std::size_t z = 0; z < space.shares.size(); ++z) {
    if (space.shares[z].empty()) continue;
    const int island = island_of_node[space.shares[z].front().node];
    const auto is_there = [&](const fem::Share& share) {
      return island_of_node[share.node] == island;
    };
    if (space.zone_areas[z] > areas[island] / 2 && std::ranges::all_of(space.shares[z], is_there))
      names[island] = space.part.zones[z].name;
  }
  return names;
}

}  // namespace

std::vector<stochastic::Target> targets_of(const setup::CompiledScenario& compiled,
                                           std::span<const model::SpeciesList> lineages) {
  std::vector<stochastic::Target> targets;
  if (lineages.empty()) return targets;
  const solver::DiscreteProblem problem(compiled.instantiate(), compiled.mesh().discrete_space,
                                        compiled.zoned().map_variables);
  for (const model::SpeciesList& lineage : lineages) targets.emplace_back(problem, lineage);
  return targets;
}

RecordLayout::RecordLayout(const setup::CompiledScenario& compiled, const Surveys& surveys)
    : regions(compiled.zoned().mesh.zones.size()),
      has_densities(compiled.scenario().fit_input.posterior.has_value()),
      config_(compiled.config()),
      discrete_space_(*compiled.mesh().discrete_space),
      surveys_(surveys) {
  const fem::Discretisation& space = discrete_space_.space;
  if (regions > 1) ++regions;
  for (const solver::Event& event : solver::schedule(config_, {})) {
    if (event.kind == solver::Event::Kind::output) times.push_back(event.time);
  }
  lineages = stochastic::individual_lineages(config_, compiled.system({}, config_));
  targets = targets_of(compiled, lineages);
  has_partial_targets = !std::ranges::all_of(targets, &stochastic::Target::is_whole);
  for (std::size_t s = 0; s < config_.species(); ++s) subjects.push_back({s});
  std::ranges::copy_if(lineages, std::back_inserter(subjects),
                       [](const model::SpeciesList& lineage) { return lineage.size() > 1; });
  for (const scenario::Control& control : config_.controls)
    first_traps_.push_back(first_traps_.back() + control.traps.size());
  group_of_node_.resize(space.owned);
  for (int g = 0; g < std::ssize(discrete_space_.groups); ++g) {
    for (int k = 0; k < std::ssize(discrete_space_.groups[g].nodes); ++k)
      group_of_node_[discrete_space_.groups[g].nodes[k]] = {g, k};
  }
  if (space.part.dimension == 0) return;
  for (std::size_t quarter = 0; quarter <= 4; ++quarter)
    map_times.push_back((times.size() - 1) * quarter / 4);
  map_times.erase(std::unique(map_times.begin(), map_times.end()), map_times.end());
  side = config_.chance.map_cell;
  if (side == 0) {
    side = std::max(space.bounds.width(), space.bounds.height()) / (lineages.empty() ? 60 : 20);
    for (const scenario::Chance::Individuals& whole : config_.chance.individuals)
      side = whole.home_range > 0 ? std::min(side, whole.home_range) : side;
  }
  side = std::max(side, 2 * mesh::typical_cell(compiled.zoned().mesh));
  lay_squares();
  const mesh::Islands found = mesh::uncut_islands(compiled.zoned().mesh, compiled.zoned().links);
  if (found.areas.size() == 1) return;
  islands = found.areas.size();
  island_areas = found.areas;
  for (const int node : space.global_node) island_of_node_.push_back(found.of_node[node]);
  island_names = names_of_islands(space, island_of_node_, island_areas);
  island_times = map_times;
  if (islands > most_islands_at_all_times) return;
  island_times.resize(times.size());
  std::iota(island_times.begin(), island_times.end(), 0);
}

void RecordLayout::lay_squares() {
  const fem::Discretisation& space = discrete_space_.space;
  std::vector<bool> is_fence(space.edges.size());
  for (const fem::InterfaceCoupling& link : space.links)
    is_fence[link.edge] = is_fence[link.edge] || !link.fences.empty();
  const stochastic::Patches patches(space, [&](std::size_t e) { return !is_fence[e]; });
  std::map<std::array<int, 3>, int> known;
  const auto index = [&](double offset, double length) {
    return static_cast<int>(std::min(offset, length * (1 - 1e-9)) / side + 1e-11);
  };
  for (int node = 0; space.owns(node); ++node) {
    const Point offset = space.part.nodes[node] - space.bounds.low;
    const std::array key = {patches.of_node[node], index(offset.x, space.bounds.width()),
                            index(offset.y, space.bounds.height())};
    square_of_node.push_back(known.try_emplace(key, known.size()).first->second);
  }
  squares = known.size();
}

/// An animal on a zone boundary is assigned at random, by the zones' shares of its node's mass.
void RecordLayout::note_zones(std::size_t time, const solver::State& state,
                              const stochastic::Population& population, RandomKey random_key,
                              Record& record) const {
  const fem::Discretisation& space = discrete_space_.space;
  RandomStream stream(random_key, RandomUse::census, state.time);
  const bool is_surveyed = time + 1 == times.size() && surveys_.numbers() > 0;
  std::vector<Survivors> survivors;
  for (std::size_t s = 0; s < config_.species(); ++s) {
    const auto add = [&](std::size_t zone, double animals) {
      record.numbers[total(time, zone, s)] += animals;
      if (regions > 1) record.numbers[total(time, regions - 1, s)] += animals;
    };
    const std::size_t lineage = std::ranges::find_if(lineages,
                                                     [&](const model::SpeciesList& members) {
                                                       return std::ranges::count(members, s) > 0;
                                                     }) -
                                lineages.begin();
    for (const stochastic::NodeCount& node_count : population.node_counts[s]) {
      const int node = node_count.node;
      const solver::NodeGroup& group = discrete_space_.groups[group_of_node_[node].first];
      const int position = group_of_node_[node].second;
      share_out(
          node_count.count, group.zones.size(),
          [&](std::size_t k) { return group.weights.empty() ? 1 : group.weights[k][position]; },
          Spread::independent, stream,
          [&](std::size_t k, double animals) {
            add(group.zones[k], animals);
            if (has_partial_targets && targets[lineage].contains(node, group.zones[k]))
              record.numbers[in_target(time, lineage)] += animals;
            if (is_surveyed)
              survivors.push_back(
                  {s, group.zones[k], space.global_node[node], animals, node_count.marks});
          });
    }
    for (std::size_t z = 0; z < space.shares.size() && !config_.chance.has_individuals(s); ++z) {
      double sum = 0;
      for (const auto& [node, mass] : space.shares[z]) sum += mass * state.fields[s][node];
      if (!std::isfinite(sum))
        throw std::overflow_error(
            config_.model().species[s].name +
            " grows without bound, or a rate is not a number. Check the rates.");
      add(z, sum);
    }
  }
  if (is_surveyed)
    surveys_.observe(survivors, std::span(record.numbers).subspan(first_of_surveys()));
  for (std::size_t k = config_.species(); k < subjects.size(); ++k) {
    for (std::size_t region = 0; region < regions; ++region) {
      for (const std::size_t s : subjects[k])
        record.numbers[total(time, region, k)] += record.numbers[total(time, region, s)];
    }
  }
}

void RecordLayout::note_islands(std::size_t snapshot, const solver::State& state,
                                const stochastic::Population& population, Record& record) const {
  const std::vector<double>& mass = discrete_space_.space.mass;
  for (std::size_t k = 0; k < subjects.size(); ++k) {
    const auto on_island_of = [&](std::size_t node) -> double& {
      return record.numbers[island_total(snapshot, island_of_node_[node], k)];
    };
    for (const std::size_t s : subjects[k]) {
      for (const auto& [node, count, marks] : population.node_counts[s])
        on_island_of(node) += count;
      if (config_.chance.has_individuals(s)) continue;
      for (std::size_t node = 0; node < mass.size(); ++node)
        on_island_of(node) += mass[node] * state.fields[s][node];
    }
  }
}

void RecordLayout::note_densities(const solver::State& state,
                                  const stochastic::Population& population, Record& record) const {
  const std::vector<double>& mass = discrete_space_.space.mass;
  std::vector<double> areas(squares);
  for (std::size_t node = 0; node < square_of_node.size(); ++node)
    areas[square_of_node[node]] += mass[node];
  for (std::size_t s = 0; s < config_.species(); ++s) {
    const auto add = [&](std::size_t node, double animals) {
      record.numbers[density(s, square_of_node[node])] += animals / areas[square_of_node[node]];
    };
    for (const auto& [node, count, marks] : population.node_counts[s]) add(node, count);
    for (std::size_t node = 0; node < mass.size() && !config_.chance.has_individuals(s); ++node)
      add(node, mass[node] * state.fields[s][node]);
  }
}

/// Returns the output time from which a target stays clear, which it must be at the End.
double RecordLayout::time_of_clearing(std::size_t lineage, const Record& record) const {
  std::size_t first = times.size() - 1;
  while (first > 0 && record.numbers[in_target(first - 1, lineage)] == 0) --first;
  return times[first];
}

void RecordLayout::note_end(const solver::State& state, const stochastic::Population& population,
                            const scenario::RunConfig& run, Record& record) const {
  for (std::size_t k = 0; k < lineages.size(); ++k) {
    stochastic::Population::Loss last;
    for (const std::size_t s : lineages[k]) {
      if (population.last_losses[s].node >= 0 && population.last_losses[s].time >= last.time)
        last = population.last_losses[s];
    }
    const bool is_gone = record.numbers[in_target(times.size() - 1, k)] == 0;
    // The last loss anywhere says nothing of a target that is a part of the land.
    const bool is_whole = targets[k].is_whole();
    record.numbers[gone_since(k)] = !is_gone                     ? HUGE_VAL
                                    : is_whole && last.node >= 0 ? last.time
                                                                 : time_of_clearing(k, record);
    record.numbers[last_square(k)] =
        is_gone && is_whole && last.node >= 0 && squares > 0 ? square_of_node[last.node] : -1;
  }
  const solver::State books = accounts_of(state, population);
  for (std::size_t c = 0; c < config_.controls.size(); ++c) {
    record.numbers[removed(c)] = books.removed[c];
    record.numbers[cost()] += solver::control_cost(run, books, c);
    for (std::size_t k = 0; k < population.caught[c].size(); ++k)
      record.numbers[caught(c, k)] = state.caught[c][k] + population.caught[c][k];
  }
  for (std::size_t f = 0; f < config_.fences.size(); ++f)
    record.numbers[cost()] += solver::fence_cost(run, books, f);
  record.numbers[moved_in_bulk()] = population.has_moved_in_bulk ? 1 : 0;
}

void RecordLayout::note_campaign(const solver::State& state,
                                 const stochastic::Population& population,
                                 const scenario::RunConfig& run,
                                 const stochastic::Failures& failures, Record& record) const {
  if (!campaign) return;
  std::vector<bool> is_left;
  for (std::size_t k = 0; k < lineages.size(); ++k)
    is_left.push_back(record.numbers[in_target(times.size() - 1, k)] > 0);
  campaign->note(state, population, run, failures, targets, is_left,
                 std::span(record.numbers).subspan(first_of_campaign()));
}

void RecordLayout::note(const solver::State& state, const stochastic::Population& population,
                        const scenario::RunConfig& run, std::size_t replicate,
                        Record& record) const {
  const std::size_t time =
      std::ranges::lower_bound(times, state.time * (1 - 1e-11)) - times.begin();
  note_zones(time, state, population, {run.chance.seed, replicate}, record);
  if (const auto found = std::ranges::lower_bound(island_times, time);
      found != island_times.end() && *found == time)
    note_islands(found - island_times.begin(), state, population, record);
  const std::size_t map = std::ranges::find(map_times, time) - map_times.begin();
  for (std::size_t k = 0; k < lineages.size() && map < map_times.size(); ++k) {
    for (const std::size_t s : lineages[k]) {
      for (const stochastic::NodeCount& node_count : population.node_counts[s]) {
        const std::size_t bit = occupied(map, k, square_of_node[node_count.node]);
        record.bits[bit / 8] = static_cast<char>(record.bits[bit / 8] | 1 << bit % 8);
      }
    }
  }
  if (time + 1 < times.size()) return;
  note_end(state, population, run, record);
  if (has_densities && squares > 0) note_densities(state, population, record);
}

}  // namespace skerry::workflows
