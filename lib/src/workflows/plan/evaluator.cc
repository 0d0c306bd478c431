#include "workflows/plan/evaluator.h"

#include "adjoint/reverse_pass.h"
#include "setup/check_individuals.h"
#include "workflows/plan/eradication.h"

#include <deque>
#include "workflows/gradient/driver.h"

namespace skerry::workflows::planning {
namespace {

constexpr std::uint64_t most_steps = 2'000'000;
constexpr double most_listed_years = 200;
constexpr double first_plan_steps = 50;
constexpr double first_gaps_on_point = 400;

/// Moves the zeros of a plan slightly into their ranges, for the adjoint.
Plan off_zero(Plan plan, const Choices& choices) {
  for (const DecisionVariable& variable : choices.variables) {
    if (variable.is_smooth() && variable.approach.method != DerivativeMethod::differences)
      std::ranges::replace(variable.of(plan), 0,
                           nearly_zero(variable.high > 0 ? variable.width() : -variable.width()));
  }
  return plan;
}

/// The derivatives of `of` with respect to plan[slot], by finite differences. They are central, or
/// one-sided at the edge of the range or of the values that can be run. `middle` is of(plan).
FunctionalValues difference(Plan plan, std::size_t slot, const DecisionVariable& variable,
                            double shift, const FunctionalValues& middle,
                            const std::function<FunctionalValues(const Plan&)>& of) {
  const FiniteDifference found(
      plan[slot], shift, {variable.low, variable.high},
      [&](double value) {
        plan[slot] = value;
        return of(plan);
      },
      [&] { return middle; });
  FunctionalValues derivatives(middle.size());
  for (std::size_t f = 0; f < derivatives.size() && found.length > 0; ++f)
    derivatives[f] = found.derivative(f);
  return derivatives;
}

/// Returns a spacing of quadrature nodes that gives each oscillation in the formulas about 20
/// nodes. Otherwise, steps that fall on whole years would sample only one phase of the seasons.
double gap_for_waves(const solver::Evolution& evolution, std::vector<double> breaks) {
  const double end = evolution.problem().config.time.end;
  std::vector<formula::Expression> formulas;
  for (const solver::ZoneSystem& zone : evolution.problem().system.zones)
    std::ranges::copy(zone.goal, std::back_inserter(formulas));
  const formula::Curvature curvature(formulas, end);
  // On a mesh the forcing is ignored here, because the solver's time step is tested separately.
  const bool on_point = evolution.problem().config.is_well_mixed();
  breaks.insert(breaks.end(), {0, end});
  std::ranges::sort(breaks);
  double gap = HUGE_VAL;
  for (std::size_t b = 0; b + 1 < breaks.size() && breaks[b] < end; ++b) {
    const double to = std::min(breaks[b + 1], end);
    for (double from = breaks[b], length = to - from; to - from > 1e-9 * end;) {
      const double next = std::min(from + length, to);
      if (length < 1e-4 * end || (curvature.resolved_by(from, next) &&
                                  (!on_point || evolution.forcing().resolved_by(from, next)))) {
        from = next;
      } else {
        length /= 2;
        gap = std::min(gap, length / 4);
      }
    }
  }
  return gap;
}

/// The chance of eradication needs the run from the time at which the individuals begin. With ages,
/// the initial ages depend on the rates of later times.
double first_decision(const setup::CompiledScenario& compiled, const Choices& choices) {
  if (choices.variables.empty() || !compiled.config().ages.empty()) return 0;
  double first = compiled.scenario().planning.goal->eradicated ? compiled.config().chance.from
                                                               : compiled.config().time.end;
  for (const DecisionVariable& variable : choices.variables)
    first = std::min(first, variable.is_plain() ? 0 : variable.period.from);
  return first;
}

}  // namespace

/// One run, with its quadrature nodes and the objects that observe it.
struct PlanEvaluator::Trial {
  Trial(const PlanEvaluator& evaluator, solver::ModelInstance run)
      : timetable(timetable_for(run.config, evaluator.breaks_, evaluator.year(), evaluator.gap)),
        evolution(evaluator.compiled->evolution(with_observation_times(run, timetable))),
        functional(evolution.problem(), evaluator.compiled->zoned().map_variables, evaluator.goal(),
                   timetable, evaluator.compiled->scenario().statement.calendar.year()) {
    if (const auto species = evaluator.goal().eradicated)
      eradication.emplace(run, *species, timetable, evaluator.compiled->mesh().discrete_space,
                          evaluator.compiled->zoned().map_variables);
  }

