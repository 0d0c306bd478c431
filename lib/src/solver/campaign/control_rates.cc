#include "solver/campaign/control_rates.h"

#include "solver/impulses.h"

namespace skerry::solver {
namespace {

/// The summed hazard of a Fraction of 1. It takes the least catchable animal under the least cover.
constexpr double certain_hazard = 1e30;

}  // namespace

ControlRates::ControlRates(const DiscreteProblem& problem, const MapVariables& map_variables)
    : problem_(problem) {
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (problem.config.is_plain(control) || control.rate.value.empty()) continue;
    const auto formula_of = [&](const ZoneSystem& zone) { return zone.control_rates[c]; };
    formulas_.emplace(
        c, Formula{problem.at_nodes(formula_of, map_variables), Field(problem.space->owned)});
  }
}

const Field& ControlRates::rates(std::size_t control, const Span& span) {
  Formula& formula = formulas_.at(control);
  if (std::exchange(formula.is_evaluated, true) && !formula.program.depends(formula::on_time))
    return formula.values;
  const auto store = [&](const NodalProgram::Block& block) {
    block.evaluate(block.densities);
    block.scatter(block.outputs, formula.values);
  };
  formula.program.for_blocks({}, span.middle(), store, span.length);
  return formula.values;
}

ControlRates::Pulse ControlRates::pulse(std::size_t control, double time) {
  const scenario::Control& own = problem_.config.controls[control];
  const fem::Discretisation& space = *problem_.space;
  Pulse found{Field(space.owned), Field(space.owned)};
  const Field* const varying = own.has_varying_fraction() ? &rates(control, {time, 0}) : nullptr;
  for (const auto& [node, area] : problem_.control_areas[control]) {
    found.reached[node] = share_of(area, space.mass[node]);
    // A formula's value at a node is the mean over all its zones, with 0 for those left out.
    const double fraction =
        varying != nullptr ? (*varying)[node] / found.reached[node] : own.amount;
    found.hazards[node] = fraction < 1 - 1e-13 ? -std::log1p(-fraction) : certain_hazard;
  }
  return found;
}

double doses_at(const DiscreteProblem& problem, std::size_t control, std::size_t node) {
  return problem.config.controls[control].doses * problem.space->mass[node] *
         problem.composition.mean_cover(control, node);
}

}  // namespace skerry::solver
