#include "stochastic/events.h"

#include "support/sorted.h"

namespace skerry::stochastic {
namespace {

void remove(std::size_t control, std::size_t species, NodeCount& node_count, double count,
            double time, Population& population) {
  if (count == 0) return;
  node_count.count -= count;
  population.removed[control] += count;
  population.note_loss(species, time, node_count.node);
}

/// So many animals, or all that there are, from the land that has this share of each node.
void take(double wanted, std::size_t control, std::size_t species,
          const std::function<double(int)>& share_of, double time, Population& population,
          RandomStream& stream) {
  NodeCounts& node_counts = population.node_counts[species];
  if (node_counts.empty()) return;
  std::vector<double> exposed;
  double all = 0;
  for (const auto& [node, count] : node_counts)
    all += exposed.emplace_back(stream.binomial(count, share_of(node)));
  share_out(
      std::min(wanted, all), exposed.size(), [&](std::size_t k) { return exposed[k]; },
      Spread::even, stream,
      [&](std::size_t k, double count) {
        remove(control, species, node_counts[k], std::min(count, exposed[k]), time, population);
      });
  regroup(node_counts);
}

}  // namespace

double share_under(const solver::DiscreteProblem& problem, std::size_t control, int node) {
  const fem::Discretisation& space = *problem.space;
  const std::vector<bool>& zones = problem.system.control_zones[control];
  double outside = 0;
  double inside = 0;
  for (std::size_t z = 0; z < zones.size(); ++z) {
    for (const fem::Share& share : items_with(space.shares[z], &fem::Share::node, node))
      (zones[z] ? inside : outside) += share.mass;
  }
  return inside / (inside + outside);
}

Population population_from(const std::vector<solver::Field>& fields,
                           const solver::DiscreteProblem& problem, RandomKey random_key) {
  Population population(problem.config);
  const std::vector<double>& mass = problem.space->mass;
  for (const scenario::Chance::Individuals& whole : problem.config.chance.individuals) {
    RandomStream stream(random_key, RandomUse::start, 0, whole.species);
    const auto animals_at = [&](std::size_t node) {
      return mass[node] * fields[whole.species][node];
    };
    double total = 0;
    for (std::size_t node = 0; node < mass.size(); ++node) total += animals_at(node);
    share_out(
        problem.config.chance.has_poisson_start ? stream.poisson(total) : stream.rounded(total),
        mass.size(), animals_at, Spread::independent, stream, [&](std::size_t node, double count) {
          population.node_counts[whole.species].push_back({static_cast<int>(node), count});
        });
  }
  return population;
}

void apply(const solver::Event& event, const solver::DiscreteProblem& problem, RandomKey random_key,
           Population& population) {
  const scenario::RunConfig& config = problem.config;
  if (event.kind == solver::Event::Kind::release) {
    const scenario::Release& release = config.releases[event.index];
    if (!config.chance.has_individuals(release.species)) return;
    RandomStream stream(random_key, RandomUse::events, event.time, 2 * event.index);
    const mesh::NodeWeights& weights = problem.supports.releases[event.index];
    NodeCounts& node_counts = population.node_counts[release.species];
    share_out(
        stream.rounded(release.count), weights.size(),
        [&](std::size_t k) { return weights[k].second; }, Spread::independent, stream,
        [&](std::size_t k, double count) {
          node_counts.push_back({weights[k].first, count});
        });
    regroup(node_counts);
  } else if (event.kind == solver::Event::Kind::fraction) {
    const scenario::Control& control = config.controls[event.index];
    RandomStream stream(random_key, RandomUse::events, event.time, 2 * event.index + 1);
    for (NodeCount& node_count : population.node_counts[control.species]) {
      const double chance = control.amount * share_under(problem, event.index, node_count.node);
      remove(event.index, control.species, node_count, stream.binomial(node_count.count, chance),
             event.time, population);
    }
    regroup(population.node_counts[control.species]);
  } else if (event.kind == solver::Event::Kind::known_catch) {
    const scenario::Catch& known = config.controls[event.index].catches[event.item];
    const mesh::NodeWeights& areas = problem.supports.traps[event.index][known.region];
    RandomStream stream(random_key, RandomUse::events, event.time,
                        2 * event.index + 1 + (event.item << 32U));
    const auto share_in_region = [&](int node) {
      const auto found = items_with(areas, &std::pair<int, double>::first, node);
      return found.empty() ? 0 : std::min(found.front().second / problem.space->mass[node], 1.0);
    };
    take(stream.rounded(known.count), event.index, config.controls[event.index].species,
         share_in_region, event.time, population, stream);
  }
}

void take_quotas(const solver::DiscreteProblem& problem, const solver::Span& span,
                 Population& population, RandomStream& stream) {
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (control.kind != scenario::Control::Kind::quota || !control.period.contains(span.middle()) ||
        population.node_counts[control.species].empty())
      continue;
    const auto due_by = [&](double time) {
      return std::floor(control.amount * (time - control.period.from) + population.quota_lead);
    };
    const double due = due_by(span.start + span.length) - due_by(span.start);
    if (due > 0)
      take(
          due, c, control.species, [&](int node) { return share_under(problem, c, node); },
          span.middle(), population, stream);
  }
}

}  // namespace skerry::stochastic
