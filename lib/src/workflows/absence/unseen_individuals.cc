#include "workflows/absence/unseen_individuals.h"

#include "workflows/replicates/experiment.h"

namespace skerry::workflows {
namespace {

/// A replicate that the surveys would so surely have found need not be followed further.
constexpr double least_weight = 1e-9;
constexpr std::size_t fewest_lines = 200;

/// How the replicates of one experiment begin.
struct Line {
  std::size_t round = 0;
  bool is_cleared = false;              ///< the scenario's own animals are taken away
  const Whereabouts* animal = nullptr;  ///< if not null, one is then added
};

template <class Weights>
std::size_t drawn_from(const Weights& weights, RandomStream& stream) {
  return pick(weights.size(), stream.uniform(), [&](std::size_t k) { return weights[k]; });
}

void add_animal(const SurveySeries& series, const Whereabouts& animal,
                const stochastic::Simulator& simulator, RandomStream& stream,
                stochastic::SimulatorState& current) {
  const scenario::RunConfig& config = simulator.problem().config;
  stochastic::NodeCount one{static_cast<int>(drawn_from(animal.places, stream)), 1};
  for (const auto& [method, shares] : animal.traits) {
    if (config.methods[method].has_traits())
      one.marks.traits[config.trait_slot(method)] =
          static_cast<std::uint8_t>(1 + drawn_from(shares, stream));
  }
  current.population.node_counts[series.species.back()] = {one};
  simulator.marking().draw_sexes_and_ages(current.population, current.state.time, stream);
}

/// Returns the probabilities that the zones are clear, and that a round's surveys find nothing.
std::array<double, 2> survey_population(const SurveySeries& series,
                                        const SurveySeries::Round& round,
                                        std::span<const std::size_t> variants,
                                        const stochastic::Simulator& simulator,
                                        RandomStream& stream, stochastic::Population& population) {
  const solver::DiscreteProblem& problem = simulator.problem();
  std::array<double, 2> chances = {1, 1};
  for (const std::size_t s : series.species) {
    stochastic::NodeCounts& node_counts = population.node_counts[s];
    for (const std::size_t k : round.surveys)
      simulator.marking().draw_traits(*series.detections[k].survey->devices.method, node_counts,
                                      stream);
    regroup(node_counts);
    for (const auto& [node, count, marks] : node_counts) {
      double missed = 1;
      for (const std::size_t k : round.surveys) {
        const scenario::Control& devices = series.detections[k].survey->devices;
        const std::size_t trait = problem.config.has_traits(devices)
                                      ? marks.traits[problem.config.trait_slot(*devices.method)] - 1
                                      : 0;
        missed *= 1 - double{series.detections[k]
                                 .variants[variants[k]]
                                 .chances[trait][problem.space->global_node[node]]};
      }
      chances[0] *= std::pow(1 - series.inside[node], count);
      chances[1] *= std::pow(1 - series.inside[node] * (1 - missed), count);
    }
  }
  return chances;
}

/// Returns the first three members of Odds for each round.
tasks::Numbers follow_line(const SurveySeries& series, const Line& line, std::size_t replicate,
                           Replicates& replicates) {
  stochastic::Simulator& simulator = replicates.simulator_for(replicate);
  const auto ignore = [](const solver::State& /*state*/,
                         const stochastic::Population& /*population*/) {};
  stochastic::SimulatorState current = simulator.start(replicates.key_of(replicate), ignore);
  RandomStream stream(current.random_key, RandomUse::surveying, 0);
  std::vector<std::size_t> variants;
  for (const Detection& detection : series.detections)
    variants.push_back(pick(detection.variants.size(), stream.uniform(),
                            [&](std::size_t v) { return detection.variants[v].weight; }));
  const auto clear = [&] {
    for (const std::size_t s : series.species) current.population.node_counts[s].clear();
  };
  if (line.is_cleared) clear();
  tasks::Numbers numbers(3 * series.rounds.size());
  double weight = 1;
  for (std::size_t r = line.round; r < series.rounds.size() && weight > least_weight; ++r) {
    simulator.advance(current, series.rounds[r].time, ignore);
    if (r == line.round && line.is_cleared) {
      clear();
      if (line.animal != nullptr) add_animal(series, *line.animal, simulator, stream, current);
      current.event_rate.reset();
      current.is_at_rest = false;
    }
    const auto [is_clear, is_missed] = survey_population(series, series.rounds[r], variants,
                                                         simulator, stream, current.population);
    numbers[3 * r] = weight * is_clear;
    numbers[3 * r + 1] = weight * (1 - is_clear);
    numbers[3 * r + 2] = weight * (is_missed - is_clear);
    weight *= is_missed;
  }
  return numbers;
}

}  // namespace

std::vector<Odds> odds_from_individuals(const setup::CompiledScenario& compiled,
                                        const SurveySeries& series, const UnseenAnimal& animal,
                                        std::optional<double> step, tasks::TaskRunner& runner) {
  if (series.rounds.front().time < compiled.config().chance.from * (1 - 1e-11))
    refuse(series.first().devices.place,
           "this survey is made before the individuals begin, at the last catch, the end of the "
           "fit or Chance/From. Give only the surveys after that.");
  std::vector<Odds> odds(series.rounds.size());
  const std::size_t most = affordable_replicates(compiled);
  const auto add = [&](const Line& line, double weight, std::size_t count) {
    const auto course = [&](std::size_t replicate, Replicates& replicates) {
      return follow_line(series, line, replicate, replicates);
    };
    const Frequencies found = perform(
        {compiled, {}, {}, step, course}, count,
        [](const Frequencies& own) { return own.are_known_within(wanted_error / 2); }, runner);
    for (std::size_t r = 0; r < odds.size(); ++r) {
      odds[r].absent += weight * found.mean(3 * r);
      odds[r].present_before += weight * found.mean(3 * r + 1);
      odds[r].present += weight * found.mean(3 * r + 2);
      if (line.round == 0) odds[r].replicates = static_cast<double>(found.replicates);
    }
  };
  if (series.prior) add({0, true}, *series.prior, most);
  add({0, series.prior.has_value(), &animal.survivor}, 1 - series.prior.value_or(0), most);
  // A newcomer turns a part of the clear land's probability into a line of its own.
  for (std::size_t r = 1; r < odds.size(); ++r) {
    const double arrived = odds[r].absent * series.rounds[r].reinvasion;
    if (arrived == 0) continue;
    for (Odds& later : std::span(odds).subspan(r))
      later.absent = std::max(later.absent - arrived, 0.0);
    add({r, true, &animal.newcomer}, arrived, std::max(most / odds.size(), fewest_lines));
  }
  return odds;
}

}  // namespace skerry::workflows
