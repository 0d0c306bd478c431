#include <skerry/study/optimise.h>

#include "support/text.h"
#include "support/threads.h"
#include "workflows/implementations.h"
#include "workflows/plan/plan_files.h"
#include "workflows/plan/sentences.h"
#include "workflows/task_folder.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::workflows::planning {
namespace {

/// Thresholds for warnings: the last round's fraction of the gain, and the relative gradient error.
constexpr double allowed_last_gain = 0.01;
constexpr double allowed_plan_gradient_error = 0.25;

void warn_of_search(const scenario::Goal& goal, const Found& found, const Json& plan,
                    const Notify& notify) {
  if (plan["reached"] == false)
    notify(
        warning("the target of {:g} was not reached; the best plan that was found gives {:.4g}. "
                "Raise the budget, widen the ranges, or allow more time.",
                *goal.target, plan["objective"].get<double>()));
  if (!found.has_converged && found.last_gain > allowed_last_gain)
    notify(
        warning("the search was still gaining, by {:.2g}% in its last round. Give more --rounds.",
                100 * found.last_gain));
  if (std::isnan(found.gradient_error))
    notify(warning(
        "the search's derivatives could not be checked, since plans close to this one cannot be "
        "run. Its figures are right, but a better plan may lie near it."));
  if (found.gradient_error > allowed_plan_gradient_error)
    notify(warning(
        "at this plan the search's derivatives are {:.0f}% off, as thresholds, quotas or long "
        "steps can make them. Its figures are right, but a better plan may lie near it.",
        100 * found.gradient_error));
}

std::string plan_text(const Json& plan) {
  std::string text;
  for (const char* const part : {"instructions", "outcome", "checks"}) {
    for (const std::string sentence : plan["sentences"][part]) text += sentence + "\n";
    text += "\n";
  }
  return text;
}

PlanResult optimise_in(TaskFolder& place, const Study& study, const Choices& choices,
                       PlanOptions options, setup::Warnings& warnings, const Communicator& world) {
  const Notify notify = warnings.listener();
  const scenario::Goal& goal = *study.implementation().compiled.scenario().planning.goal;
  options.directory = place.path;
  tasks::TaskRunner runner(
      {world, thread_count(options.threads), place.path, options.progress, options.should_stop});
  if (runner.has_resumed())
    notify("Resuming: what this folder holds of the same search is not done again.");

  PlanningContext context(study, choices, options, runner);
  const Found found = search(context);
  const Assessment assessment = assessment_of(context, found, place.folder, world);
  const Json finer = check_on_finer_mesh(context, assessment, notify);
  const Json with_chance = check_with_individuals(context, assessment, notify);
  const Json eradication = check_by_ordinary_run(context, assessment, notify, world);
  PlanResult result;
  world.on_root([&] {
    Json plan = write_plan_files(context, found, assessment, *place.folder);
    plan.update({{"finer", finer}, {"with_chance", with_chance}, {"eradication", eradication}});
    plan["sentences"] = {{"instructions", instructions(context, assessment.plan)},
                         {"outcome", outcome_sentences(goal, plan)},
                         {"checks", check_sentences(goal, plan)}};
    warn_of_search(goal, found, plan, notify);
    plan["warnings"] = texts_of(warnings.heard());
    Plan chosen = assessment.plan;
    for (const DecisionVariable& variable : choices.variables) {
      const auto values = variable.of(chosen);
      result.choices[variable.name.value].assign(values.begin(), values.end());
    }
    result.objective = plan["objective"];
    result.cost = assessment.own.figures[cost_figure];
    result.warnings = warnings.heard();
    result.json = plan.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
    result.text = plan_text(plan);
    place.folder->sync();
    place.folder->write("plan.json", result.json);
    place.folder->sync();
  });
  return result;
}

PlanResult optimise_on(const Study& study, const PlanOptions& options, const Communicator& world) {
  setup::Warnings warnings(setup::listener(options.notify, world), study.diagnostics());
  const Notify notify = warnings.listener();
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  if (options.starts) whole_number({std::to_string(*options.starts), {"--starts"}}, 1, 1000);
  whole_number({std::to_string(options.rounds), {"--rounds"}}, 1, 1000);
  Choices choices;
  world.together([&] { choices = Choices(compiled); });
  const Task task{options.directory,
                  "plan",
                  plan_file_names(choices),
                  {{"the command", "plan"},
                   {"--seed", std::to_string(options.seed)},
                   {"--starts", options.starts ? std::to_string(*options.starts) : "auto"},
                   {"--rounds", std::to_string(options.rounds)}},
                  options.resume,
                  options.overwrite};
  PlanResult result;
  perform_task(task, compiled.scenario(), notify, world, [&](TaskFolder& place) {
    result = optimise_in(place, study, choices, options, warnings, world);
  });
  return result;
}

}  // namespace
}  // namespace skerry::workflows::planning

namespace skerry {

PlanResult optimise(const Study& study, const PlanOptions& options) {
  study.implementation().require_same_files();
  const Communicator world = Communicator::world();
  PlanOptions own = options;
  if (own.threads == 0) own.threads = world.size() > 1 ? 1 : study.implementation().threads;
  workflows::say_if_threads_are_cut(options, world);
  if (options.overrides.empty()) return workflows::planning::optimise_on(study, own, world);
  const Scenario changed(
      Scenario::Implementation{study.scenario().implementation().with(options.overrides)});
  return workflows::planning::optimise_on(
      study.variant(changed, options.notify, options.should_stop), own, world);
}

std::size_t check_choices(const Study& study) {
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  return compiled.scenario().planning.choices.empty() ? 0
                                                      : workflows::planning::Choices(compiled).size;
}

}  // namespace skerry
