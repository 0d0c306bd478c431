#include "workflows/replicates/stride.h"

#include "solver/totals.h"

#include <fmt/format.h>
#include "numerics/refinement.h"

namespace skerry::workflows {
namespace {

/// In nodes x steps. For a smaller run, trying longer steps costs more than it saves.
constexpr double least_work = 2e6;

constexpr double allowed_change = 0.005;

/// The floor of the denominator of a relative error. Smaller totals affect no probability.
constexpr double fewest_animals = 1e-3;

/// Returns the deterministic total of each species in each zone, at each output time.
std::vector<double> totals_with(const setup::CompiledScenario& compiled, double step) {
  solver::ModelInstance run = compiled.instantiate();
  run.config.time.set_step(step);
  solver::Evolution evolution = compiled.evolution(std::move(run));
  std::vector<double> totals;
  for (solver::State state = evolution.start(); !evolution.has_ended(state);) {
    evolution.step(state);
    if (!evolution.is_output_time(state.time)) continue;
    const auto species = std::span(state.fields).first(compiled.config().species());
    for (const auto& by_zone : solver::zone_totals(*evolution.problem().space, species)) {
      for (const solver::Total& total : by_zone) totals.push_back(total.sum);
    }
  }
  return totals;
}

}  // namespace

std::optional<double> replicates_step(const setup::CompiledScenario& compiled,
                                      const Notify& notify) {
  const scenario::RunConfig& config = compiled.config();
  const std::optional<double> own = config.time.step;
  if (config.chance.step) return config.chance.step;
  // A trial run ignores Years, and longer steps gain little if all species are individuals.
  if (!own || !config.chance.years.empty() ||
      config.chance.individuals.size() == config.species() || 2 * *own > config.output.every ||
      static_cast<double>(compiled.mesh().discrete_space->space.owned) * config.time.end / *own <
          least_work)
    return own;
  const std::vector<double> exact = totals_with(compiled, *own);
  double step = *own;
  double change = 0;
  const auto doubled = [&](double shorter) {
    // At second order, doubling the step at least triples the change. Skip a trial that must fail.
    return 2 * shorter <= config.output.every && 3 * change <= allowed_change
               ? std::optional(2 * shorter)
               : std::nullopt;
  };
  numerics::coarsen_while(allowed_change, 60, step, doubled, [&](double longer) {
    const std::vector<double> tried = totals_with(compiled, longer);
    double worst = 0;
    for (std::size_t k = 0; k < exact.size(); ++k) {
      const double error = std::abs(tried[k] - exact[k]) / std::max(exact[k], fewest_animals);
      worst = error <= worst ? worst : std::fmin(error, 1);
    }
    if (worst <= allowed_change) change = worst;
    return worst;
  });
  if (step > *own)
    notify(fmt::format(
        "The replicates take steps of {:g}, which change no total of the deterministic run by more "
        "than {:.2g}%. To choose their step, set Chance/Step.",
        step, 100 * change));
  return step;
}

}  // namespace skerry::workflows
