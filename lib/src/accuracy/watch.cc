#include "accuracy/watch.h"

#include "accuracy/advice.h"
#include "model/equations.h"
#include "solver/traps/sessions.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numeric>
#include "support/diagnostics.h"

namespace skerry::accuracy {

// These names are part of the checkpoint's format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(FrontRecord, sums, occupied)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(StepError, error, species, time, step)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Watch::Memory, fronts, of_releases, step,
                                                unresolved_at, last_look, released, next_trial,
                                                release_trials, drifts, falls, last_look_at_ages)

namespace {

/// A relative error above this causes a warning.
constexpr double most_error = 0.05;

/// The value of step × fastest rate below which the splitting error stays under most_error. Where
/// fast diffusion carries all the animals over a shore within a step, the error is half of
/// step × rate. No rate predicts the error with ages, jumps, traps or a Movement, so they give 0.
double safe_step_times_rate(const scenario::RunConfig& config) {
  if (!config.ages.empty() || !config.jumps.empty() || !config.movements.empty() ||
      config.has_traps())
    return 0;
  return config.shores.empty() ? 0.3 : most_error;
}

/// Whether some control has traps that are set but have caught nothing yet. Like a release, they
/// start a process that no earlier step trial has tested.
bool are_traps_new(const scenario::RunConfig& config, const solver::State& state) {
  const double just_after = state.time + 1e-9 * config.time.end;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    const auto is_set = [&](const scenario::Trap& trap) {
      return solver::Sessions(control, trap).effort_at(just_after) > 0;
    };
    if (state.removed[c] == 0 && std::ranges::any_of(control.traps, is_set)) return true;
  }
  return false;
}

/// Checks are frequent in the first steps, so that short runs are checked too.
bool is_look_due(std::uint64_t steps) { return steps % (steps < 8 ? 1 : steps < 64 ? 8 : 32) == 0; }

}  // namespace

Watch::Watch(solver::Evolution& evolution, const solver::MapVariables& map_variables)
    : evolution_(evolution),
      problem_(evolution.problem()),
      releases_(evolution, map_variables),
      drifts_(problem_, map_variables),
      age_classes_(problem_, map_variables) {
  if (problem_.space->part.dimension > 0) monitors_.emplace(problem_, map_variables);
  memory_.fronts.resize(problem_.system.lineages.size());
}

void Watch::observe(solver::State& state) {
  if (problem_.config.is_well_mixed()) return;
  memory_.unresolved_at = state.unresolved_at;
  const double released = std::accumulate(state.released.begin(), state.released.end(), 0.0);
  const bool has_release = std::exchange(memory_.released, released) != released;
  if (has_release)
    std::ranges::copy(texts_of(releases_.warnings_at(state)),
                      std::back_inserter(memory_.of_releases));

  if (!problem_.ages.empty() && is_look_due(state.steps))
    age_classes_.look(state, state.time - std::exchange(memory_.last_look_at_ages, state.time),
                      memory_.falls);
  double fastest_rate = 0;
  if (monitors_ && (has_release || is_look_due(state.steps))) {
    const double duration = state.time - std::exchange(memory_.last_look, state.time);
    fastest_rate = monitors_->look(state, duration, memory_.fronts);
    drifts_.look(state, duration, memory_.drifts);
  }
  const scenario::Time& time = problem_.config.time;
  if (!time.step || (time.scheme != scenario::Scheme::lie &&
                     *time.step * fastest_rate < safe_step_times_rate(problem_.config)))
    return;
  const bool is_due = state.steps >= memory_.next_trial;
  const bool is_new = has_release || are_traps_new(problem_.config, state);
  if (!is_due && (!is_new || ++memory_.release_trials > 4)) return;
  const StepError found = try_half_steps(evolution_, state);
  if (found.error > memory_.step.error) memory_.step = found;
  // A trial costs nine steps, so trials become ever rarer, especially if the error is small.
  if (is_due) memory_.next_trial = (state.steps + 1) * (found.error < most_error / 10 ? 24 : 4);
}

void Watch::add_front_warnings(std::size_t lineage, Diagnostics& warnings) const {
  const scenario::RunConfig& config = problem_.config;
  const FrontRecord& front = memory_.fronts[lineage];
  const std::string name = model::names_of(problem_.system.lineages[lineage], config.model());
  const auto [swept, cell_sum, both_sum, log_good_cell, steep, too_sharp, log_pushed_cell] =
      front.sums;
  if (too_sharp > std::max(0.2 * steep, 0.02 * memory_.last_look)) {
    warnings.push_back(
        warning("the front of {} is too sharp for the cells, which slow it and may stop it. {}.",
                name, smaller_cells(config, 0.6 * std::exp(log_pushed_cell / too_sharp))));
  }
  if (!(swept > 0.1 * front.occupied)) return;
  const double by_cell = cell_sum / swept;
  const double error = both_sum / swept;
  if (std::abs(error) <= most_error) return;
  const double by_step = std::abs(error - by_cell);
  std::vector<std::string> causes;
  std::string remedies;
  if (by_cell > most_error / 2) {
    causes.emplace_back("the cells are too large");
    remedies += " " + smaller_cells(config, std::exp(log_good_cell / swept)) + ".";
  }
  if (by_step > most_error / 2 && by_step > 0.2 * by_cell) {
    causes.emplace_back("the steps are too long");
    remedies +=
        " " +
        (config.time.step
             ? shorter_steps(config, *config.time.step * std::clamp(0.02 / by_step, 0.05, 0.5))
             : "Set Time/Tolerance to " + rounded_down(config.time.tolerance / 30) + " or less") +
        ".";
  }
  warnings.push_back(warning("the front of {} runs about {:.0f}% too {}, because {}.{}", name,
                             100 * std::abs(error), error > 0 ? "fast" : "slowly",
                             fmt::join(causes, " and "), remedies));
}

Diagnostics Watch::warnings() const {
  const scenario::RunConfig& config = problem_.config;
  Diagnostics warnings;
  std::ranges::transform(memory_.of_releases, std::back_inserter(warnings), diagnostic_from);
  for (std::size_t lineage = 0; lineage < memory_.fronts.size(); ++lineage)
    add_front_warnings(lineage, warnings);
  std::ranges::copy(drifts_.warnings(memory_.drifts, memory_.last_look),
                    std::back_inserter(warnings));
  std::ranges::copy(age_classes_.warnings(memory_.falls, memory_.last_look_at_ages),
                    std::back_inserter(warnings));
  if (const StepError& step = memory_.step; step.error > most_error) {
    warnings.push_back(warning(
        "the Step is too long: a trial with half of it at t = {:g} shows an error of about {:.0f}% "
        "in the totals of {}. {}.",
        step.time, 100 * std::min(step.error, 1.0), config.model().species[step.species].name,
        shorter_steps(config, step.step * std::clamp(0.02 / step.error, 0.05, 0.4))));
  }
  if (memory_.unresolved_at < HUGE_VAL) {
    warnings.push_back(
        warning("from t = {:g} the kinetics at some places changed too often within a step to be "
                "followed, and are not accurate. Shorten the Step, or smooth a rate that switches "
                "on and off at some density.",
                memory_.unresolved_at));
  }
  return warnings;
}

nlohmann::json Watch::save() const { return memory_; }

void Watch::restore(const nlohmann::json& saved) {
  saved.get_to(memory_);
  // The checkpoint may have had other parameter values, which can merge or split lineages.
  if (const std::size_t lineages = problem_.system.lineages.size();
      memory_.fronts.size() != lineages)
    memory_.fronts.assign(lineages, {});
}

}  // namespace skerry::accuracy
