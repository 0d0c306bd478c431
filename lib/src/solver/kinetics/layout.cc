#include "solver/kinetics/layout.h"

namespace skerry::solver {

KineticsLayout::KineticsLayout(const DiscreteProblem& problem)
    : species(problem.system.species()),
      lineages(problem.system.lineages),
      has_source(species),
      is_still(species, true),
      is_compartment(species) {
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (control.kind != scenario::Control::Kind::rate || !problem.config.is_plain(control))
      continue;
    controls.push_back(c);
    targets.push_back(control.species);
  }
  for (const ZoneSystem& zone : problem.system.zones) {
    std::vector<Expression>& list = formulas.emplace_back();
    for (const auto part :
         {&model::Kinetics::growth, &model::Kinetics::crowding, &model::Kinetics::source}) {
      for (const model::Kinetics& kinetics : zone.kinetics) list.push_back(kinetics.*part);
    }
    for (const std::size_t c : controls) list.push_back(zone.control_rates[c]);
    for (std::size_t s = 0; s < species; ++s) {
      has_source[s] = has_source[s] || !zone.kinetics[s].source.is(0);
      is_still[s] = is_still[s] && zone.rates[s].is(0) && zone.kinetics[s].growth.is(0) &&
                    zone.kinetics[s].crowding.is(0);
      is_singular = is_singular || zone.lethal[s].depends(formula::on_state);
    }
  }
  for (const model::SpeciesList& set : problem.system.compartments) {
    for (const std::size_t s : set) is_compartment[s] = true;
  }
}

void KineticsLayout::add_removals(std::span<const double> removed, const Communicator& ranks,
                                  State& state) const {
  if (controls.empty()) return;
  std::vector<double> sums(controls.size());
  for (std::size_t k = 0; k < removed.size(); ++k) sums[k % sums.size()] += removed[k];
  ranks.sum(sums);
  for (std::size_t k = 0; k < sums.size(); ++k) state.removed[controls[k]] += sums[k];
}

}  // namespace skerry::solver
