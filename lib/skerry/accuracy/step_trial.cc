#include <skerry/accuracy/step_trial.h>

#include <skerry/solver/totals.h>

namespace skerry::accuracy {
namespace {

using Totals = std::vector<std::vector<solver::Total>>;

/// The sum over the zones of the difference, as a share of the larger whole.
double gap(const std::vector<solver::Total>& a, const std::vector<solver::Total>& b) {
  double sum = 0;
  for (std::size_t z = 0; z + 1 < a.size(); ++z) sum += std::abs(a[z].sum - b[z].sum);
  return sum > 0 ? sum / std::max(a.back().sum, b.back().sum) : 0;
}

}  // namespace

StepError try_half_steps(solver::Evolution& evolution, const solver::State& state) {
  const solver::Problem& problem = evolution.problem();
  const auto totals_of = [&](const solver::State& moment) {
    return solver::zone_totals(*problem.space,
                               std::span(moment.fields).first(problem.system.species()));
  };
  solver::State whole = state;
  solver::State halves = state;
  std::vector<std::pair<Totals, Totals>> after;
  while (after.size() < 2 && !evolution.has_ended(whole)) {
    evolution.step(whole);
    evolution.step(halves, (halves.time + whole.time) / 2);
    while (halves.time < whole.time) evolution.step(halves, whole.time, true);
    after.emplace_back(totals_of(whole), totals_of(halves));
  }
  StepError worst{.time = state.time, .step = whole.last_step};
  if (after.empty()) return worst;
  const Totals before = totals_of(state);
  // Halving leaves a quarter of the error, or half of it at first order.
  const double factor = problem.scenario.time.scheme == scenario::Scheme::lie ? 2 : 1.5;
  const double steps_left = (problem.scenario.time.end - state.time) / whole.last_step;
  for (std::size_t s = 0; s < problem.system.species(); ++s) {
    const double first = gap(after.front().first[s], after.front().second[s]);
    const double second = gap(after.back().first[s], after.back().second[s]);
    // If each step keeps a share of the error so far, it builds up as a geometric series. But an
    // error in a rate tells only for as long as the total takes to change a few times over.
    const double kept = std::clamp(second / first - 1, 0.0, 1.0);
    const double lasts = 3 / gap(before[s], after.front().first[s]);
    const double built_up =
        first * std::min({1 / (1 - kept), steps_left, std::max(lasts, 1.0), 100.0});
    const double error = factor * std::max({first, second, first > 0 ? built_up : 0});
    if (error > worst.error) std::tie(worst.error, worst.species) = std::pair(error, s);
  }
  return worst;
}

}  // namespace skerry::accuracy
