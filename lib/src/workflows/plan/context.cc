#include "workflows/plan/context.h"

#include "workflows/implementations.h"

namespace skerry::workflows::planning {

using tasks::Numbers;

void PlanningContext::begin(const std::string& stage, std::size_t tasks) {
  runner.begin(stage, std::to_string(stages_++), tasks);
}

std::vector<Candidate> PlanningContext::each(std::size_t count,
                                             const std::function<Candidate(std::size_t)>& task) {
  std::vector<Candidate> found;
  for (const Numbers& numbers : runner.map(count, [&](std::size_t k) {
         Candidate one = task(k);
         one.plan.insert(one.plan.end(), one.figures.begin(), one.figures.end());
         return one.plan;
       })) {
    const auto middle = numbers.begin() + static_cast<std::ptrdiff_t>(choices.size);
    found.push_back({{numbers.begin(), middle}, {middle, numbers.end()}});
  }
  return found;
}

std::vector<std::vector<Evaluation>> PlanningContext::by_draw(const PlanEvaluator& evaluator,
                                                              const std::vector<Plan>& plans) {
  const std::size_t draws = evaluator.draws.size();
  const std::vector<Numbers> found = runner.map(plans.size() * draws, [&](std::size_t k) {
    try {
      return evaluator.at(plans[k / draws], evaluator.draws[k % draws]).figures;
    } catch (const std::runtime_error&) {
      return FunctionalValues();
    }
  });
  std::vector<std::vector<Evaluation>> all(plans.size());
  for (std::size_t k = 0; k < found.size(); ++k) all[k / draws].push_back({found[k]});
  return all;
}

std::vector<Candidate> PlanningContext::evaluate(const PlanEvaluator& evaluator,
                                                 const std::vector<Plan>& plans) {
  std::vector<Candidate> found;
  for (const std::vector<Evaluation>& own : by_draw(evaluator, plans))
    found.push_back({plans[found.size()], evaluator.combined(own).figures});
  return found;
}

std::shared_ptr<const setup::CompiledScenario> PlanningContext::set_up(
    const scenario::Section& document) const {
  if (on_chosen_cells_) {
    scenario::Scenario scenario = scenario::interpret(document);
    scenario.domain = on_chosen_cells_->scenario().domain;
    return on_other_mesh(scenario, on_chosen_cells_->mesh().domain);
  }
  const Study::Implementation& own = study.implementation();
  const auto variant =
      Study::Implementation::make(document, own.meshes, options.threads, {}, {}, false);
  return {variant, &variant->compiled};
}

PlanEvaluator PlanningContext::scorer_of(
    std::shared_ptr<const setup::CompiledScenario> compiled) const {
  static const Choices none;
  PlanEvaluator other(std::move(compiled), none, {});
  other.step = validation->step;
  other.gap = std::min(other.gap, validation->gap);
  other.draws = validation->draws;
  other.is_final = true;
  return other;
}

}  // namespace skerry::workflows::planning
