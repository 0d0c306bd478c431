#include "stochastic/densities.h"

namespace skerry::stochastic {
namespace {

using formula::Expression;

void hold(const scenario::RunConfig& config, std::size_t s, solver::ZoneSystem& zone) {
  const Expression zero = zone.rates[s].constant(0);
  zone.kinetics[s] = {zero, zero, zero};
  zone.rates[s] = zone.diffusivity[s] = zone.initial[s] = zero;
  // Land that never holds the species still makes seams for its predators.
  if (!zone.lethal[s].is_constant()) zone.lethal[s] = zero;
  solver::Mobility& mobility = zone.mobilities[s].front();
  mobility.sensitivities.clear();
  for (Expression* const part : mobility.parts()) *part = zero;
  mobility.preference = zero.constant(1);
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    if (config.controls[c].species == s) zone.control_rates[c] = zero;
  }
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    if (config.shores[k].species == s) zone.shores[k].inflow = zone.shores[k].loss = zero;
  }
}

}  // namespace

solver::ModelInstance holding(solver::ModelInstance run, const model::SpeciesList& held) {
  const auto is_held = [&](std::size_t s) { return std::ranges::count(held, s) > 0; };
  const auto has_held = [&](const model::SpeciesList& set) {
    return std::ranges::any_of(set, is_held);
  };
  scenario::RunConfig& config = run.config;
  for (solver::ZoneSystem& zone : run.system.zones) {
    for (const std::size_t s : held) hold(config, s, zone);
    zone.deaths.clear();
    std::erase_if(zone.kept_sums, has_held);
  }
  for (model::SpeciesList& set : run.system.compartments) std::erase_if(set, is_held);
  std::erase_if(run.system.compartments,
                [](const model::SpeciesList& set) { return set.size() < 2; });
  if (run.system.taxis && is_held(run.system.taxis->follower))
    run.system.taxis->follower = run.system.fields();  // no field
  for (scenario::Release& release : config.releases)
    release.count *= is_held(release.species) ? 0 : 1;
  for (scenario::Shore& shore : config.shores)
    shore.is_lethal = shore.is_lethal && !is_held(shore.species);
  for (scenario::Movement& movement : config.movements) {
    if (is_held(movement.species)) movement = {movement.species};
  }
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    if (!is_held(config.controls[c].species)) continue;
    config.controls[c].amount = 0;
    for (mesh::NodeWeights& reach : run.supports.traps[c]) reach.clear();
  }
  return run;
}

bool is_undisturbed(const solver::Evolution& evolution, double time) {
  const solver::DiscreteProblem& problem = evolution.problem();
  const scenario::RunConfig& config = problem.config;
  const auto is_ahead = [&](double event) { return event > time && event <= config.time.end; };
  std::vector<Expression> formulas;
  for (const solver::ZoneSystem& zone : problem.system.zones) {
    std::ranges::copy(zone.rates, std::back_inserter(formulas));
    formulas.push_back(zone.taxis_sensitivity);
    for (const solver::ShoreFormulas& shore : zone.shores)
      formulas.insert(formulas.end(), {shore.inflow, shore.loss});
    for (const std::vector<solver::Mobility>& by_band : zone.mobilities) {
      solver::Mobility mobility = by_band.front();
      for (const Expression* const part : mobility.parts()) formulas.push_back(*part);
    }
  }
  return config.ages.empty() &&
         std::ranges::none_of(formulas, [](Expression e) { return e.depends(formula::on_time); }) &&
         std::ranges::none_of(config.releases, is_ahead, &scenario::Release::time) &&
         std::ranges::none_of(config.fences,
                              [&](const scenario::Fence& fence) {
                                return is_ahead(fence.period.from) || is_ahead(fence.period.to);
                              }) &&
         std::ranges::none_of(config.controls, [&](const scenario::Control& control) {
           return !config.chance.has_individuals(control.species) && control.period.to > time;
         });
}

}  // namespace skerry::stochastic
