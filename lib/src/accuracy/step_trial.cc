#include "accuracy/step_trial.h"

#include "solver/totals.h"

namespace skerry::accuracy {
namespace {

using Totals = std::vector<std::vector<solver::Total>>;

/// The difference b - a in one zone, divided by the largest of the two domain totals and `least`.
double gap(const std::vector<solver::Total>& a, const std::vector<solver::Total>& b,
           std::size_t zone, double least) {
  const double difference = b[zone].sum - a[zone].sum;
  return difference != 0 ? difference / std::max({a.back().sum, b.back().sum, least}) : 0;
}

/// Extrapolates the differences after up to three steps to the error within `more_steps` further
/// steps. If each step keeps a fixed fraction of the error so far, the increments are geometric.
double built_up(const std::vector<double>& gaps, double more_steps) {
  const double largest =
      std::abs(std::ranges::max(gaps, {}, [](double gap) { return std::abs(gap); }));
  if (gaps.size() < 3 || gaps[1] == gaps[0]) return largest;
  const double kept = std::clamp((gaps[2] - gaps[1]) / (gaps[1] - gaps[0]), 0.0, 1.0);
  return std::max(
      largest, std::abs(gaps[2] + (gaps[2] - gaps[1]) * std::min(kept / (1 - kept), more_steps)));
}

}  // namespace

StepError try_half_steps(solver::Evolution& evolution, const solver::State& state) {
  const solver::DiscreteProblem& problem = evolution.problem();
  const auto totals_of = [&](const solver::State& moment) {
    return solver::zone_totals(*problem.space,
                               std::span(moment.fields).first(problem.system.species()));
  };
  // On a large mesh one step length's factorisation takes half of the memory, so keep only one.
  const auto make_room = [&] {
    if (problem.space->global_nodes > 300'000) evolution.forget_steps();
  };
  solver::State trial = state;
  std::vector<double> times;
  std::vector<std::pair<Totals, Totals>> after;
  while (after.size() < 3 && !evolution.has_ended(trial)) {
    evolution.step(trial);
    times.push_back(trial.time);
    after.emplace_back(totals_of(trial), Totals());
  }
  StepError worst{.time = state.time, .step = trial.last_step};
  if (after.empty()) return worst;
  make_room();
  trial = state;
  for (std::size_t k = 0; k < times.size(); ++k) {
    evolution.step(trial, (trial.time + times[k]) / 2);
    while (trial.time < times[k]) evolution.step(trial, times[k], true);
    after[k].second = totals_of(trial);
  }
  make_room();
  const Totals before = totals_of(state);
  // A nearly absent species, such as an empty stage, is measured against its lineage's total.
  std::vector<double> least(before.size());
  for (const model::SpeciesList& lineage : problem.system.lineages) {
    double total = 0;
    for (const std::size_t s : lineage) total += after.front().first[s].back().sum;
    for (const std::size_t s : lineage) least[s] = 1e-3 * total;
  }
  // At first order, the error is twice the difference from half steps. The Strang scheme also drops
  // to first order when its steps are very long.
  const double factor = problem.config.time.scheme == scenario::Scheme::lie ? 2 : 1.75;
  const double steps_left = (problem.config.time.end - times.back()) / worst.step;
  for (std::size_t s = 0; s < problem.system.species(); ++s) {
    const std::size_t zones = before[s].size() - 1;
    double change = 0;
    for (std::size_t z = 0; z < zones; ++z)
      change += std::abs(gap(before[s], after.front().first[s], z, least[s]));
    // An error in a rate accumulates only until the total has turned over a few times.
    const double more_steps = std::min({steps_left, 3 / change, 100.0});
    double error = 0;
    for (std::size_t z = 0; z < zones; ++z) {
      std::vector<double> gaps;
      gaps.reserve(after.size());
      for (const auto& [coarse, fine] : after) gaps.push_back(gap(coarse[s], fine[s], z, least[s]));
      error += factor * built_up(gaps, more_steps);
    }
    if (error > worst.error) std::tie(worst.error, worst.species) = std::pair(error, s);
  }
  return worst;
}

}  // namespace skerry::accuracy
