// The animal's place, its traits and the devices' true g0 and sigma are kept as separate
// distributions, and each is updated by Bayes's rule when a survey misses.
#include "workflows/absence/unseen_animal.h"

#include "solver/impulses.h"
#include "solver/restrictions.h"
#include "workflows/absence/survivor_map.h"
#include "workflows/absence/survivor_traits.h"

#include <numeric>

namespace skerry::workflows {
namespace {

using Shares = std::vector<double>;

/// Scales the shares to add up to 1, unless they are all 0. Returns their sum.
double normalise(Shares& shares) {
  const double sum = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share /= sum > 0 ? sum : 1;
  return sum;
}

void mix_in(const Shares& other, double weight, Shares& shares) {
  for (std::size_t k = 0; k < shares.size(); ++k)
    shares[k] = std::lerp(shares[k], other[k], weight);
}

Shares traits_of_survivor(const setup::CompiledScenario& compiled, const Detection& detection,
                          const SurvivorMap& map, const Shares& usual) {
  const SurvivorTraits survivor_traits(compiled, *detection.survey);
  const Shares weights = map.shares_of(detection.homes);
  Shares shares(usual.size());
  for (std::size_t h = 0; h < weights.size(); ++h) {
    const std::span<const double> own = survivor_traits.at(detection.homes[h]);
    for (std::size_t k = 0; k < shares.size(); ++k) shares[k] += weights[h] * own[k];
  }
  return normalise(shares) > 0 ? shares : usual;
}

/// Updates the three distributions for a survey that finds nothing, and returns its probability.
double miss(const Detection& detection, const fem::Discretisation& space, Shares& places,
            Shares& traits, Shares& variants) {
  std::array updated = {Shares(places.size()), Shares(traits.size()), Shares(variants.size())};
  for (std::size_t v = 0; v < variants.size(); ++v) {
    for (std::size_t k = 0; k < traits.size(); ++k) {
      for (std::size_t node = 0; node < places.size(); ++node) {
        const double joint =
            variants[v] * traits[k] * places[node] *
            (1 - double{detection.variants[v].chances[k][space.global_node[node]]});
        updated[0][node] += joint;
        updated[1][k] += joint;
        updated[2][v] += joint;
      }
    }
  }
  double chance = 0;
  for (Shares& own : updated) chance = normalise(own);
  if (chance > 0) std::tie(places, traits, variants) = std::tie(updated[0], updated[1], updated[2]);
  return chance;
}

/// Moves the animal's distribution as a density of one animal, among the other species of `state`.
void move_on(const SurveySeries& series, solver::Evolution& evolution, double until,
             solver::State& state, Shares& places) {
  const fem::Discretisation& space = *evolution.problem().space;
  for (const std::size_t s : series.species) {
    for (std::size_t node = 0; node < space.owned; ++node)
      state.fields[s][node] = s == series.species.back() ? places[node] / space.mass[node] : 0;
  }
  solver::scale_species(series.species, 1, evolution.problem(), state);
  state.peak_norms.clear();
  state.wanted_step = 0;
  while (state.time < until * (1 - 1e-11)) evolution.step(state, until);
  Shares moved(places.size());
  for (const std::size_t s : series.species) {
    for (std::size_t node = 0; node < space.owned; ++node)
      moved[node] += series.inside[node] * space.mass[node] * state.fields[s][node];
  }
  if (normalise(moved) > 0) places = std::move(moved);
}

}  // namespace

UnseenAnimal::UnseenAnimal(const setup::CompiledScenario& compiled, const SurveySeries& series) {
  const fem::Discretisation& space = compiled.mesh().discrete_space->space;
  const double start = series.rounds.front().time;
  solver::Evolution ordinary = compiled.evolution(compiled.instantiate());
  solver::State state = ordinary.start();
  // A Quota or a Fraction can take a density to 0 although real animals would survive.
  std::vector<solver::Field> densities = state.fields;
  while (state.time < start * (1 - 1e-11)) {
    ordinary.step(state, start);
    if (solver::total_of(series.species, space, state.fields) > 1e-250) densities = state.fields;
  }
  std::vector<solver::Field> risks;
  if (!compiled.config().absence.risk.value.empty()) {
    solver::Field risk(solver::field_size(space));
    ordinary.problem()
        .at_nodes([](const solver::ZoneSystem& zone) { return zone.risk; },
                  compiled.zoned().map_variables)
        .evaluate({}, start, risk);
    densities = risks = std::vector(densities.size(), risk);
  }
  const SurvivorMap map(compiled, series.first(), series.zones, densities);
  survivor.places = map.at_nodes();
  newcomer.places = SurvivorMap(compiled, series.first(), series.zones, risks).at_nodes();
  std::vector<Shares> usual_variants;
  for (const Detection& detection : series.detections) {
    const std::size_t method = *detection.survey->devices.method;
    Shares usual;
    for (const solver::TraitClass& trait : detection.traits) usual.push_back(trait.share);
    if (newcomer.traits.emplace(method, usual).second)
      survivor.traits[method] = traits_of_survivor(compiled, detection, map, usual);
    std::ranges::transform(detection.variants, std::back_inserter(usual_variants.emplace_back()),
                           &Detection::Devices::weight);
  }

  solver::Evolution alone =
      compiled.evolution(without_arrivals(compiled.instantiate(), series.species));
  Whereabouts animal = survivor;
  std::vector<Shares> variants = usual_variants;
  Odds now{series.prior.value_or(0.5), 0, 1 - series.prior.value_or(0.5)};
  for (const SurveySeries::Round& round : series.rounds) {
    if (round.time > start) move_on(series, alone, round.time, state, animal.places);
    const double arrived = now.absent * round.reinvasion;
    now = {now.absent - arrived, now.present + arrived, now.present + arrived};
    if (arrived > 0) {
      mix_in(newcomer.places, arrived / now.present, animal.places);
      for (auto& [method, shares] : animal.traits)
        mix_in(newcomer.traits.at(method), arrived / now.present, shares);
      for (std::size_t k = 0; k < variants.size(); ++k)
        mix_in(usual_variants[k], arrived / now.present, variants[k]);
    }
    for (const std::size_t k : round.surveys)
      now.present *=
          miss(series.detections[k], space, animal.places,
               animal.traits.at(*series.detections[k].survey->devices.method), variants[k]);
    odds.push_back(now);
  }
  places = std::move(animal.places);
}

}  // namespace skerry::workflows
