#include "stochastic/environment.h"
#include <fmt/format.h>
#include <set>

namespace skerry::stochastic {
namespace {

/// A patch with at most this many animals is never simulated in bulk because of their number.
constexpr double always_followed = 1000;

/// A species that jumps is simulated in bulk in all patches once it has more animals than this.
constexpr double flood = 1e7;

/// The cost of a step in bulk, measured in hops: a part per node, and a fixed part.
constexpr double hops_worth_a_node = 20;
constexpr double hops_worth_a_step = 5000;

}  // namespace

void require_few_enough(double animals, const scenario::RunConfig& config, std::size_t species) {
  if (animals > limits::followed_animals)
    throw std::runtime_error(
        fmt::format("over {:g} animals of {} would have to be followed one by one. Leave the "
                    "species a density, "
                    "or begin the individuals later, with Chance/From.",
                    limits::followed_animals, config.model().species[species].name));
}

Environment::Environment(solver::ModelInstance instance,
                         std::shared_ptr<const solver::DiscreteSpace> discrete_space,
                         const solver::MapVariables& map_variables, const model::SpeciesList& focus)
    : problem(std::move(instance), std::move(discrete_space), map_variables),
      channels(problem.config, problem.system, focus),
      habitats(problem.system.species()),
      moves_by_individuals_(
          std::ranges::any_of(problem.config.movements, [&](const scenario::Movement& movement) {
            return !movement.taxis.empty() &&
                   problem.config.chance.has_individuals(movement.species);
          })) {
  const auto reads_individuals = [&](Expression e) {
    return problem.system.with_densities(e, channels.individuals, 0) != e;
  };
  for (const std::size_t s : channels.individuals) {
    habitats[s] = std::make_unique<Habitat>(problem, channels, s, map_variables);
    if (is_read_everywhere(problem.config, problem.system, channels, s))
      read_everywhere_.push_back(s);
    for (std::size_t z = 0; z < problem.system.zones.size(); ++z)
      moves_by_individuals_ = moves_by_individuals_ ||
                              reads_individuals(problem.system.zones[z].lethal[s]) ||
                              reads_individuals(channels.immigration[s][z]);
  }
}

void Environment::spread(const Population& population, std::vector<Field>& fields) {
  for (const std::size_t s : read_everywhere_) {
    std::optional<KernelDensity>& kernel_density = habitats[s]->habitat_operator.kernel_density;
    if (population.node_counts[s].empty() || !kernel_density) {
      std::ranges::fill(fields[s], 0);
      continue;
    }
    kernel_density->set(population.node_counts[s]);
    for (int node = 0; problem.space->owns(node); ++node)
      fields[s][node] = kernel_density->at(node);
  }
}

void Environment::set_densities(const std::vector<Field>& fields, double time) {
  if (&problem.interface_densities.as_seen(fields, time, seen) != &seen) seen = fields;
}

void Environment::find_males(const Population& population) {
  if (!marking.has_sexes()) return;
  for (const std::size_t s : channels.individuals) {
    const Patches& patches = habitats[s]->habitat_operator.patches;
    habitats[s]->has_male.assign(patches.size(), false);
    for (const auto& [node, count, marks] : population.node_counts[s]) {
      if (marks.sex == Marks::Sex::male) habitats[s]->has_male[patches.of_node[node]] = true;
    }
  }
}

void Environment::set_land(double time) {
  for (const std::size_t s : channels.individuals) habitats[s]->habitat_operator.set_land(time);
}

void Environment::choose_bulk(const NodeCounts& node_counts, double length,
                              Habitat& habitat) const {
  const Patches& patches = habitat.habitat_operator.patches;
  const int dimension = problem.space->part.dimension;
  habitat.bulk.assign(patches.size(), dimension == 0 ? 1 : 0);
  if (dimension == 0) return;
  std::vector<double> counts(patches.size());
  for (const auto& [node, count, marks] : node_counts) counts[patches.of_node[node]] += count;
  // Animals with other marks move as another density, and those with a subcell would lose it.
  double densities = 0;
  const auto count_densities = [&] {
    std::set<Marks> kinds;
    for (const NodeCount& entry : node_counts) {
      if (entry.marks.subcell != 0) return HUGE_VAL;
      kinds.insert(entry.marks);
    }
    return static_cast<double>(kinds.size());
  };
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const double hops = habitat.hops.hop_rates[p] * length;
    const auto nodes = static_cast<double>(patches.nodes[p].size());
    const double steps_worth =
        counts[p] * (1 + hops) / (hops_worth_a_node * nodes + hops_worth_a_step);
    const bool are_many = counts[p] > always_followed && steps_worth > 1;
    if (are_many && densities == 0) densities = count_densities();
    const bool is_crowded = are_many && steps_worth > densities;
    habitat.bulk[p] = is_crowded || (counts[p] > 0 && is_stirred(hops, nodes, dimension)) ? 1 : 0;
  }
}

void Environment::prepare(const Population& population, const Span& span) {
  set_land(span.middle());
  if (moves_by_individuals_) spread(population, seen);
  for (const std::size_t s : channels.individuals) {
    Habitat& habitat = *habitats[s];
    habitat.habitat_operator.set_movement(span, seen);
    habitat.hazards.set_time(span);
    if (problem.space->part.dimension > 0)
      habitat.hops.update(*problem.discrete_space, habitat.habitat_operator, habitat.hazards);
  }
  choose_bulk(population, span);
}

void Environment::choose_bulk(const Population& population, const Span& span) {
  for (const std::size_t s : channels.individuals) {
    const bool may_flood =
        problem.config.has_jumps(s) && count_of(population.node_counts[s]) > flood;
    choose_bulk(population.node_counts[s], span.length / 2, *habitats[s]);
    if (may_flood) std::ranges::fill(habitats[s]->bulk, 1);
  }
}

}  // namespace skerry::stochastic
