#include "analysis/frozen_residents.h"
#include "solver/campaign/removals.h"
#include "solver/traps/sessions.h"

namespace skerry::analysis {

using formula::Expression;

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
