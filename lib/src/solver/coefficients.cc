#include "solver/coefficients.h"

namespace skerry::solver {

void for_each_coefficient(ZoneSystem& zone, const scenario::RunConfig& config,
                          const std::function<void(Expression&, std::size_t, Role)>& visit) {
  // This binding names every member, so it stops compiling when one is added. The typed_* formulas
  // are visited through their age bands, and the term coefficients are already assembled.
  auto& [transitions, rates, capacities, diffusivity, initial, control_rates, shores,
         term_coefficients, typed_mobilities, typed_vitals, deaths, goal, risk, taxis_sensitivity,
         parameters, typed] = static_cast<ZoneFormulas&>(zone);
  for (std::size_t s = 0; s < config.species(); ++s) {
    visit(rates[s], s, Role::rate);
    auto& [source, growth, crowding] = zone.kinetics[s];
    for (Expression* const part : {&source, &growth, &crowding}) visit(*part, s, Role::kinetics);
    visit(zone.lethal[s], s, Role::lethality);
  }
  for (auto& [change, rate] : transitions)
    visit(rate, change.actor ? *change.actor : change.adds.front(), Role::individual);
  for (std::size_t k = 0; k < config.chance.individuals.size(); ++k)
    visit(deaths[k], config.chance.individuals[k].species, Role::individual);
  for (std::size_t c = 0; c < config.controls.size(); ++c)
    visit(control_rates[c], config.controls[c].species, Role::removal);
  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    for (Vitals& vitals : zone.vitals[a]) {
      for (Expression* const part : vitals.parts())
        visit(*part, config.ages[a].species, Role::vital);
    }
  }
  for (std::size_t f = 0; f < zone.mobilities.size(); ++f) {
    visit(initial[f], f, Role::initial);
    visit(diffusivity[f], f, Role::movement);
    for (Mobility& mobility : zone.mobilities[f]) {
      for (Expression* const part : mobility.parts())
        visit(*part, f, part == &mobility.preference ? Role::preference : Role::movement);
    }
  }
  visit(taxis_sensitivity, config.species(), Role::movement);  // it drives the potential
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    visit(shores[k].inflow, config.shores[k].species, Role::inflow);
    visit(shores[k].loss, config.shores[k].species, Role::loss);
  }
}

std::vector<Expression> coefficients_of(const ZoneSystem& zone, const scenario::RunConfig& config,
                                        const std::function<bool(std::size_t, Role)>& is_wanted) {
  std::vector<Expression> found;
  // The cast is safe, because this visitor changes nothing.
  for_each_coefficient(const_cast<ZoneSystem&>(zone), config,
                       [&](const Expression& e, std::size_t field, Role role) {
                         if (is_wanted(field, role) && std::ranges::count(found, e) == 0)
                           found.push_back(e);
                       });
  return found;
}

}  // namespace skerry::solver
