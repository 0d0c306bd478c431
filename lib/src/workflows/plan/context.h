// The planning context: the state that all stages of the search for a plan share.
#pragma once

#include <skerry/study/optimise.h>
#include "tasks/task_runner.h"
#include "workflows/plan/objective.h"

namespace skerry::workflows::planning {

/// On a point, the relative change allowed in a time integral when the node spacing is halved.
constexpr double allowed_sum_error = 2e-4;

/// Every method is collective: all MPI ranks must call it.
class PlanningContext {
 public:
  /// Evaluates a few plans, and uses them to choose the time steps, the meshes and the posterior
  /// draws. Refuses a goal whose outcome is the same for all those plans. The arguments must
  /// outlive this object.
  PlanningContext(const Study& its_study, const Choices& its_choices,
                  const PlanOptions& its_options, tasks::TaskRunner& its_runner);

  /// Starts a stage of the search. `tasks` is an estimate of the number of tasks in it.
  void begin(const std::string& stage, std::size_t tasks = 0);
  /// Runs task(0) to task(count - 1) in parallel, and records the results in the journal.
  std::vector<Candidate> each(std::size_t count, const std::function<Candidate(std::size_t)>& task);
  /// Evaluates each plan for each of the evaluator's draws. The result is indexed [plan][draw].
  std::vector<std::vector<Evaluation>> by_draw(const PlanEvaluator& evaluator,
                                               const std::vector<Plan>& plans);
  std::vector<Candidate> evaluate(const PlanEvaluator& evaluator, const std::vector<Plan>& plans);
  Candidate evaluate_one(const PlanEvaluator& evaluator, const Plan& plan) {
    return evaluate(evaluator, {plan}).front();
  }

  /// Compiles `document` as a variant of the study, without reporting any notes or warnings.
  [[nodiscard]] std::shared_ptr<const setup::CompiledScenario> set_up(
      const scenario::Section& document) const;
  /// Returns an evaluator with the step and the draws of `validation`, for a scenario with no
  /// choices.
  [[nodiscard]] PlanEvaluator scorer_of(
      std::shared_ptr<const setup::CompiledScenario> compiled) const;

  const Study& study;
  const setup::CompiledScenario& question;
  const Choices& choices;
  const PlanOptions& options;
  tasks::TaskRunner& runner;

  Plan cheapest;
  Candidate typical;    ///< a feasible plan with evenly spread effort
  Objective objective;  ///< seeks the best outcome within the budgets
  double idle_loss = 0;
  /// Three evaluators. `coarse` may have larger cells and a longer step, for most of the search.
  /// `fine` has the scenario's mesh, for the last rounds. `validation` scores the result, on
  /// posterior draws that the search never saw.
  std::optional<PlanEvaluator> coarse, fine, validation;
  bool has_rough = false;
  bool is_quick = false;  ///< runs are so cheap that the search can use tight tolerances
  std::optional<double> replicates_step;  ///< empty until chosen; 0 for automatic steps

 private:
  void try_first_plans();
  void choose_draws();
  void choose_step();
  void choose_cells();
  void choose_rough();
  /// The larger of the relative differences between two evaluators in the gain and in the cost of
  /// the typical plan. The gain is the improvement over the cheapest plan.
  double disagreement(const PlanEvaluator& a, const PlanEvaluator& b);

  /// Null unless the cells are automatic. All variants then share its mesh, so that they can be
  /// compared.
  std::shared_ptr<const setup::CompiledScenario> on_chosen_cells_;
  std::size_t stages_ = 0;
};

}  // namespace skerry::workflows::planning
