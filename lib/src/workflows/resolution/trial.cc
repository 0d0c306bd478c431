#include "workflows/resolution/trial.h"

#include "accuracy/pinned_fronts.h"
#include "solver/coefficients.h"
#include "workflows/resolution/resolution.h"

#include <utility>

namespace skerry::workflows {

namespace {

bool has_conditions_on_place(const solver::DiscreteProblem& problem) {
  const auto is_condition = [](formula::Expression e) {
    const formula::Op op = e.node().op;
    return (op == formula::Op::less || op == formula::Op::less_equal) &&
           e.depends(formula::on_position) && !e.depends(formula::on_state);
  };
  return std::ranges::any_of(problem.system.zones, [&](const solver::ZoneSystem& zone) {
    return std::ranges::any_of(
        formula::needed_by(coefficients_of(zone, problem.config,
                                           [](std::size_t /*field*/, solver::Role role) {
                                             return role == solver::Role::rate ||
                                                    role == solver::Role::movement ||
                                                    role == solver::Role::preference;
                                           })),
        is_condition);
  });
}

}  // namespace

Measurement measurement_of(const solver::DiscreteProblem& problem, const solver::State& state,
                           const output::Census& census,
                           const solver::MapVariables& map_variables) {
  const scenario::RunConfig& config = problem.config;
  const double end = config.time.end;
  Measurement found;
  for (std::size_t s = 0; s < config.species(); ++s) {
    const std::string& name = config.model().species[s].name;
    // A total that is almost 0, or a time near 0, need not have a small relative error.
    const double least = 1e-3 * census.fates()[s].back().peak + 1e-290;
    for (std::size_t z = 0; z < census.zone_names().size(); ++z) {
      const output::Fate& fate = census.fates()[s][z];
      const std::string& zone = census.zone_names()[z];
      const auto add_time = [&](const char* kind, double time, double otherwise) {
        const double value = std::isnan(time) ? otherwise : time;
        found.figures.push_back(
            {kind, name, zone, value, std::max(value, end / 10), !std::isnan(time)});
      };
      found.figures.push_back(
          {"final_total", name, zone, fate.latest, std::max(fate.latest, least)});
      found.figures.push_back({"peak_total", name, zone, fate.peak, std::max(fate.peak, least)});
      add_time("arrival", fate.arrival, fate.ever_present ? 0 : end);
      add_time("extinction", fate.extinction, end);
      found.fates.emplace_back(fate.present        ? "persists"
                               : fate.ever_present ? "dies out"
                                                   : "absent");
    }
    // The chance of eradication is roughly exp(-N), where N is the lowest total, however far below
    // the peak that is. A relative error e in N changes it by at most e / 2.7, and by less once N
    // is large.
    if (const double lowest = census.lowest_total(s);
        config.chance.has_individuals(s) && lowest < HUGE_VAL)
      found.figures.push_back({"lowest_total", name, "all", lowest,
                               2 * std::max(lowest, 1.0) * std::max(lowest / 10, 1.0), false});
  }
  // An adaptive step is computed once whole, and once as two halves.
  const double steps =
      static_cast<double>(state.steps) * (config.time.step || config.is_well_mixed() ? 1 : 3);
  found.nodes = static_cast<double>(problem.space->global_nodes);
  found.work = found.nodes * steps * static_cast<double>(solver::nodal_fields(state).size());
  found.step = end / static_cast<double>(state.steps);
  found.doubts = accuracy::pinned_fronts(problem, state.fields, end * (1 - 1e-9), map_variables);
  found.has_edges = has_conditions_on_place(problem);
  found.has_pinned_fronts = !found.doubts.empty();
  if (state.unresolved_at < HUGE_VAL)
    found.doubts.push_back(
        warning("from t = {:g} the kinetics at some places changed too often within a step to be "
                "followed, and are not accurate. Shorten the Step, or smooth a rate that switches "
                "on and off at some density.",
                state.unresolved_at));
  return found;
}

solver::ModelInstance with_scaled_steps(const setup::CompiledScenario& compiled,
                                        const formula::Values& values,
                                        std::span<const double> class_widths, double factor,
                                        double longest) {
  solver::ModelInstance run =
      values.empty() ? compiled.instantiate() : compiled.instantiate_between(values, {});
  fix_class_widths(run.config.ages, class_widths);
  if (factor != 1) scale_steps(run.config, factor, longest);
  if (!run.config.ages.empty()) run.system = compiled.system(values, run.config);
  return run;
}

Measurement run_trial(const setup::CompiledScenario& compiled, solver::ModelInstance run,
                      const TrialOptions& options) {
  solver::Evolution evolution = compiled.evolution(std::move(run));
  output::Census census(evolution.problem());
  if (options.indicator != nullptr) options.indicator->emplace(evolution.problem());
  solver::State state = evolution.start();
  for (std::vector<double> released;; evolution.step(state)) {
    if (options.nudge != 0 && std::exchange(released, state.released) != state.released) {
      for (solver::Field& field : state.fields) {
        for (double& density : field) density *= 1 + options.nudge;
      }
    }
    census.observe(state);
    if (options.indicator != nullptr) (*options.indicator)->observe(state, census.totals());
    if (evolution.has_ended(state)) break;
    if (static_cast<double>(state.steps) > options.most_steps)
      throw std::runtime_error("the run takes too many steps.");
  }
  return measurement_of(evolution.problem(), state, census, compiled.zoned().map_variables);
}

}  // namespace skerry::workflows
