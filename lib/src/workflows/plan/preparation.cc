// Sets up a PlanningContext: tries the first plans, and chooses the steps, draws and meshes.
#include "workflows/plan/context.h"
#include "workflows/plan/scenarios.h"
#include "workflows/plan/starts.h"

#include "workflows/implementations.h"

#include <fmt/format.h>
#include "numerics/refinement.h"
#include "workflows/resolution/refinement.h"

namespace skerry::workflows::planning {
namespace {

/// The PlanEvaluator::work() of a run that takes about a tenth of a second.
constexpr double quick_work = 2e6;

/// The discretisation errors that are allowed, as fractions of a typical plan's gain.
constexpr double allowed_plan_step_error = 1e-3;
constexpr double allowed_rough_step_error = 0.02;
constexpr double allowed_rough_error = 0.15;

/// A gain is a difference of two outcomes, so it may have this many times their relative error.
constexpr double gain_leniency = 3;

Plan with_value(Plan plan, const DecisionVariable& variable, double value) {
  std::ranges::fill(variable.of(plan), value);
  return plan;
}

std::vector<double> ends_of(const DecisionVariable& variable) {
  return variable.is_smooth() ? std::vector{variable.low, variable.high} : variable.options;
}

/// Refuses an option, or an end of a range, that cannot be run. Each is tried in all the plans
/// `others`, because one date may be valid for only some values of another.
void refuse_bad_ranges(const setup::CompiledScenario& question, const Choices& choices,
                       const std::vector<Plan>& others) {
  for (const DecisionVariable& variable : choices.variables) {
    for (const double end : ends_of(variable)) {
      std::string fault;
      const auto can_be_run = [&](const Plan& plan) {
        formula::Values values;
        for (const DecisionVariable& other : choices.variables)
          values[other.name.value] = &other == &variable ? end : plan[other.first];
        try {
          std::ignore = question.instantiate_trial(values);
        } catch (const InputError& error) {
          if (fault.empty()) fault = error.what();
          return false;
        }
        return true;
      };
      if (std::ranges::none_of(others, can_be_run))
        refuse(
            variable.range,
            fmt::format("the scenario cannot be run with {:g}. Leave that value out. With it: {}",
                        end, fault));
    }
  }
}

double spread_of(const std::vector<Candidate>& candidates,
                 const std::function<double(const FunctionalValues&)>& of) {
  const auto [least, most] =
      std::ranges::minmax(candidates, {}, [&](const Candidate& one) { return of(one.figures); });
  return of(most.figures) - of(least.figures);
}

Objective objective_of(const setup::CompiledScenario& compiled,
                       const std::vector<Candidate>& tried) {
  const scenario::Goal& goal = *compiled.scenario().planning.goal;
  Objective objective{
      .budget = goal.budget, .yearly_budget = goal.yearly_budget, .person_days = goal.person_days};
  objective.sign = goal.maximises != goal.eradicated.has_value() ? -1 : 1;
  double largest = 0;
  double dearest = 0;
  for (const Candidate& one : tried) {
    largest = std::max(largest, std::abs(one.figures[outcome_figure]));
    dearest = std::max(dearest, one.figures[cost_figure]);
  }
  if (goal.eradicated) {
    objective.floor = 1e-12;
  } else if (!goal.maximises && largest > 0 &&
             std::ranges::none_of(compiled.system({}, compiled.config()).zones,
                                  [](const solver::ZoneSystem& zone) {
                                    return zone.goal.front().node().may_be_negative;
                                  }) &&
             std::ranges::all_of(
                 tried, [](const Candidate& one) { return one.figures[outcome_figure] >= 0; })) {
    objective.floor = 1e-12 * largest;
  }
  objective.gain_unit = spread_of(tried, [&](const FunctionalValues& figures) {
    return objective.loss(figures[outcome_figure]);
  });
  if (!(objective.gain_unit > 1e-8 * (objective.floor ? 1 : largest)))
    refuse(
        goal.outcome.place,
        fmt::format(
            "no choice affects this: {} plans from all over the ranges give the same. Check that "
            "the chosen parameters stand in a rate or a control, that it acts before the End, and "
            "that this is the species that it changes.{}",
            tried.size(),
            goal.eradicated && !compiled.config().known_totals.empty()
                ? " If the fit says that none is left, no plan is needed."
                : ""));
  objective.cost_unit = dearest > 0 ? dearest : 1;
  return objective;
}

}  // namespace

PlanningContext::PlanningContext(const Study& its_study, const Choices& its_choices,
                                 const PlanOptions& its_options, tasks::TaskRunner& its_runner)
    : study(its_study),
      question(study.implementation().compiled),
      choices(its_choices),
      options(its_options),
      runner(its_runner) {
  begin("trying plans");
  if (question.scenario().domain.has_automatic_cells)
    on_chosen_cells_ = on_graded_start(question.scenario(), *study.implementation().meshes);
  try_first_plans();
  // The sampling error of replicates would hide that of the cells and the steps.
  if (fine->goal().is_simulated) {
    coarse = validation = fine;
    return;
  }
  choose_step();
  if (on_chosen_cells_) choose_cells();
  validation = fine;
  validation->is_final = true;
  // Over a posterior, the sampling error of the draws is far larger than that of the step.
  if (fine->step && !question.config().time.step && !question.scenario().fit_input.posterior)
    *validation->step /= 2;
  choose_draws();
  is_quick = fine->work() < quick_work;
  choose_rough();
}

void PlanningContext::try_first_plans() {
  const Plan idle = idle_plan(choices);
  const Plan highest =
      choices.uniform([](const DecisionVariable& variable) { return variable.high; });
  Plan middle = start_plan(choices, idle, 0, options.seed);
  for (const std::size_t slot : choices.indices_where(false)) middle[slot] = highest[slot];
  std::vector<Plan> plans = {
      idle, middle, highest,
      choices.uniform([](const DecisionVariable& variable) { return variable.low; })};
  refuse_bad_ranges(question, choices, plans);
  for (std::size_t k = 0; k < 2; ++k)
    plans.push_back(random_plan(choices, k == 0 ? idle : highest, k, options.seed));
  const auto open = set_up(search_scenario(question.scenario(), choices));
  try {
    fine.emplace(open, choices, middle);  // an effort of 0 would hide its seasonal terms
  } catch (const InputError&) {
    fine.emplace(open, choices,
                 choices.uniform([](const DecisionVariable& variable) { return variable.usual; }));
  }
  std::vector<Candidate> tried = evaluate(*fine, plans);

  const auto cost_of = [](const Candidate& one) {
    return one.figures.empty() ? HUGE_VAL : one.figures[cost_figure];
  };
  Candidate least =
      tried.front().figures.empty() ? std::ranges::min(tried, {}, cost_of) : tried.front();
  if (least.figures.empty()) std::ignore = fine->at(idle, {});  // throws the cause
  for (const DecisionVariable& variable : choices.variables) {
    plans.clear();
    for (const double end : ends_of(variable))
      plans.push_back(with_value(least.plan, variable, end));
    std::erase(plans, least.plan);
    for (const Candidate& one : evaluate(*fine, plans)) {
      tried.push_back(one);
      if (cost_of(one) < cost_of(least) - 1e-6 * std::abs(cost_of(least))) least = one;
    }
  }
  const auto failures = std::stable_partition(
      tried.begin(), tried.end(), [](const Candidate& one) { return !one.figures.empty(); });
  cheapest = least.plan;
  try {
    objective = objective_of(*open, {tried.begin(), failures});
  } catch (const InputError&) {
    // If some plans could not be run, that is the likelier fault, so throw its cause instead.
    if (failures != tried.end()) std::ignore = fine->at(failures->plan, {});
    throw;
  }
  idle_loss = objective.loss(least.figures[outcome_figure]);

  const bool has_smooth = !choices.indices_where(true).empty();
  const auto evaluated = [&](const Plan& plan) { return evaluate_one(*fine, plan); };
  typical = within_limits(objective, choices, evaluated(middle), cheapest, 0.01, evaluated);
  if (has_smooth && objective.violation(typical.figures) > 0)
    typical =
        within_limits(objective, choices, evaluated(start_plan(choices, cheapest, 0, options.seed)),
                      cheapest, 0.01, evaluated);
  if (typical.figures.empty()) typical = least;
  if (const double gain = std::abs(objective.loss(typical.figures[outcome_figure]) - idle_loss);
      gain > 1e-6 * objective.gain_unit)
    objective.gain_unit = gain;
}

double PlanningContext::disagreement(const PlanEvaluator& a, const PlanEvaluator& b) {
  const std::vector<Candidate> found = each(4, [&](std::size_t k) {
    PlanEvaluator own = k < 2 ? a : b;
    own.draws = {{}};
    const Plan& plan = k % 2 == 0 ? typical.plan : cheapest;
    return Candidate{plan, own(plan).figures};
  });
  if (std::ranges::any_of(found, [](const Candidate& one) { return one.figures.empty(); }))
    return HUGE_VAL;
  const auto gain = [&](std::size_t k) {
    return objective.loss(found[k].figures) - objective.loss(found[k + 1].figures);
  };
  const double cost = found[0].figures[cost_figure];
  return std::max(std::abs(gain(0) - gain(2)),
                  cost != 0 ? std::abs(found[2].figures[cost_figure] / cost - 1) : 0);
}

/// On a point, it is the quadrature nodes that are refined.
void PlanningContext::choose_step() {
  if (fine->step && question.config().time.step) return;
  const auto halved = [](PlanEvaluator evaluator) {
    (evaluator.step ? *evaluator.step : evaluator.gap) /= 2;
    return evaluator;
  };
  numerics::refine_until(
      fine->step ? allowed_plan_step_error : allowed_sum_error, fine->step ? 5 : 8,
      [&] { return disagreement(*fine, halved(*fine)); }, [&] { fine = halved(*fine); });
}

/// Refines automatic cells until the outcome, the gain and the cost of a typical plan are accurate.
void PlanningContext::choose_cells() {
  const auto measure = [&](const SharedScenario& compiled) {
    PlanEvaluator evaluator = *fine;
    evaluator.compiled = compiled;
    const std::vector<Candidate> found = evaluate(evaluator, {typical.plan, cheapest});
    if (found[0].figures.empty() || found[1].figures.empty())
      throw std::runtime_error("a typical plan cannot be run on other cells.");
    const double gain = objective.loss(found[0].figures) - objective.loss(found[1].figures);
    const double cost = found[0].figures[cost_figure];

    return accuracy::Figures{
        {"gain", "", "all", gain, std::max(std::abs(gain), 1.0) * gain_leniency},
        {"cost", "", "all", cost, std::abs(cost) + 1e-290}};
  };
  const double nodes = static_cast<double>(fine->compiled->zoned().mesh.nodes.size());
  // A search makes some thousands of runs, most of them on coarser cells.
  fine->compiled = on_chosen_cells_ =
      refined_for(measure, fine->compiled,
                  nodes * question.config().accuracy.work_limit / 100 / fine->work())
          .compiled;
}

/// Splits the posterior draws between the search and `validation`. The draws for the search lie at
/// evenly spaced quantiles of a typical plan's outcome.
void PlanningContext::choose_draws() {
  const std::optional<scenario::Posterior>& posterior = question.scenario().fit_input.posterior;
  if (!posterior) return;
  // A Markov chain repeats a draw when it rejects a proposal, and the halves must not share a draw.
  std::map<formula::Values, bool> is_unseen;
  std::array<std::vector<formula::Values>, 2> halves;
  for (std::size_t k = 0; k < posterior->draws.size(); ++k) {
    const formula::Values draw = posterior->for_replicate(k);
    halves[is_unseen.try_emplace(draw, is_unseen.size() % 2 == 1).first->second ? 1 : 0].push_back(
        draw);
  }
  auto& [pool, unseen] = halves;
  if (unseen.empty())
    refuse(posterior->place,
           "all of these draws are the same, so none is left to score a plan on. Give more.");
  const std::size_t wanted = std::min(fine->goal().draws, pool.size());
  pool.resize(std::min(pool.size(), 8 * wanted));
  unseen.resize(std::min<std::size_t>(unseen.size(),
                                      std::max<std::size_t>(fine->step ? 100 : 500, 2 * wanted)));
  validation->draws = unseen;
  fine->draws = pool;
  begin("choosing draws", pool.size());
  const std::vector<Evaluation> found = by_draw(*fine, {typical.plan}).front();
  std::multimap<double, std::size_t> by_loss;
  for (std::size_t k = 0; k < pool.size(); ++k) {
    if (found[k].figures.empty())
      std::ignore = fine->at(typical.plan, pool[k]);  // throws the cause
    by_loss.emplace(objective.loss(found[k].figures), k);
  }
  // Late in a campaign most draws have no animal left, and those cannot tell plans apart. A Target
  // needs them, since it is for the mean of all.
  const auto is_clear = [&](const auto& entry) {
    return found[entry.second].figures[outcome_figure] <= 0;
  };
  if (fine->goal().eradicated && !fine->goal().target && !std::ranges::all_of(by_loss, is_clear))
    std::erase_if(by_loss, is_clear);
  fine->draws.clear();
  for (std::size_t k = 0; k < wanted; ++k)
    fine->draws.push_back(
        pool[std::next(by_loss.begin(),
                       static_cast<std::ptrdiff_t>((2 * k + 1) * by_loss.size() / (2 * wanted)))
                 ->second]);
}

void PlanningContext::choose_rough() {
  coarse = fine;
  if (is_quick || !fine->step || choices.indices_where(true).empty()) return;
  begin("trying larger cells and steps");
  const scenario::Scenario& scenario = fine->compiled->scenario();

  const auto with_larger_cells = [&](const PlanEvaluator& level) -> std::optional<PlanEvaluator> {
    if (scenario.domain.kind == scenario::DomainKind::mesh || level.work() <= quick_work ||
        level.compiled->zoned().mesh.nodes.size() <= 2500)
      return std::nullopt;
    PlanEvaluator coarser = *fine;
    try {
      coarser.compiled = with_scaled_cells(*level.compiled, 2);
    } catch (const InputError&) {
      return std::nullopt;  // a zone or a release cannot be placed on the coarser mesh
    }
    const double cell = mesh::typical_cell(coarser.compiled->zoned().mesh);
    const auto is_finer = [&](const DecisionVariable& variable) {
      return variable.lattice && variable.lattice->grid.pixel < cell;
    };
    // Little work is saved where many islets or narrow zones keep the cells small.
    if (coarser.work() > 0.75 * level.work() || std::ranges::any_of(choices.variables, is_finer))
      return std::nullopt;
    return coarser;
  };
  has_rough = numerics::coarsen_while(
      allowed_rough_error, 20, *coarse, with_larger_cells,
      [&](const PlanEvaluator& level) { return disagreement(*fine, level); });

  const PlanEvaluator with_own_step = *coarse;
  const auto with_longer_steps = [&](PlanEvaluator level) {
    *level.step *= 2;
    return *level.step * 20 < scenario.config.time.end ? std::optional(level) : std::nullopt;
  };
  has_rough |= numerics::coarsen_while(
      allowed_rough_step_error, 4, *coarse, with_longer_steps,
      [&](const PlanEvaluator& level) { return disagreement(with_own_step, level); });
}

}  // namespace skerry::workflows::planning
