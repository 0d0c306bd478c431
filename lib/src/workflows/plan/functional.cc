#include "workflows/plan/functional.h"

#include "solver/costs.h"

#include <numeric>

namespace skerry::workflows::planning {

PlanFunctional::PlanFunctional(const solver::DiscreteProblem& its_problem,
                               const solver::MapVariables& map_variables,
                               const scenario::Goal& goal, const Timetable& its_timetable,
                               double year)
    : problem(its_problem),
      timetable(its_timetable),
      goal_(goal),
      year_(year),
      formulas_(adjoint::Context{problem, problem.system, map_variables}.at_nodes(
                    [](const solver::ZoneSystem& zone) { return zone.goal; }),
                problem.system.densities, map_variables),
      values_(2, solver::Field(solver::field_size(*problem.space))),
      readings_(timetable.size()) {}

void PlanFunctional::begin_with(std::span<const Reading> past) {
  std::ranges::copy(past, readings_.begin());
  past_ = past.size();
}

bool PlanFunctional::reads_the_end() const {
  return !(goal_.eradicated || goal_.is_throughout) ||
         std::ranges::any_of(problem.config.controls, [](const scenario::Control& control) {
           return control.money[scenario::Item::animal] != 0 ||
                  control.person_days[scenario::Item::animal] != 0;
         });
}

void PlanFunctional::observe(std::size_t index, const solver::State& state) {
  readings_[index].removed = state.removed;
  readings_[index].stops = state.stops;
  if (weight(outcome_figure, index) == 0 && goal_.spending.value.empty()) return;
  formulas_.apply(timetable[index].read_at,
                  adjoint::inputs_from(std::span(state.fields).first(problem.system.species())),
                  values_);
  const std::vector<double>& mass = problem.space->mass;
  for (std::size_t k = 0; k < values_.size(); ++k)
    readings_[index].integrals[k] =
        std::transform_reduce(mass.begin(), mass.end(), values_[k].begin(), 0.0);
}

void PlanFunctional::end_with(const solver::State& state) {
  const std::vector<double> own = readings_.back().removed;
  for (Reading& reading : readings_) {
    for (std::size_t c = 0; c < own.size(); ++c)
      reading.removed[c] *= own[c] > 0 ? state.removed[c] / own[c] : 0;
  }
  observe(timetable.size() - 1, state);
}

double PlanFunctional::weight(std::size_t figure, std::size_t index) const {
  const QuadratureNode& quadrature_node = timetable[index];
  if (figure == outcome_figure && !goal_.is_throughout)
    return index + 1 == timetable.size() ? 1 : 0;
  if (figure == labour_figure) return 0;
  if (figure < first_year_figure)
    return quadrature_node.weight * discount(quadrature_node.when.time);
  return quadrature_node.year == figure - first_year_figure ? quadrature_node.weight : 0;
}

double PlanFunctional::share(std::size_t figure, std::size_t index) const {
  if (figure == cost_figure)
    return discount(
        std::midpoint(timetable[index > 0 ? index - 1 : 0].when.time, timetable[index].when.time));
  return figure == labour_figure || figure == first_year_figure + timetable[index].year ? 1 : 0;
}

double PlanFunctional::price(std::size_t figure, std::size_t control) const {
  const scenario::Control& own = problem.config.controls[control];
  return (figure == labour_figure ? own.person_days : own.money)[scenario::Item::animal];
}

FunctionalValues PlanFunctional::costs_under(const scenario::RunConfig& config) const {
  FunctionalValues costs(first_year_figure + timetable.back().year + 1);
  solver::State state;
  double paid = 0;
  for (std::size_t k = 0; k < timetable.size(); ++k) {
    const scenario::ObservationTime& when = timetable[k].when;
    // A fence is paid for at the event that builds it, so shift the time to this node's side of it.
    state.time =
        when.time * (when.turn == scenario::ObservationTime::Order::first ? 1 - 1e-11 : 1 + 1e-11);
    state.removed = readings_[k].removed;
    state.stops = readings_[k].stops;
    double sum = 0;
    for (std::size_t f = 0; f < config.fences.size(); ++f)
      sum += solver::fence_cost(config, state, f);
    state.time = when.time;
    for (std::size_t c = 0; c < config.controls.size(); ++c)
      sum += solver::control_cost(config, state, c);
    costs[cost_figure] += share(cost_figure, k) * (sum - paid);
    costs[first_year_figure + timetable[k].year] += sum - paid;
    paid = sum;
  }
  for (std::size_t c = 0; c < config.controls.size(); ++c)
    costs[labour_figure] += solver::control_person_days(config, state, c);
  return costs;
}

FunctionalValues PlanFunctional::figures() const {
  FunctionalValues all = costs_under(problem.config);
  for (std::size_t k = 0; k < timetable.size(); ++k) {
    for (const std::size_t figure :
         {outcome_figure, cost_figure, first_year_figure + timetable[k].year}) {
      if (const double counts = weight(figure, k); counts > 0)
        all[figure] += counts * readings_[k].integrals[figure == outcome_figure ? 0 : 1];
    }
  }
  for (const std::size_t figure : {outcome_figure, cost_figure}) {
    if (!std::isfinite(all[figure]))
      refuse((figure == outcome_figure ? goal_.outcome : goal_.spending).place,
             "this is not a finite number. Look for a division by 0, or a logarithm of a density "
             "that may be 0.");
  }
  return all;
}

FunctionalDerivatives::FunctionalDerivatives(const PlanFunctional& functional,
                                             const adjoint::Context& context, bool is_outcome)
    : functional_(functional),
      reads_densities_(std::ranges::any_of(context.symbolic.zones,
                                           [&](const solver::ZoneSystem& zone) {
                                             return zone.goal[is_outcome ? 0 : 1].depends(
                                                 formula::on_state);
                                           })),
      pullback_(context.at_nodes([&](const solver::ZoneSystem& zone) {
        return std::vector{zone.goal[is_outcome ? 0 : 1]};
      }),
                std::span(context.symbolic.densities)
                    .first(reads_densities_ ? context.symbolic.species() : 0),
                reads_densities_ ? context.symbolic.species() : 0, context.map_variables),
      seeds_(context.zeros()),
      by_density_(reads_densities_ ? context.symbolic.species() : 0, seeds_) {}

bool FunctionalDerivatives::has_prices(std::size_t figure) const {
  const Timetable& timetable = functional_.timetable;
  for (std::size_t c = 0; c < functional_.problem.config.controls.size(); ++c) {
    const scenario::Control& control = functional_.problem.config.controls[c];
    for (std::size_t k = 0; k < timetable.size() && functional_.price(figure, c) > 0; ++k) {
      const bool is_within = control.period.contains(timetable[k].read_at) ||
                             control.period.from == timetable[k].when.time;
      if (is_within && functional_.share(figure, k) > 0) return true;
    }
  }
  return false;
}

void FunctionalDerivatives::apply(std::size_t figure, std::size_t index,
                                  std::vector<adjoint::Input> inputs) {
  const double weight = functional_.weight(figure, index);
  std::ranges::transform(functional_.problem.space->mass, seeds_.begin(),
                         [&](double mass) { return weight * mass; });
  inputs.push_back({&seeds_});
  pullback_.apply(functional_.timetable[index].read_at, inputs, by_density_);
}

void FunctionalDerivatives::seed(std::size_t figure, std::size_t index, const solver::State& state,
                                 adjoint::Costate& costate) {
  for (std::size_t c = 0; c < costate.prices.size(); ++c)
    costate.prices[c] = functional_.share(figure, index) * functional_.price(figure, c);
  if (!reads_densities_ || functional_.weight(figure, index) == 0) return;
  apply(figure, index, adjoint::inputs_from(std::span(state.fields).first(by_density_.size())));
  for (std::size_t s = 0; s < by_density_.size(); ++s)
    std::ranges::transform(costate.fields[s], by_density_[s], costate.fields[s].begin(),
                           std::plus());
}

adjoint::Derivatives FunctionalDerivatives::finish(std::size_t figure) {
  for (std::size_t k = functional_.past(); k < functional_.timetable.size() && !reads_densities_;
       ++k) {
    if (functional_.weight(figure, k) > 0) apply(figure, k, {});
  }
  adjoint::Derivatives derivatives;
  pullback_.finish(derivatives);
  return derivatives;
}

}  // namespace skerry::workflows::planning
