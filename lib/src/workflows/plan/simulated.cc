#include "workflows/plan/simulated.h"

#include "support/limits.h"
#include "support/threads.h"
#include "workflows/plan/individuals.h"
#include "workflows/replicates/campaign_record.h"
#include "workflows/replicates/replicates.h"

namespace skerry::workflows::planning {
namespace {

FunctionalValues simulated_figures(const setup::CompiledScenario& compiled, const Bound& bound,
                                   double year) {
  const scenario::Goal& goal = *compiled.scenario().planning.goal;
  solver::ModelInstance run = compiled.instantiate_between(bound.values, bound.courses);
  if (run.config.chance.step) run.config.time.set_step(run.config.chance.step);
  const double end = run.config.time.end;
  const std::size_t count = run.config.chance.replicates;
  const stochastic::Target target(
      solver::DiscreteProblem(run, compiled.mesh().discrete_space, compiled.zoned().map_variables),
      eradicated_lineage(compiled));
  Replicates replicates(compiled, std::move(run), {bound.values, bound.courses});
  FunctionalValues figures(first_year_figure +
                           static_cast<std::size_t>(std::ceil(end / year - 1e-9)));
  double successes = 0;
  double left = 0;
  const auto observe = [&](const solver::State& state, const stochastic::Population& population) {
    if (state.time < end) return;
    const scenario::RunConfig& config = replicates.config();
    successes += target.chance_of_none(population);
    left += target.animals_in(population);
    const solver::State accounts = accounts_of(state, population);
    for (const solver::CostEntry& entry :
         solver::cost_entries(config, end, accounts.stops, accounts.used)) {
      figures[cost_figure] += entry.cost * std::pow(1 + goal.discount, -entry.time / config.year);
      figures[labour_figure] += entry.person_days;
      figures[std::min(
          first_year_figure + static_cast<std::size_t>(entry.time / year * (1 + 1e-11)),
          figures.size() - 1)] += entry.cost;
    }
  };
  for (std::size_t k = 0; k < count; ++k)
    without_subnormals([&] { replicates.run(limits::replicates + k, observe); });
  for (double& figure : figures) figure /= static_cast<double>(count);
  // Plans that never succeed are ranked by the animals that they leave.
  figures[outcome_figure] = successes > 0
                                ? std::log(static_cast<double>(count) / successes)
                                : std::log(2 * static_cast<double>(count)) + std::log1p(left);
  return figures;
}

}  // namespace

FunctionalValues SimulatedScores::of(const setup::CompiledScenario& compiled, const Plan& plan,
                                     const Bound& bound, double year) {
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = known_.find(plan); found != known_.end()) return found->second;
  }
  FunctionalValues figures = simulated_figures(compiled, bound, year);
  const std::scoped_lock lock(mutex_);
  return known_[plan] = std::move(figures);
}

}  // namespace skerry::workflows::planning
