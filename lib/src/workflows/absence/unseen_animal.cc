// Where the animal is, its traits and the devices' true g0 and sigma depend on one another once a
// survey has missed it. So each combination of the last two has its own distribution of places.
#include "workflows/absence/unseen_animal.h"

#include "solver/impulses.h"
#include "solver/restrictions.h"
#include "support/random.h"
#include "workflows/absence/survivor_map.h"
#include "workflows/absence/survivor_traits.h"

#include <boost/random/sobol.hpp>

#include <bit>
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

/// One class of the animal for each method, and one variant of the devices for each survey.
struct Combination {
  std::map<std::size_t, std::size_t> traits;
  std::vector<std::size_t> variants;
  double of_survivor = 1;  ///< its probability for the survivor
  double of_newcomer = 1;
  Shares places =
      {};  ///< [owned node] the probability of this combination, that place, and no find
};

/// Returns all combinations or, if there are too many, an evenly spread sample of them.
std::vector<Combination> combinations_of(const SurveySeries& series, const Whereabouts& survivor,
                                         const Whereabouts& newcomer) {
  constexpr std::size_t most_combinations = 150;
  // [method, then survey] The probabilities of its options, for the survivor and for a newcomer.
  std::vector<std::array<Shares, 2>> factors;
  for (const auto& [method, shares] : survivor.traits)
    factors.push_back({shares, newcomer.traits.at(method)});
  for (const Detection& detection : series.detections) {
    Shares weights;
    for (const Detection::Devices& variant : detection.variants) weights.push_back(variant.weight);
    factors.push_back({weights, weights});
  }
  std::size_t count = 1;
  for (const auto& factor : factors)
    count = std::min(count * factor[0].size(), most_combinations + 1);
  const bool is_sampled = count > most_combinations;
  boost::random::sobol sequence(factors.size());
  std::vector<Combination> all(is_sampled ? std::bit_floor(most_combinations) : count);
  std::array<double, 2> sums = {};
  for (std::size_t c = 0; c < all.size(); ++c) {
    auto method = survivor.traits.begin();
    std::size_t digits = c;
    for (const std::array<Shares, 2>& factor : factors) {
      const auto mean = [&](std::size_t k) { return (factor[0][k] + factor[1][k]) / 2; };
      const std::size_t size = factor[0].size();
      const std::size_t k = is_sampled
                                ? pick(size, std::ldexp(static_cast<double>(sequence()), -64), mean)
                                : std::exchange(digits, digits / size) % size;
      all[c].of_survivor *= factor[0][k] / (is_sampled ? mean(k) : 1);
      all[c].of_newcomer *= factor[1][k] / (is_sampled ? mean(k) : 1);
      if (method == survivor.traits.end()) {
        all[c].variants.push_back(k);
      } else {
        all[c].traits[(method++)->first] = k;
      }
    }
    sums = {sums[0] + all[c].of_survivor, sums[1] + all[c].of_newcomer};
  }
  for (Combination& own : all) {
    own.of_survivor /= sums[0];
    own.of_newcomer /= sums[1];
  }
  return all;
}

void add_multiple(double factor, const Shares& other, Shares& shares) {
  shares.resize(other.size());
  for (std::size_t k = 0; k < shares.size(); ++k) shares[k] += factor * other[k];
}

double sum_of(const Shares& shares) { return std::reduce(shares.begin(), shares.end()); }

/// Keeps the probability that a round's surveys miss the animal.
void miss(const SurveySeries& series, const SurveySeries::Round& round,
          const fem::Discretisation& space, Combination& own) {
  for (const std::size_t k : round.surveys) {
    const Detection& detection = series.detections[k];
    const std::vector<float>& chances =
        detection.variants[own.variants[k]]
            .chances[own.traits.at(detection.survey->devices.method.value())];
    for (std::size_t node = 0; node < own.places.size(); ++node)
      own.places[node] *= 1 - double{chances[space.global_node[node]]};
  }
}

/// Moves the animal's distribution as a density of one animal, among the other species of `state`.
void move_on(const SurveySeries& series, solver::Evolution& evolution, double until,
             solver::State& state, Shares& places) {
  const fem::Discretisation& space = *evolution.problem().space;
  const double weight = normalise(places);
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
  for (double& place : places) place *= weight;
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
  for (const Detection& detection : series.detections) {
    const std::size_t method = *detection.survey->devices.method;
    Shares usual;
    for (const solver::TraitClass& trait : detection.traits) usual.push_back(trait.share);
    if (newcomer.traits.emplace(method, usual).second)
      survivor.traits[method] = traits_of_survivor(compiled, detection, map, usual);
  }

  solver::Evolution alone =
      compiled.evolution(without_arrivals(compiled.instantiate(), series.species));
  std::vector<Combination> combinations = combinations_of(series, survivor, newcomer);
  double absent = series.prior.value_or(0.5);
  for (Combination& own : combinations)
    add_multiple((1 - absent) * own.of_survivor, survivor.places, own.places);
  for (const SurveySeries::Round& round : series.rounds) {
    const solver::State before = state;
    const double arrived = absent * round.reinvasion;
    Odds& now = odds.emplace_back(Odds{absent -= arrived});
    for (Combination& own : combinations) {
      if (round.time > start) move_on(series, alone, round.time, state = before, own.places);
      add_multiple(arrived * own.of_newcomer, newcomer.places, own.places);
      now.present_before += sum_of(own.places);
      miss(series, round, space, own);
      now.present += sum_of(own.places);
    }
  }
  for (const Combination& own : combinations) add_multiple(1, own.places, places);
  if (normalise(places) == 0) places = survivor.places;
}

}  // namespace skerry::workflows
