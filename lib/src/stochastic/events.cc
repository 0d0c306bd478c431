#include "stochastic/events.h"

#include "solver/impulses.h"
#include "stochastic/channels.h"

namespace skerry::stochastic {
namespace {

/// Each animal in the affected area is exposed with probability `fraction`. Removes up to `most`.
void take(const solver::Impulse& loss, double most, double time, const fem::Discretisation& space,
          Population& population, RandomStream& stream) {
  NodeCounts& node_counts = population.node_counts[loss.species];
  if (node_counts.empty()) return;
  std::vector<double> exposed;
  double all = 0;
  for (const auto& [node, count, marks] : node_counts)
    all += exposed.emplace_back(stream.binomial(count, loss.fraction * loss.share_at(node, space)));
  const auto remove = [&](std::size_t k, double count) {
    count = std::min(count, exposed[k]);
    if (count == 0) return;
    node_counts[k].count -= count;
    population.removed[*loss.control] += count;
    population.note_loss(loss.species, time, node_counts[k].node);
  };
  if (most == HUGE_VAL) {
    for (std::size_t k = 0; k < exposed.size(); ++k) remove(k, exposed[k]);
  } else {
    share_out(
        std::min(most, all), exposed.size(), [&](std::size_t k) { return exposed[k]; },
        Spread::even, stream, remove);
  }
  regroup(node_counts);
}

/// Returns the first time after `time` at which one of the species is known to be alive.
double next_sign_of(const model::SpeciesList& species, const scenario::RunConfig& config,
                    double time) {
  double next = HUGE_VAL;
  const auto note = [&](double sign) {
    if (sign > time * (1 + 1e-11)) next = std::min(next, sign);
  };
  for (const scenario::Control& control : config.controls) {
    if (std::ranges::count(species, control.species) == 0) continue;
    for (const scenario::Catch& known : control.catches) note(known.time);
    if (config.known_totals.empty()) note(control.last_recorded_catch);
  }
  for (const scenario::KnownTotal& known : config.known_totals) {
    if (known.species == species && known.count > 0) note(known.time);
  }
  return next;
}

}  // namespace

Population population_from(const std::vector<solver::Field>& fields,
                           const solver::DiscreteProblem& problem, RandomKey random_key) {
  Population population(problem.config);
  const std::vector<double>& mass = problem.space->mass;
  for (const model::SpeciesList& together : counted_together(problem.config)) {
    RandomStream stream(random_key, RandomUse::start, 0, together.front());
    const auto species_of = [&](std::size_t k) { return together[k / mass.size()]; };
    const auto animals_at = [&](std::size_t k) {
      return mass[k % mass.size()] * fields[species_of(k)][k % mass.size()];
    };
    const double total = solver::total_of(together, *problem.space, fields);
    share_out(
        problem.config.chance.has_poisson_start ? stream.poisson(total) : stream.rounded(total),
        together.size() * mass.size(), animals_at, Spread::independent, stream,
        [&](std::size_t k, double count) {
          population.node_counts[species_of(k)].push_back(
              {static_cast<int>(k % mass.size()), count});
        });
  }
  return population;
}

void keep_later_catches(const solver::State& state, const solver::DiscreteProblem& problem,
                        Population& population) {
  const scenario::RunConfig& config = problem.config;
  for (const model::SpeciesList& together : counted_together(config)) {
    const auto is_absent = [&](std::size_t s) { return population.node_counts[s].empty(); };
    if (!std::ranges::all_of(together, is_absent)) continue;
    const double next = next_sign_of(together, config, state.time);
    const auto comes_first = [&](const scenario::Release& release) {
      return std::ranges::count(together, release.species) > 0 && release.time > state.time &&
             release.time <= next;
    };
    const std::size_t s = std::ranges::max(
        together, {}, [&](std::size_t own) { return std::ranges::max(state.fields[own]); });
    const auto densest = std::ranges::max_element(state.fields[s]);
    if (next == HUGE_VAL || !(*densest > 0) || std::ranges::any_of(config.releases, comes_first))
      continue;
    population.node_counts[s].push_back({static_cast<int>(densest - state.fields[s].begin()), 1});
  }
}

RandomStream stream_for(const solver::Event& event, RandomKey random_key) {
  return {
      random_key, RandomUse::events, event.time,
      2 * event.index + (event.kind == solver::Event::Kind::release ? 0 : 1) + (event.item << 32U)};
}

void apply(const solver::Event& event, const solver::DiscreteProblem& problem, RandomKey random_key,
           bool are_newcomers, Population& population) {
  const std::optional<solver::Impulse> impulse = impulse_of(event, problem);
  if (!impulse || !problem.config.chance.has_individuals(impulse->species)) return;
  RandomStream stream = stream_for(event, random_key);
  if (impulse->control) {
    const double most = impulse->most == HUGE_VAL ? HUGE_VAL : stream.rounded(impulse->most);
    return take(*impulse, most, event.time, *problem.space, population, stream);
  }
  Marks marks{.is_newcomer = are_newcomers};
  if (impulse->age) marks.born = static_cast<float>(event.time - *impulse->age);
  const mesh::NodeWeights& weights = impulse->nodes;
  NodeCounts& node_counts = population.node_counts[impulse->species];
  share_out(
      stream.rounded(impulse->added), weights.size(),
      [&](std::size_t k) { return weights[k].second; }, Spread::independent, stream,
      [&](std::size_t k, double count) {
        node_counts.push_back({weights[k].first, count, marks});
      });
  regroup(node_counts);
}

void take_quotas(const solver::DiscreteProblem& problem, const solver::Span& span,
                 Population& population, RandomStream& stream) {
  for (const solver::Impulse& quota : quota_impulses(span, problem)) {
    const scenario::Control& control = problem.config.controls[*quota.control];
    const auto due_by = [&](double time) {
      return std::floor(control.amount * (time - control.period.from) + population.quota_lead);
    };
    const double due = due_by(span.start + span.length) - due_by(span.start);
    if (due > 0) take(quota, due, span.middle(), *problem.space, population, stream);
  }
}

}  // namespace skerry::stochastic
