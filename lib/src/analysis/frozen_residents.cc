#include "analysis/frozen_residents.h"
#include "solver/traps/sessions.h"
#include "solver/traps/trapping.h"

namespace skerry::analysis {
namespace {

using formula::Expression;

template <class List>
void erase_at(List& list, std::size_t k) {
  list.erase(list.begin() + static_cast<std::ptrdiff_t>(k));
}

/// The species and its groups become plain fields.
void drop_ages(solver::ModelInstance& run, std::size_t a) {
  const std::size_t s = run.config.ages[a].species;
  run.system.mobility_bands[s] = {};
  erase_at(run.config.ages, a);
  erase_at(run.system.vital_bands, a);
  erase_at(run.system.age_formulas, a);
  for (solver::ZoneSystem& zone : run.system.zones) {
    zone.mobilities[s].resize(1);
    erase_at(zone.vitals, a);
    erase_at(zone.typed_vitals, a);
  }
}

/// Each trap is set from 0 to `end`, for as many nights a year as it is at `time`.
void hold_traps(scenario::Control& control, double time, double end) {
  for (scenario::Trap& trap : control.traps) {
    trap.nights = solver::Sessions(control, trap).pace_at(time) * end;
    trap.from = 0;
    trap.to = end;
  }
  if (control.traps.empty()) return;
  control.period = {};
  control.every = 0;
}

void hold_zone(solver::ZoneSystem& zone, const scenario::RunConfig& config,
               const std::vector<bool>& lives, double time) {
  const Expression zero = zone.initial.front().constant(0);
  const auto hold = [&](Expression& e, std::size_t field) {
    e = lives[field] ? solver::at_time(e, time) : zero;
  };
  zone.gains.clear();
  zone.kept_sums.clear();
  zone.taxis_sensitivity = zero;
  for (std::size_t s = 0; s < config.species(); ++s) {
    auto& [source, growth, crowding] = zone.kinetics[s];
    for (Expression* const e : {&source, &growth, &crowding, &zone.rates[s], &zone.lethal[s]})
      hold(*e, config.species_of_group(s));
  }
  for (std::size_t f = 0; f < zone.mobilities.size(); ++f) {
    hold(zone.diffusivity[f], f);
    for (solver::Mobility& mobility : zone.mobilities[f]) {
      for (Expression* const e : mobility.parts()) hold(*e, f);
      if (!lives[f]) mobility.preference = zero.constant(1);
    }
  }
  for (std::size_t a = 0; a < zone.vitals.size(); ++a) {
    for (solver::Vitals& vitals : zone.vitals[a]) {
      for (Expression* const e : vitals.parts()) hold(*e, config.ages[a].species);
    }
  }
  for (std::size_t c = 0; c < config.controls.size(); ++c)
    hold(zone.control_rates[c], config.controls[c].species);
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    zone.shores[k].inflow = zero;
    hold(zone.shores[k].loss, config.shores[k].species);
  }
}

}  // namespace

void hold_still(solver::ModelInstance& run, const model::SpeciesList& lineage, double time) {
  scenario::RunConfig& config = run.config;
  std::vector<bool> lives(run.system.fields());
  for (const std::size_t s : lineage) lives[s] = true;
  for (std::size_t a = config.ages.size(); a-- > 0;) {
    if (!lives[config.ages[a].species]) drop_ages(run, a);
  }
  for (solver::ZoneSystem& zone : run.system.zones) hold_zone(zone, config, lives, time);
  run.system.compartments.clear();
  if (run.system.taxis && !lives[run.system.taxis->follower]) run.system.taxis.reset();
  config.releases.clear();
  run.supports.releases.clear();
  for (scenario::Control& control : config.controls) {
    control.amount = 0;
    control.catches.clear();
    if (!lives[control.species]) control.traps.clear();
    hold_traps(control, time, 2 * config.time.end);
  }
  for (scenario::Fence& fence : config.fences)
    fence.period = {fence.period.contains(time) ? 0 : HUGE_VAL, HUGE_VAL};
}

Pace pace_for(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables,
              const solver::State& residents, const Invader& invader) {
  const solver::EquationSystem& system = problem.system;
  std::vector<std::vector<Expression>> outputs;
  for (const solver::ZoneSystem& zone : system.zones) {
    std::vector<Expression>& list = outputs.emplace_back();
    for (const auto& row : rates_while_rare(system, zone, problem.config, invader))
      list.insert(list.end(), row.begin(), row.end());
    for (const std::size_t s : invader.lineage) {
      for (const solver::Mobility& mobility : zone.mobilities[s])
        list.insert(list.end(), mobility.jump_rates.begin(), mobility.jump_rates.end());
    }
  }
  std::vector<solver::Field> rates(outputs.front().size(), solver::Field(problem.space->owned));
  solver::NodalProgram(outputs, system.densities, *problem.space, problem.groups, map_variables)
      .evaluate(residents.fields, residents.time, rates);
  double gain = 0;
  double fastest = 0;
  for (const solver::Field& field : rates) {
    for (const double rate : field) {
      if (!(std::abs(rate) < 1e12)) continue;
      gain = std::max(gain, rate);
      fastest = std::max(fastest, std::abs(rate));
    }
  }
  for (const std::size_t s : invader.lineage)
    fastest = std::max(fastest, std::ranges::max(solver::trap_hazards(problem, s, residents.time)));
  double period = 4 / std::max({gain, fastest / 30, 1 / problem.config.time.end});
  double width = HUGE_VAL;
  for (const std::size_t s : invader.lineage) {
    const solver::AgeStructure* const ages = problem.ages_of(s);
    if (ages == nullptr) continue;
    period = std::min(period, std::max(ages->rule.oldest / 2, ages->rule.width));
    if (ages->rule.has_cohorts) width = std::min(width, ages->rule.width);
  }
  if (width < HUGE_VAL) period = width * std::ceil(period / width - 1e-9);
  return {period, std::min({period / 128, 0.1 / fastest, width / 2})};
}

}  // namespace skerry::analysis
