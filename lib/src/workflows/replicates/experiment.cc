#include "workflows/replicates/experiment.h"

#include "support/threads.h"

namespace skerry::workflows {
namespace {

constexpr std::size_t first_round = 100;
/// Few, because each task has to set up its own equations.
constexpr std::size_t tasks_in_a_round = 8;

void add(const tasks::Numbers& numbers, tasks::Numbers& sums) {
  sums.resize(numbers.size());
  std::ranges::transform(numbers, sums, sums.begin(), std::plus());
}

tasks::Numbers sums_over(const Experiment& experiment, std::size_t first, std::size_t last) {
  const Variation& variation = experiment.variation;
  solver::ModelInstance run =
      variation.values.empty() && variation.courses.empty()
          ? experiment.compiled.instantiate()
          : experiment.compiled.instantiate_between(variation.values, variation.courses);
  run.config.time.set_step(experiment.step);
  const double end = run.config.time.end;
  Replicates replicates(experiment.compiled, std::move(run), variation);
  tasks::Numbers sums;
  for (std::size_t replicate = first; replicate < last; ++replicate) {
    without_subnormals([&] {
      if (experiment.course) return add(experiment.course(replicate, replicates), sums);
      replicates.run(replicate,
                     [&](const solver::State& state, const stochastic::Population& population) {
                       if (state.time >= end)
                         add(experiment.outcome(replicate, state, population), sums);
                     });
    });
  }
  return sums;
}

}  // namespace

double Frequencies::error(std::size_t k) const {
  const auto count = static_cast<double>(replicates + 4);
  const double share = (sums[k] + 2) / count;
  return std::sqrt(share * (1 - share) / count);
}

bool Frequencies::are_known_within(double wanted) const {
  for (std::size_t k = 0; k < sums.size(); ++k) {
    if (error(k) > wanted) return false;
  }
  return true;
}

std::size_t affordable_replicates(const setup::CompiledScenario& compiled) {
  const std::size_t nodes = compiled.mesh().discrete_space->space.owned;
  // The variance p (1 - p) is at most 1/4, so this many give the target error for any p.
  const auto enough = static_cast<std::size_t>(0.25 / (wanted_error * wanted_error));
  return std::max(compiled.config().chance.replicates,
                  nodes == 1 ? enough : std::min(enough / 4, 200'000 / nodes));
}

Frequencies perform(const Experiment& experiment, std::size_t most,
                    const std::function<bool(const Frequencies&)>& is_enough,
                    tasks::TaskRunner& runner) {
  Frequencies found;
  do {
    const std::size_t first = found.replicates;
    const std::size_t count = std::min(std::max(first / 2, first_round), most - first);
    const std::size_t tasks = std::min(tasks_in_a_round, count);
    for (const tasks::Numbers& sums : runner.map(tasks, [&](std::size_t k) {
           return sums_over(experiment, first + k * count / tasks, first + (k + 1) * count / tasks);
         }))
      add(sums, found.sums);
    found.replicates += count;
  } while (found.replicates < most && !is_enough(found));
  return found;
}

}  // namespace skerry::workflows
