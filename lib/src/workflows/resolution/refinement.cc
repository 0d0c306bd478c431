#include "workflows/resolution/refinement.h"

#include "accuracy/extrapolation.h"
#include "numerics/refinement.h"
#include "support/diagnostics.h"
#include "workflows/resolution/search.h"

namespace skerry::workflows {

Refined refined_for(const Measure& measure, const SharedScenario& start, double most_nodes,
                    bool may_coarsen) {
  const int dimension = start->zoned().mesh.dimension;
  if (dimension == 0) return {start, {}};
  const auto nodes_of = [](const SharedScenario& compiled) {
    return static_cast<double>(compiled->zoned().mesh.nodes.size());
  };
  std::vector<SharedScenario> meshes = {start};
  std::vector<accuracy::Trial> trials = {{1, 1, measure(start)}};
  if (trials.front().figures.empty()) return {start, {}};
  const auto add_finer = [&] {
    meshes.push_back(with_scaled_cells(*meshes.back(), 0.5));
    trials.insert(trials.begin() + std::ssize(meshes) - 1,
                  {std::exp2(1 - static_cast<double>(meshes.size())), 1, measure(meshes.back())});
  };
  const auto has_room = [&] {
    return std::exp2(dimension) * nodes_of(meshes.back()) <= most_nodes;
  };
  // Two coarse meshes tell little, and a finer one is then cheap.
  if (nodes_of(start) < 500 && has_room()) add_finer();
  SharedScenario coarser;
  try {
    coarser = with_scaled_cells(*start, 2);
    if (nodes_of(coarser) < 0.8 * nodes_of(start)) trials.push_back({2, 1, measure(coarser)});
  } catch (const std::runtime_error&) {
    // The scenario does not fit on larger cells.
  }
  if (trials.size() == 1 && has_room()) add_finer();
  if (trials.size() == 1) return {start, {}};

  const double allowed = start->config().accuracy.error;
  if (may_coarsen && start->scenario().domain.has_automatic_cells &&
      trials.size() > meshes.size()) {
    accuracy::Errors errors = accuracy::errors_of(trials, meshes.size());
    if (accuracy::largest_share(errors) <= allowed / 2) return {coarser, std::move(errors)};
  }
  std::size_t chosen = 0;
  const auto error = [&] { return accuracy::largest_share(accuracy::errors_of(trials, chosen)); };
  const auto may_go_on = [&] {
    return start->scenario().domain.has_automatic_cells &&
           (chosen + 1 < meshes.size() || has_room());
  };
  numerics::refine_until(
      allowed, 30, [&] { return may_go_on() ? error() : 0; },
      [&] {
        // A further mesh may show that the present one is good enough after all.
        if (chosen + 1 == meshes.size()) return add_finer();
        ++chosen;
      });
  return {meshes[chosen], accuracy::errors_of(trials, chosen)};
}

SharedScenario on_graded_start(const scenario::Scenario& scenario, setup::MeshCache& meshes) {
  // A study's scenario has its chosen cells and steps filled in, so it is read again.
  const scenario::Scenario typed = scenario::interpret(without_defaults(scenario.document));
  const scenario::Scenario start = ResolutionSearch(typed, meshes).graded_start().applied_to(typed);
  return std::make_shared<const setup::CompiledScenario>(
      start, meshes.mesh_for(start, ignore_diagnostic), ignore_diagnostic);
}

}  // namespace skerry::workflows
