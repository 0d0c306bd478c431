// What all stages of a search for a plan share.
#pragma once

#include <skerry/study/optimise.h>
#include "tasks/task_runner.h"
#include "workflows/plan/objective.h"

namespace skerry::workflows::planning {

/// On a point, the share by which twice the terms may change a sum over time.
constexpr double allowed_sum_error = 2e-4;

/// Every method is collective.
class PlanningContext {
 public:
  /// Tries a few plans, and from them chooses the steps, the meshes and the draws. Refuses a goal
  /// that none of them affects. The arguments must outlive this object.
  PlanningContext(const Study& its_study, const Choices& its_choices,
                  const PlanOptions& its_options, tasks::TaskRunner& its_runner);

  /// `tasks` is about how many will come.
  void begin(const std::string& stage, std::size_t tasks = 0);
  /// Side by side, and into the journal.
  std::vector<Candidate> each(std::size_t count, const std::function<Candidate(std::size_t)>& task);
  /// [plan][draw]
  std::vector<std::vector<Evaluation>> by_draw(const PlanEvaluator& evaluator,
                                               const std::vector<Plan>& plans);
  std::vector<Candidate> evaluate(const PlanEvaluator& evaluator, const std::vector<Plan>& plans);
  Candidate evaluate_one(const PlanEvaluator& evaluator, const Plan& plan) {
    return evaluate(evaluator, {plan}).front();
  }

  /// Of a variant of the study, which says nothing.
  [[nodiscard]] std::shared_ptr<const setup::CompiledScenario> set_up(
      const scenario::Section& document) const;
  /// An appraiser like `scorer` of a scenario that has no choices.
  [[nodiscard]] PlanEvaluator scorer_of(
      std::shared_ptr<const setup::CompiledScenario> compiled) const;

  const Study& study;
  const setup::CompiledScenario& question;
  const Choices& choices;
  const PlanOptions& options;
  tasks::TaskRunner& runner;

  Plan cheapest;
  Candidate typical;    ///< an even plan within the limits
  Objective objective;  ///< the best outcome within the limits
  double idle_loss = 0;
  /// The first may have a longer step and larger cells. The last has the draws that the others have
  /// not.
  std::optional<PlanEvaluator> rough, fine, scorer;
  bool has_rough = false;
  bool is_quick = false;  ///< runs are so short that a search can go on to many digits
  std::optional<double> replicates_step;  ///< once it has been chosen; 0 for automatic steps

 private:
  void try_first_plans();
  void choose_draws();
  void choose_step();
  void choose_rough();
  /// How far apart the two put the typical plan's gain and cost, as a share of them.
  double disagreement(const PlanEvaluator& a, const PlanEvaluator& b);

  std::size_t stages_ = 0;
};

}  // namespace skerry::workflows::planning
