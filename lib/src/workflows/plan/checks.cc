// Checks whether a plan's gain holds on a finer mesh, in an individual-based simulation, and in an
// ordinary run.
#include "workflows/plan/assessment.h"
#include "workflows/plan/sentences.h"

#include "formula/derivative.h"
#include "output/replacement.h"
#include "support/limits.h"
#include "support/per_cent.h"
#include "support/threads.h"
#include "workflows/implementations.h"
#include "workflows/replicates/replicates.h"
#include "workflows/replicates/stride.h"

#include <fmt/format.h>
#include "support/diagnostics.h"
#include "workflows/resolution/resolution.h"

namespace skerry::workflows::planning {
namespace {

using tasks::Numbers;

/// The fractions by which the gain may change in a check without a warning.
constexpr double allowed_on_finer_mesh = 0.1;
constexpr double allowed_with_individuals = 0.25;

constexpr std::size_t replicates_in_a_task = 10;

/// Runs a plan at the best fit, as given and then with half the cell size and half the step.
/// Returns the outcome as given, the refined outcome and the refined cost.
Numbers as_given_and_finer(PlanEvaluator evaluator,
                           const std::shared_ptr<const mesh::Mesh>& finer) {
  evaluator.draws = {{}};
  evaluator.is_final = false;
  const FunctionalValues given = evaluator.at({}, {}).figures;
  evaluator.compiled = on_other_mesh(evaluator.compiled->scenario(), finer);
  *evaluator.step /= 2;
  const FunctionalValues fine = evaluator.at({}, {}).figures;
  return {outcome_of(evaluator.goal(), given[outcome_figure]),
          outcome_of(evaluator.goal(), fine[outcome_figure]), fine[cost_figure]};
}

/// Whether the outcome is linear in the densities of the species simulated as individuals. If so,
/// its integral does not depend on how the animals are spread round their nodes.
bool is_linear_in_individuals(const setup::CompiledScenario& compiled) {
  const solver::EquationSystem system = compiled.system({}, compiled.config());
  model::SpeciesList whole;
  for (const scenario::Chance::Individuals& entry : compiled.config().chance.individuals)
    whole.push_back(entry.species);
  return compiled.config().domain == scenario::DomainKind::point ||
         std::ranges::all_of(system.zones, [&](const solver::ZoneSystem& zone) {
           return std::ranges::all_of(whole, [&](std::size_t s) {
             const formula::Expression derivative =
                 formula::derivative(zone.goal.front(), system.densities[s]);
             return system.with_densities(derivative, whole, 1) == derivative &&
                    (!derivative.is(0) ||
                     system.with_densities(zone.goal.front(), {s}, 1) == zone.goal.front());
           });
         });
}

/// The outcome of each replicate in [first, last). Integrals over time use the trapezium rule on
/// the output times.
Numbers outcomes_by_chance(const setup::CompiledScenario& compiled, std::optional<double> step,
                           std::size_t first, std::size_t last) {
  solver::ModelInstance run = compiled.instantiate();
  run.config.time.set_step(step);
  const double end = run.config.time.end;
  Timetable records;
  for (const solver::Event& event : solver::schedule(run.config, {})) {
    if (event.kind != solver::Event::Kind::output) continue;
    const double half = records.empty() ? 0 : (event.time - records.back().when.time) / 2;
    if (!records.empty()) records.back().weight += half;
    records.push_back(
        {{event.time}, std::min(event.time * (1 + 1e-10), end * (1 - 1e-10)), half, 0, false});
  }
  Replicates replicates(compiled, std::move(run));
  Numbers outcomes;
  for (std::size_t replicate = first; replicate < last; ++replicate) {
    const auto& posterior = compiled.scenario().fit_input.posterior;
    const solver::DiscreteProblem problem(
        compiled.instantiate_between(
            posterior ? posterior->for_replicate(replicate) : formula::Values(), {}),
        compiled.mesh().discrete_space, compiled.zoned().map_variables);
    PlanFunctional functional(problem, compiled.zoned().map_variables,
                              *compiled.scenario().planning.goal, records,
                              compiled.scenario().statement.calendar.year());
    std::size_t record = 0;
    without_subnormals([&] {
      replicates.run(replicate, [&](solver::State state, const stochastic::Population& population) {
        for (const scenario::Chance::Individuals& whole : problem.config.chance.individuals) {
          if (state.time < problem.config.chance.from) continue;
          std::ranges::fill(state.fields[whole.species], 0);
          for (const auto& [node, count, marks] : population.node_counts[whole.species])
            state.fields[whole.species][node] += count / problem.space->mass[node];
        }
        functional.observe(record++, state);
      });
    });
    outcomes.push_back(functional.figures()[outcome_figure]);
  }
  return outcomes;
}

/// The mean and its standard error.
std::array<double, 2> mean_and_error(const Numbers& values) {
  const Eigen::Map<const Eigen::ArrayXd> array(values.data(), std::ssize(values));
  const auto count = static_cast<double>(values.size());
  return {array.mean(),
          std::sqrt((array - array.mean()).square().sum() / count / std::max(count - 1, 1.0))};
}

Json read_json(const fs::path& file) { return Json::parse(read_bytes(file, limits::gis_bytes)); }

void warn_of_traces(const setup::CompiledScenario& compiled, const Json& summary,
                    const Notify& notify) {
  for (const std::string text : summary["warnings"]) {
    notify(diagnostic_from(text));
    if (text.find("less than one animal") != std::string::npos ||
        text.find("tenth of an animal") != std::string::npos)
      notify(warning(
          "the plan's gain may be an artefact, since its run turns on a trace of an animal."));
  }
  const scenario::RunConfig& config = compiled.config();
  for (const Json& event : summary["extinctions"]) {
    const std::size_t s = std::ranges::find(config.model().species,
                                            event["species"].get<std::string>(), &Species::name) -
                          config.model().species.begin();
    if (event["zone"] == "all" && config.thresholds[s] > 0 && !config.chance.has_individuals(s))
      notify(
          warning("the plan's gain may be an artefact. {0} dies out by falling below its "
                  "threshold, and the search spends no more than that takes. Real animals may "
                  "survive: make {0} individuals with Chance.",
                  config.model().species[s].name));
  }
}

/// Warns if the replicates may exceed the budget. They record only the total undiscounted cost of
/// the controls and fences.
void warn_of_costs(const scenario::Goal& goal, const Assessment& assessment, const Json& summary,
                   const Json& chance, const Notify& notify) {
  const setup::CompiledScenario& compiled = *assessment.own.evaluator.compiled;
  const double paid = chance["cost"]["q95"];
  const bool has_prices = paid > chance["cost"]["q05"].get<double>();
  const bool is_capped = goal.yearly_budget < HUGE_VAL;
  const bool spends_by_animals = std::ranges::any_of(
      compiled.system({}, compiled.config()).zones,
      [](const solver::ZoneSystem& zone) { return zone.goal.back().depends(formula::on_state); });
  if ((is_capped || goal.budget < HUGE_VAL) &&
      (spends_by_animals || (has_prices && (is_capped || goal.discount > 0)))) {
    notify(
        warning("the budget holds for the numbers of animals that are expected. By chance they "
                "differ, and so may pass it; the replicates do not say by how much."));
  } else if (has_prices) {
    double own_costs = 0;
    for (const Json& action : summary["management"]) own_costs += action["cost"].get<double>();
    const double high = assessment.own.json()["cost"].get<double>() - own_costs + paid;
    if (high > 1.01 * goal.budget)
      notify(
          warning("the budget holds for the numbers that are expected to be removed. By chance "
                  "they differ, and one replicate in twenty costs over {}.",
                  amount(high)));
  }
}

}  // namespace

Json check_on_finer_mesh(PlanningContext& context, const Assessment& assessment,
                         const Notify& notify) {
  const setup::CompiledScenario& searched = *context.fine->compiled;
  if (searched.zoned().mesh.dimension == 0 || context.fine->goal().is_simulated) return {};
  std::vector<const Scored*> plans = {&assessment.own, &assessment.idle};
  if (assessment.even) plans.push_back(&*assessment.even);
  context.begin("running on a finer mesh", plans.size());
  std::vector<Numbers> found;
  try {
    scenario::Domain domain = searched.scenario().domain;
    const auto finer = scale_cells(domain, searched.mesh().domain, 0.5);
    found = context.runner.map(plans.size(), [&](std::size_t k) {
      return as_given_and_finer(plans[k]->evaluator, finer);
    });
  } catch (const InputError& error) {
    notify(warning("the plan could not be checked on a finer mesh. {}", error.what()));
    return {};
  }
  const scenario::Goal& goal = assessment.own.evaluator.goal();
  if (found[0][2] > 1.01 * goal.budget)
    notify(
        warning("with half the cell and half the step, the plan costs {}, which is over the "
                "budget. The cells or steps do not resolve its costs: use smaller ones, and zones "
                "for prices that jump.",
                amount(found[0][2])));
  // The outcomes above come from the branching equation, so they mean nothing for a plan for which
  // that equation does not hold.
  if (assessment.own.simulated) return {};
  const auto gain = [&](std::size_t over, std::size_t level) {
    return (goal.maximises ? 1 : -1) * (found[0][level] - found[over][level]);
  };
  const auto gain_text = [&](std::size_t over, std::size_t level) {
    return difference_text(goal, gain(over, level));
  };
  const double noise = 1e-6 * std::abs(found[0][0]);
  if (std::abs(gain(1, 1) - gain(1, 0)) > allowed_on_finer_mesh * std::abs(gain(1, 0)) + noise) {
    notify(
        warning("the plan's gain is partly an artefact of the mesh or the step. With both halved, "
                "it is {} in the place of {}. Use smaller cells.",
                gain_text(1, 1), gain_text(1, 0)));
  } else if (assessment.even && gain(2, 0) > 0.01 * std::abs(gain(1, 0)) &&
             gain(2, 1) < gain(2, 0) / 2) {
    notify(warning(
        "the plan's gain over an even spread is largely an artefact of the mesh or the step. With "
        "both halved, it is {} in the place of {}. Use smaller cells, or a wider Spacing.",
        gain_text(2, 1), gain_text(2, 0)));
  }
  Json finer = {{"objective", found[0][1]},
                {"cost", found[0][2]},
                {"as_given", found[0][0]},
                {"no_action", assessment.idle.simulated ? NAN : found[1][1]}};
  if (assessment.even) finer["even"] = assessment.even->simulated ? NAN : found[2][1];
  return finer;
}

Json check_with_individuals(PlanningContext& context, const Assessment& assessment,
                            const Notify& notify) {
  const setup::CompiledScenario& compiled = *assessment.own.evaluator.compiled;
  const scenario::Chance& chance = compiled.config().chance;
  const scenario::Goal& goal = assessment.own.evaluator.goal();
  if (goal.eradicated || (chance.individuals.empty() && chance.years.empty())) return {};
  if (!is_linear_in_individuals(compiled)) {
    notify("The goal is not scored with individuals, since it is no plain sum over them.");
    return {};
  }
  const std::size_t count = std::min<std::size_t>(chance.replicates, context.is_quick ? 400 : 60);
  const std::size_t tasks = (count + replicates_in_a_task - 1) / replicates_in_a_task;
  context.begin("running with individuals", 2 * tasks + 1);
  const double step = context.runner.map(1, [&](std::size_t /*task*/) {
    return Numbers{replicates_step(compiled, setup::listener({})).value_or(0)};
  })[0][0];
  const std::vector<Numbers> found = context.runner.map(2 * tasks, [&](std::size_t k) {
    const std::size_t first = k % tasks * replicates_in_a_task;
    return outcomes_by_chance(k < tasks ? compiled : *assessment.idle.evaluator.compiled,
                              step > 0 ? std::optional(step) : std::nullopt, first,
                              std::min(first + replicates_in_a_task, count));
  });
  std::array<Numbers, 2> outcomes;
  for (std::size_t k = 0; k < found.size(); ++k)
    std::ranges::copy(found[k], std::back_inserter(outcomes[k / tasks]));
  const double sign = goal.maximises ? 1 : -1;
  Numbers gains;
  std::ranges::transform(outcomes[0], outcomes[1], std::back_inserter(gains),
                         [&](double own, double idle) { return sign * (own - idle); });
  const auto [gain, error] = mean_and_error(gains);
  const auto [outcome, outcome_error] = mean_and_error(outcomes[0]);
  const double promised = assessment.own.figures[outcome_figure];
  const double claimed = sign * (promised - assessment.idle.figures[outcome_figure]);
  if (gain + 2 * error < claimed - allowed_with_individuals * std::abs(claimed))
    notify(
        warning("the plan's gain is partly an artefact of densities. With chance it is {} ± {}, in "
                "the place of {}.",
                amount(gain), amount(error, 2), amount(claimed)));
  else if (sign * (promised - outcome) - 2 * outcome_error >
           std::max(allowed_with_individuals * std::abs(promised), 0.02 * std::abs(claimed)))
    notify(
        warning("the plan's outcome is partly an artefact of densities, such as a recovery from a "
                "trace of an animal. With chance it is {} ± {}, in the place of {}.",
                amount(outcome), amount(outcome_error, 2), amount(promised)));
  return {
      {"objective", outcome}, {"se", outcome_error}, {"no_action", mean_and_error(outcomes[1])[0]},
      {"gain", gain},         {"gain_se", error},    {"replicates", count}};
}

Json check_by_ordinary_run(PlanningContext& context, const Assessment& assessment,
                           const Notify& notify, const Communicator& world) {
  const PlanOptions& own = context.options;
  RunOptions options;
  options.directory = own.directory / output::run_of_plan;
  options.overwrite = true;
  options.threads = own.threads;
  options.should_stop = own.should_stop;
  options.progress = [&, stage = std::string("running the plan")](double done, double all) mutable {
    if (own.progress) own.progress(stage, done, all);
    if (done == all) stage = "running its replicates";
  };
  const auto run = [&](bool resumes) {
    options.resume = resumes;
    return recorded_run(
               [&] {
                 return without_defaults(assessment.own.evaluator.compiled->scenario().document);
               },
               context.study.implementation().meshes.get(), options)
        .finished;
  };
  bool is_finished = false;
  try {
    is_finished = run(context.runner.has_resumed());
  } catch (const InputError&) {
    is_finished = run(false);  // the folder held the run of another plan
  }
  if (!is_finished) throw Stopped();
  Json eradication = Json::array();
  world.on_root([&] {
    const setup::CompiledScenario& compiled = *assessment.own.evaluator.compiled;
    const Json summary = read_json(options.directory / "summary.json");
    warn_of_traces(compiled, summary, notify);
    if (compiled.config().chance.replicates == 0) return;
    const Json chance = read_json(options.directory / "chance.json");
    warn_of_costs(assessment.own.evaluator.goal(), assessment, summary, chance, notify);
    for (const Json& entry : chance["eradication"])
      eradication.push_back({{"species", entry["species"]},
                             {"lineage", entry["lineage"]},
                             {"where", entry.value("where", "")},
                             {"probability", entry["probability"]},
                             {"interval", entry["interval"]},
                             {"if_animals_vary", entry["if_animals_vary"]},
                             {"replicates", chance["replicates"]}});
  });
  return eradication;
}

}  // namespace skerry::workflows::planning
