#include <skerry/study/fit.h>

#include "numerics/packing.h"
#include "support/text.h"
#include "support/threads.h"
#include "workflows/fit/estimate.h"
#include "workflows/implementations.h"
#include "workflows/task_folder.h"

#include <fmt/format.h>
#include <Eigen/Eigenvalues>
#include "accuracy/extrapolation.h"
#include "numerics/refinement.h"
#include "support/diagnostics.h"
#include "support/limits.h"
#include "workflows/fit/sample_sizes.h"
#include "workflows/resolution/refinement.h"

namespace skerry::workflows {
namespace {

using tasks::Numbers;
using tasks::TaskRunner;

constexpr int most_halvings = 6;

constexpr double allowed_gradient_error = 0.05;

std::vector<std::size_t> profiled(const InverseProblem& inverse_problem,
                                  const std::vector<std::string>& wanted) {
  std::set<std::size_t> chosen;
  for (const std::string& list : wanted) {
    for (const std::string& name : split(list, ",")) {
      const bool is_all = name == "all" && std::ranges::count(inverse_problem.names, name) == 0;
      for (std::size_t k = 0; k < inverse_problem.names.size() && is_all; ++k) chosen.insert(k);
      if (!is_all) chosen.insert(look_up({name, {"--profile"}}, inverse_problem.names, "unknown"));
    }
  }
  return {chosen.begin(), chosen.end()};
}

/// Finds the posterior mode. The search from several starts uses long time steps. An automatic step
/// is then halved until it is accurate enough for the data, and the mode is refined with that step.
void find_mode(InverseProblem& inverse_problem, const FitOptions& options, TaskRunner& runner,
               const Notify& notify, Estimate& estimate) {
  const numerics::Target& target = inverse_problem.target;
  const std::size_t starts =
      options.starts.value_or(inverse_problem.fates.method != Fates::Method::exact ? 2
                              : target.is_cheap                                    ? 12
                                                                                   : 4);
  estimate.peaks = climb(target, starts, options.seed, runner);
  estimate.failed_starts = starts - estimate.peaks.size();
  if (estimate.peaks.empty())
    throw std::runtime_error("no start could be run. Check the first guesses with `skerry run`.");
  runner.begin("settling", "on the priors' scales, and on steps", 0);
  const auto measured = [&](const std::function<double()>& measure) {
    return runner.map(1, [&](std::size_t /*task*/) { return Numbers{measure()}; }).front().front();
  };
  Vector values = estimate.peaks.front().values;
  estimate.step_error = numerics::refine_until(
      allowed_step_error, inverse_problem.chooses_step() ? most_halvings : 0,
      [&] { return measured([&] { return inverse_problem.step_error(values); }); },
      [&] { inverse_problem.halve_step(); });
  if (target.is_noisy) {
    pace_filter(inverse_problem, values, runner);
    runner.begin("settling", "on a peak", 0);
  }
  estimate.mode = refine_mode(target, values, runner);
  if (target.is_noisy) return;
  // With the shorter steps, the first guess may be better than the mode found with the long ones.
  const double at_guess = measured([&] {
    const numerics::NegativeLogPosterior land(target, true);
    return -land(land.point_of(target.guess()), nullptr);
  });
  if (at_guess > estimate.mode.log_posterior + 1e-6) {
    const Numbers peak = runner
                             .map(1,
                                  [&](std::size_t /*task*/) {
                                    const Vector found = climb_from(target, target.guess()).values;
                                    return Numbers(found.begin(), found.end());
                                  })
                             .front();
    estimate.mode =
        refine_mode(target, Eigen::Map<const Vector>(peak.data(), target.size()), runner);
  }
  Vector shifts = estimate.mode.scales;
  for (Eigen::Index k = 0; k < shifts.size(); ++k) {
    const double above = target.priors[k].high - estimate.mode.values[k];
    const double below = estimate.mode.values[k] - target.priors[k].low;
    shifts[k] = (above > below ? 0.5 : -0.5) * std::min(shifts[k], std::max(above, below));
  }
  const double error =
      measured([&] { return inverse_problem.gradient_error(estimate.mode.values, shifts); });
  if (error <= allowed_gradient_error) return;
  notify(
      fmt::format("The adjoint's gradient {}. The fit goes on with differences, which are slower.",
                  std::isnan(error) ? "could not be checked here"
                                    : fmt::format("is {:.2g}% off here, as fast rates or "
                                                  "thresholds can make it",
                                                  100 * error)));
  inverse_problem.use_differences();
  estimate.mode = refine_mode(target, estimate.mode.values, runner);
}

/// The step from `mode` to the mode of a slightly different likelihood. A noisy one is differenced
/// over a standard error along each principal axis.
Vector newton_step(const InverseProblem& inverse_problem, const numerics::Mode& mode) {
  if (!inverse_problem.target.is_noisy) {
    Vector gradient;
    inverse_problem.log_likelihood(mode.values, &gradient);
    return mode.covariance * gradient;
  }
  const Eigen::SelfAdjointEigenSolver<numerics::Matrix> axes(
      mode.scales.cwiseInverse().asDiagonal() * mode.covariance *
      mode.scales.cwiseInverse().asDiagonal());
  Vector step = Vector::Zero(mode.values.size());
  for (Eigen::Index k = 0; k < step.size(); ++k) {
    const Vector axis = mode.scales.asDiagonal() * axes.eigenvectors().col(k) *
                        std::sqrt(std::max(axes.eigenvalues()[k], 0.0));
    const double slope = (inverse_problem.target.log_likelihood(mode.values + axis, nullptr) -
                          inverse_problem.target.log_likelihood(mode.values - axis, nullptr)) /
                         2;
    if (std::abs(slope) < 10) step += slope * axis;  // a steeper one has met an edge
  }
  return step;
}

/// Measures how far the mesh moves the estimates and, if the cells are automatic, refines them
/// until that is at most a fifth of each standard error. On another mesh, one Newton step from the
/// present mode stands for that mesh's own mode.
void refine_cells(std::unique_ptr<InverseProblem>& inverse_problem, TaskRunner& runner,
                  Estimate& estimate) {
  const scenario::RunConfig& config = inverse_problem->compiled.config();
  if (config.domain == scenario::DomainKind::point ||
      (!inverse_problem->compiled.scenario().domain.has_automatic_cells &&
       !config.accuracy.is_estimated))
    return;
  runner.begin("settling", "on cells", 0);
  const numerics::Mode& mode = estimate.mode;
  const auto measure = [&](const SharedScenario& compiled) {
    const Numbers shifts = runner
                               .map(1,
                                    [&](std::size_t /*task*/) {
                                      const Vector shift = newton_step(
                                          InverseProblem(compiled, *inverse_problem), mode);
                                      return Numbers(shift.begin(), shift.end());
                                    })
                               .front();
    accuracy::Figures figures;
    for (std::size_t k = 0; k < shifts.size(); ++k) {
      if (std::isfinite(shifts[k]))
        figures.push_back({"estimate", inverse_problem->names[k], "all", shifts[k],
                           allowed_step_error * mode.scales[static_cast<Eigen::Index>(k)] /
                               config.accuracy.error});
    }
    return figures;
  };
  // A fit makes some hundreds of runs, so each may have a thirtieth of the work limit. With
  // particles it makes thousands, and larger cells are worth having.
  const double steps = inverse_problem->observation_operator.last_time() /
                       inverse_problem->step().value_or(config.time.end);
  const Refined refined =
      refined_for(measure, inverse_problem->shared,
                  config.accuracy.work_limit / 30 /
                      (std::max(steps, 20.0) * static_cast<double>(config.species())),
                  inverse_problem->target.is_noisy);
  estimate.cell_error =
      accuracy::largest_share(refined.errors) / config.accuracy.error * allowed_step_error;
  if (refined.compiled == inverse_problem->shared) return;
  inverse_problem = std::make_unique<InverseProblem>(refined.compiled, *inverse_problem);
  estimate.mode = refine_mode(inverse_problem->target, Vector(mode.values), runner);
}

/// The time after which a forecast is tested, if the options give one.
std::optional<double> time_of_since(const FitOptions& options,
                                    const setup::CompiledScenario& compiled) {
  if (options.since.empty()) return std::nullopt;
  const fs::path file = fs::path(options.since) / "fit.json";
  if (!fs::exists(file))
    return compiled.scenario().statement.calendar.time_in_run({options.since, {"--since"}});
  const auto earlier = nlohmann::json::parse(read_bytes(file, limits::gis_bytes), nullptr, false);
  if (!earlier.is_object() || !earlier.value("last_time", nlohmann::json()).is_number())
    refuse({file.string()}, "is damaged. Give a time instead.");
  return earlier["last_time"].get<double>();
}

/// Draws from the posterior of the unknowns and of the histories, and tests a forecast.
void draw(InverseProblem& inverse_problem, numerics::Sampler sampler, const FitOptions& options,
          TaskRunner& runner, Estimate& estimate) {
  std::vector<Vector> modes;
  std::ranges::transform(estimate.modes, std::back_inserter(modes), &numerics::Mode::values);
  inverse_problem.loosen_tolerance(modes);
  numerics::Target target = inverse_problem.target_for_draws(options.seed);
  target.suits_nuts = target.suits_nuts && !inverse_problem.has_edge_near(estimate.mode);
  std::optional<std::size_t> draws = options.draws;
  if (draws)
    *draws = (*draws + numerics::chain_count - 1) / numerics::chain_count * numerics::chain_count;
  numerics::Matrix& found =
      estimate.sample.emplace(sample(target, estimate.modes, draws, options.seed, sampler, runner))
          .draws;
  if (options.draws)
    found.conservativeResize(static_cast<Eigen::Index>(*options.draws), Eigen::NoChange);
  runner.begin("predicting",
               fmt::format("{} {} {}", found.rows(), options.sampler, draws.has_value()), 0);
  const std::vector<Vector> rows(found.rowwise().begin(), found.rowwise().end());
  estimate.histories = histories_of(inverse_problem, rows, options.seed, HUGE_VAL, runner);
  runner.depend_on(numerics::packed(found.colwise().mean()));
  estimate.tests =
      test_forecast(inverse_problem, found, time_of_since(options, inverse_problem.compiled),
                    options.seed, runner);
  for (auto own : found.rowwise()) own = inverse_problem.rounded(own).transpose();
}

/// Gives the warnings about the best fit's values.
void check_best_fit(const InverseProblem& inverse_problem, const Vector& values,
                    const Notify& notify) {
  const solver::ModelInstance best =
      inverse_problem.compiled.instantiate(inverse_problem.named(values), notify);
  for (std::size_t a = 0; a < best.config.ages.size(); ++a) {
    const scenario::Ages& ages = best.config.ages[a];
    if (const double used = inverse_problem.compiled.config().ages[a].width; ages.width < used)
      notify(warning_at(ages.place,
                        "the best fit needs age classes of {:g}, and the fit had the {:g} that "
                        "suit the first guess. Fit again from fitted.prm.",
                        ages.width, used));
  }
}

FitResult fit_in(TaskFolder& place, std::unique_ptr<InverseProblem> chosen,
                 const std::vector<std::size_t>& wanted_profiles, numerics::Sampler sampler,
                 const FitOptions& options, setup::Warnings& warnings, const Communicator& world) {
  const Notify notify = warnings.listener();
  TaskRunner runner(
      {world, thread_count(options.threads), place.path, options.progress, options.should_stop});
  if (runner.has_resumed())
    notify("Resuming: what this folder holds of the same fit is not done again.");

  Estimate estimate;
  find_mode(*chosen, options, runner, notify, estimate);
  refine_cells(chosen, runner, estimate);
  settle_samples(*chosen, runner, estimate);

  const InverseProblem& inverse_problem = *chosen;
  runner.begin("settling", "on other peaks", 0);
  estimate.modes = separate_modes(inverse_problem.target, estimate.mode, estimate.peaks, runner);
  for (const numerics::Mode& mode : estimate.modes) {
    runner.depend_on(numerics::packed(mode.values, {}));
    runner.depend_on(numerics::packed(mode.scales, {}));
  }
  world.together([&] {
    with_threads(1, [&] {
      estimate.typical = inverse_problem.integral(estimate.mode.values, {.wants_typical = true});
    });
    warnings_about(inverse_problem, estimate);  // refuses impossible rows before any sampling
  });
  runner.begin("profiling", fmt::format("to convergence: {}", fmt::join(wanted_profiles, " ")),
               2 * wanted_profiles.size());
  const std::vector<numerics::Profile> profiles =
      profile(inverse_problem.target, estimate.mode, wanted_profiles, runner);
  for (std::size_t k = 0; k < profiles.size(); ++k)
    estimate.profiles[wanted_profiles[k]] = profiles[k];
  if (options.draws != 0) draw(*chosen, sampler, options, runner, estimate);
  FitResult result;
  world.on_root([&] {
    check_best_fit(inverse_problem, estimate.mode.values, notify);
    const std::vector<SelfTest> tests = test_residuals(
        inverse_problem.observation_operator,
        estimate.sample ? estimate.histories.all : estimate.typical.histories, options.seed);
    estimate.tests.insert(estimate.tests.begin(), tests.begin(), tests.end());
    const std::vector<std::string> doubts = warnings_about(inverse_problem, estimate);
    for (const std::string& doubt : doubts) notify(warning("{}", doubt));
    result = result_of_fit(inverse_problem, estimate, doubts, warnings.heard(), options.seed);
    if (place.folder == nullptr) return;
    write_fit_files(inverse_problem, estimate, doubts, options.seed, *place.folder);
    place.folder->sync();
    place.folder->write("fit.json", result.json);
    place.folder->sync();
  });
  return result;
}

FitResult fit_on(const Study& study, const FitOptions& options, const Communicator& world) {
  setup::Warnings warnings(setup::listener(options.notify, world), study.diagnostics());
  const Notify notify = warnings.listener();
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  const auto sampler = static_cast<numerics::Sampler>(look_up_keyword(
      {options.sampler, {"--sampler"}}, {"auto", "independence", "nuts"}, "sampler"));
  if (options.draws)
    whole_number({std::to_string(*options.draws), {"--draws"}}, 0, FitOptions::most_draws);
  if (options.starts) whole_number({std::to_string(*options.starts), {"--starts"}}, 1, 1000);
  time_of_since(options, compiled);
  std::unique_ptr<InverseProblem> inverse_problem;
  std::vector<std::size_t> wanted_profiles;
  world.together([&] {
    SharedScenario start(SharedScenario(), &compiled);
    if (compiled.scenario().domain.has_automatic_cells)
      with_threads(options.threads, [&] {
        start = on_graded_start(compiled.scenario(), *study.implementation().meshes);
      });
    inverse_problem = std::make_unique<InverseProblem>(start, notify);
    wanted_profiles = profiled(*inverse_problem, options.profiles);
  });
  if (options.directory.empty()) {
    TaskFolder none{{}, nullptr, {}};
    return fit_in(none, std::move(inverse_problem), wanted_profiles, sampler, options, warnings,
                  world);
  }
  const Task task{options.directory,
                  "fit",
                  fit_file_names(),
                  {{"the command", "fit"},
                   {"--seed", std::to_string(options.seed)},
                   {"--starts", options.starts ? std::to_string(*options.starts) : "auto"}},
                  options.resume,
                  options.overwrite};
  FitResult result;
  perform_task(task, compiled.scenario(), notify, world, [&](TaskFolder& place) {
    result = fit_in(place, std::move(inverse_problem), wanted_profiles, sampler, options, warnings,
                    world);
  });
  return result;
}

}  // namespace
}  // namespace skerry::workflows

namespace skerry {

FitResult fit(const Study& study, const FitOptions& options) {
  study.implementation().require_same_files();
  const Communicator world = Communicator::world();
  FitOptions own = options;
  if (own.threads == 0) own.threads = world.size() > 1 ? 1 : study.implementation().threads;
  workflows::say_if_threads_are_cut(options, world);
  if (options.overrides.empty()) return workflows::fit_on(study, own, world);
  const Scenario changed(
      Scenario::Implementation{study.scenario().implementation().with(options.overrides)});
  return workflows::fit_on(study.variant(changed, options.notify, options.should_stop), own, world);
}

}  // namespace skerry