  static solver::ModelInstance with_observation_times(solver::ModelInstance run,
                                                      std::span<const QuadratureNode> timetable) {
    for (const QuadratureNode& quadrature_node : timetable)
      run.config.observation_times.push_back(quadrature_node.when);
    return run;
  }

  Timetable timetable;
  solver::Evolution evolution;
  PlanFunctional functional;
  std::optional<Eradication> eradication;
  std::optional<adjoint::Tape> tape;
};

PlanEvaluator::PlanEvaluator(std::shared_ptr<const setup::CompiledScenario> its_scenario,
                             const Choices& choices, const Plan& typical)
    : compiled(std::move(its_scenario)),
      choices_(&choices),
      typical_(typical),
      first_decision_(first_decision(*compiled, choices)) {
  const scenario::Time& time = compiled->config().time;
  const Bound bound = choices.bound(typical, {}, false);
  const solver::Evolution evolution =
      compiled->evolution(compiled->instantiate_between(bound.values, bound.courses));
  breaks_ = evolution.forcing().switches();
  for (const solver::ZoneSystem& zone : evolution.problem().system.zones)
    std::ranges::copy(formula::switching_times(zone.goal, 0, time.end),
                      std::back_inserter(breaks_));
  gap = gap_for_waves(evolution, breaks_);
  // A date that is a decision variable moves with the plan, so it cannot be a fixed break.
  std::erase_if(breaks_, [&](double date) {
    return std::ranges::any_of(choices.variables, [&](const DecisionVariable& variable) {
      return variable.approach.is_one_number &&
             std::abs(date - typical[variable.first]) <= 1e-9 * time.end;
    });
  });
  for (const DecisionVariable& variable : choices.variables) {
    for (std::size_t piece = 0; piece <= variable.pieces; ++piece)
      breaks_.push_back(variable.border(piece));
  }
  if (compiled->config().is_well_mixed()) {
    gap = std::min(gap, time.end / first_gaps_on_point);
    return;
  }
  // If the step is much longer than every interval between quadrature nodes, halving it would
  // change nothing. It is then cut to the longest interval.
  step = time.step.value_or(time.end / first_plan_steps);
  scenario::RunConfig config = evolution.problem().config;
  config.time.step = step;
  const Timetable table = timetable_for(config, breaks_, year(), gap);
  double longest = 0;
  for (std::size_t k = 1; k < table.size(); ++k)
    longest = std::max(longest, table[k].when.time - table[k - 1].when.time);
  if (longest < *step / 1.5) step = longest;
}

double PlanEvaluator::year() const {
  const double length = compiled->scenario().statement.calendar.year();
  const double end = compiled->config().time.end;
  return goal().yearly_budget < HUGE_VAL || end <= most_listed_years * length ? length : 2 * end;
}

double PlanEvaluator::work() const {
  const scenario::RunConfig& config = compiled->config();
  double fields = static_cast<double>(config.species());
  for (const scenario::Ages& ages : config.ages) fields += static_cast<double>(ages.classes());
  // A step on a point costs as much as a step on a mesh with this many nodes.
  constexpr std::size_t fewest_nodes = 20;
  return static_cast<double>(std::max(compiled->mesh().discrete_space->space.owned, fewest_nodes) *
                             draws.size()) *
         fields * config.time.end / std::min(step.value_or(gap), gap);
}

solver::ModelInstance PlanEvaluator::instance_for(const Plan& plan,
                                                  const formula::Values& draw) const {
  const Bound bound = choices_->bound(plan, draw, false);
  solver::ModelInstance run = compiled->instantiate_between(bound.values, bound.courses);
  if (goal().eradicated)
    run = setup::replicate_of(std::move(run), compiled->parsed(), bound.values, bound.courses);
  run.config.output.every = run.config.time.end;
  if (step) run.config.time.step = step;
  return run;
}

/// It always runs the same plan, so that not even round-off depends on the order of the tasks.
Past PlanEvaluator::past_for(const formula::Values& draw) const {
  solver::ModelInstance run = instance_for(typical_, draw);
  Timetable timetable = timetable_for(run.config, breaks_, year(), gap);
  const auto is_past = [&](const QuadratureNode& node) {
    return node.when.time < first_decision_ * (1 - 1e-11);
  };
  const std::size_t count = std::ranges::count_if(timetable, is_past);
  solver::Evolution evolution = compiled->evolution(
      Trial::with_observation_times(std::move(run), std::span(timetable).first(count + 1)));
  PlanFunctional functional(evolution.problem(), compiled->zoned().map_variables, goal(), timetable,
                            compiled->scenario().statement.calendar.year());
  Past past;
  const auto observe = [&](std::size_t index, const solver::State& state) {
    if (index < count) return functional.observe(index, state);
    past.state = state;
  };
  adjoint::run_observing(evolution, observe, most_steps);
  past.readings.assign(functional.readings().begin(),
                       functional.readings().begin() + static_cast<std::ptrdiff_t>(count));
  return past;
}

Evaluation PlanEvaluator::at(const Plan& plan, const formula::Values& draw,
                             std::size_t with_derivatives) const {
  if (goal().is_simulated)
    return {scores_->of(*compiled, plan, choices_->bound(plan, {}, false), year())};
  const bool has_adjoint =
      with_derivatives > 0 &&
      std::ranges::any_of(choices_->variables, [](const DecisionVariable& variable) {
        return variable.is_smooth() && variable.approach.method != DerivativeMethod::differences;
      });
  const Plan nudged = has_adjoint ? off_zero(plan, *choices_) : plan;
  Trial trial(*this, instance_for(nudged, draw));
  std::optional<solver::State> taken_up;
  if (first_decision_ > 0) {
    const auto past = pasts_->of({compiled, step, gap, draw}, [&] { return past_for(draw); });
    trial.functional.begin_with(past->readings);
    taken_up = past->state;
    // The times of this plan's events may differ from those of the past by round-off.
    taken_up->time = trial.evolution.next_event(taken_up->time * (1 - 1e-11));
  }
  const solver::State* const start = taken_up ? &*taken_up : nullptr;
  const adjoint::Observer observe = [&](std::size_t index, const solver::State& state) {
    trial.functional.observe(index, state);
    if (trial.eradication) trial.eradication->observe(index, state);
  };
  if (has_adjoint) {
    trial.tape.emplace(trial.evolution, observe, most_steps, start);
  } else {
    adjoint::run_observing(trial.evolution, observe, most_steps, start);
  }
  if (is_final && trial.functional.reads_the_end()) {
    const Bound bound = choices_->bound(nudged, draw, false);
    solver::Evolution ordinary =
        compiled->evolution(compiled->instantiate_between(bound.values, bound.courses));
    solver::State last = ordinary.start();
    while (!ordinary.has_ended(last)) ordinary.step(last);
    trial.functional.end_with(last);
  }
  Evaluation evaluation{trial.functional.figures()};
  if (trial.eradication)
    evaluation.figures[outcome_figure] =
        trial.eradication->risk(trial.evolution.forcing(), has_adjoint);
  evaluation.derivatives.assign(std::min(with_derivatives, evaluation.figures.size()),
                                Plan(plan.size()));
  if (has_adjoint) differentiate(trial, nudged, draw, evaluation.derivatives);
  if (with_derivatives > 0) add_differences(plan, draw, evaluation);
  return evaluation;
}

void PlanEvaluator::differentiate(Trial& trial, const Plan& plan, const formula::Values& draw,
                                  std::vector<Plan>& derivatives) const {
  const Bound bound = choices_->bound(plan, draw, true);
  const AdjointSetup adjoint_setup(*compiled, trial.evolution.problem(), bound.values,
                                   bound.courses, bound.unknowns);
  const adjoint::Context& context = adjoint_setup.context;
  if (trial.eradication)
    choices_->gather(trial.eradication->differentiate(context), derivatives[outcome_figure]);

  // Only a functional value that depends on the densities needs a reverse pass. If the Spending
  // does not depend on them, all the costs share one FunctionalDerivatives.
  std::deque<FunctionalDerivatives> formulas;
  std::vector<FunctionalDerivatives*> formula_of;
  std::map<std::size_t, adjoint::ReversePass> sweeps;
  std::vector<adjoint::ReversePass*> all;
  for (std::size_t f = 0; f < derivatives.size(); ++f) {
    if (f < first_year_figure || formulas.back().reads_densities())
      formulas.emplace_back(trial.functional, context, f == outcome_figure);
    FunctionalDerivatives* const own = formula_of.emplace_back(&formulas.back());
    const bool is_risk =
        f == outcome_figure && trial.eradication && trial.eradication->reads_densities();
    if (!is_risk && !own->reads_densities() && !own->has_prices(f)) continue;
    const auto seed = [&trial, own, f, is_risk](std::size_t index, const solver::State& state,
                                                adjoint::Costate& costate) {
      own->seed(f, index, state, costate);
      if (is_risk) trial.eradication->seed(index, costate);
    };
    all.push_back(&sweeps.try_emplace(f, context, seed, own->has_prices(f), false).first->second);
    if (f >= first_year_figure)
      all.back()->last_time = static_cast<double>(f - first_year_figure + 1) * year();
  }
  if (!all.empty()) adjoint::ReversePass::rewind(*trial.tape, all);
  for (std::size_t f = 0; f < derivatives.size(); ++f)
    choices_->gather(formula_of[f]->finish(f), derivatives[f]);
  for (const auto& [f, sweep] : sweeps) {
    choices_->gather(sweep.by_rates, derivatives[f]);
    choices_->gather(sweep.by_start, derivatives[f]);
  }
  const auto by_amounts = [&](const Plan& other) {
    const scenario::RunConfig config =
        compiled->config_for(choices_->bound(other, draw, false).values);
    FunctionalValues figures = trial.functional.costs_under(config);
    for (const auto& [f, sweep] : sweeps)
      figures[f] += sweep.removals_in(config) + sweep.counts_in(config);
    return figures;
  };
  for (const DecisionVariable& variable : choices_->variables) {
    if (!variable.is_smooth() || variable.approach.method != DerivativeMethod::amounts) continue;
    const FunctionalValues found = difference(
        plan, variable.first, variable, shift_for(plan[variable.first], variable.width(), true),
        by_amounts(plan), by_amounts);
    for (std::size_t f = 0; f < derivatives.size(); ++f) derivatives[f][variable.first] += found[f];
  }
}

void PlanEvaluator::add_differences(const Plan& plan, const formula::Values& draw,
                                    Evaluation& evaluation) const {
  // The branching equation reads the run in single precision, so it needs the larger shift too.
  const bool is_exact = compiled->config().is_well_mixed() && !goal().eradicated;
  for (const std::size_t slot : choices_->indices_where(true)) {
    const DecisionVariable& variable = choices_->variable_of(slot);
    if (variable.approach.method != DerivativeMethod::differences) continue;
    const double shift =
        std::max(shift_for(plan[slot], variable.width(), false) / (is_exact ? 20 : 1),
                 variable.approach.least_shift);
    const FunctionalValues found =
        difference(plan, slot, variable, shift, evaluation.figures,
                   [&](const Plan& other) { return at(other, draw).figures; });
    for (std::size_t f = 0; f < evaluation.derivatives.size(); ++f)
      evaluation.derivatives[f][slot] = found[f];
  }
}

Evaluation PlanEvaluator::operator()(const Plan& plan, std::size_t with_derivatives) const {
  std::vector<Evaluation> by_draw;
  try {
    for (const formula::Values& draw : draws) by_draw.push_back(at(plan, draw, with_derivatives));
  } catch (const std::runtime_error&) {
    return {};
  }
  return combined(by_draw);
}

Evaluation PlanEvaluator::combined(const std::vector<Evaluation>& by_draw) const {
  if (std::ranges::any_of(by_draw, [](const Evaluation& one) { return one.figures.empty(); }))
    return {};
  Evaluation all = by_draw.front();
  const auto count = static_cast<double>(by_draw.size());
  if (count == 1) return all;
  for (const Evaluation& one : by_draw) {
    all.figures[outcome_figure] =
        std::min(all.figures[outcome_figure], one.figures[outcome_figure]);
    for (std::size_t f = cost_figure; f < all.figures.size(); ++f) {
      if (one.figures[f] <= all.figures[f]) continue;
      all.figures[f] = one.figures[f];
      if (f < all.derivatives.size()) all.derivatives[f] = one.derivatives[f];
    }
  }
  // For eradication, the probabilities are averaged, rather than their logarithms.
  const bool is_risk = goal().eradicated.has_value();
  const double least = all.figures[outcome_figure];
  double mean = 0;
  for (const Evaluation& one : by_draw)
    mean +=
        (is_risk ? std::expm1(least - one.figures[outcome_figure]) : one.figures[outcome_figure]) /
        count;
  all.figures[outcome_figure] = is_risk ? least - std::log1p(mean) : mean;
  if (all.derivatives.empty()) return all;
  std::ranges::fill(all.derivatives[outcome_figure], 0);
  for (const Evaluation& one : by_draw) {
    const double weight =
        (is_risk ? std::exp(all.figures[outcome_figure] - one.figures[outcome_figure]) : 1) / count;
    for (std::size_t slot = 0; slot < one.derivatives[outcome_figure].size(); ++slot)
      all.derivatives[outcome_figure][slot] += weight * one.derivatives[outcome_figure][slot];
  }
  return all;
}

}  // namespace skerry::workflows::planning
