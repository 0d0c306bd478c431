#include <skerry/study/fit.h>

#include <skerry/inference/packing.h>
#include <skerry/study/fitting/estimate.h>
#include <skerry/study/implementations.h>
#include <skerry/study/task_folder.h>
#include <skerry/support/text.h>
#include <skerry/support/threads.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

using inference::Crew;
using inference::Numbers;

constexpr int most_halvings = 6;
constexpr double allowed_gradient_error = 0.05;

std::vector<std::size_t> profiled(const Inquiry& inquiry, const std::vector<std::string>& wanted) {
  std::set<std::size_t> chosen;
  for (const std::string& list : wanted) {
    for (const std::string& name : split(list, ",")) {
      const bool is_all = name == "all" && std::ranges::count(inquiry.names, name) == 0;
      for (std::size_t k = 0; k < inquiry.names.size() && is_all; ++k) chosen.insert(k);
      if (!is_all) chosen.insert(look_up({name, {"--profile"}}, inquiry.names, "unknown"));
    }
  }
  return {chosen.begin(), chosen.end()};
}

/// The search takes long steps in time, and the last part of it those that the data need.
void find_mode(Inquiry& inquiry, const FitOptions& options, Crew& crew, const Notify& notify,
               Estimate& estimate) {
  const inference::Target& target = inquiry.target;
  const std::size_t starts = options.starts.value_or(target.is_cheap ? 12 : 4);
  estimate.peaks = climb(target, starts, options.seed, crew);
  estimate.failed_starts = starts - estimate.peaks.size();
  if (estimate.peaks.empty())
    throw std::runtime_error("no start could be run. Check the first guesses with `skerry run`.");
  crew.begin("settling", "on the priors' scales, and on steps", 0);
  const auto measured = [&](const std::function<double()>& measure) {
    return crew.map(1, [&](std::size_t /*task*/) { return Numbers{measure()}; }).front().front();
  };
  Vector values = estimate.peaks.front().values;
  for (int halvings = 0;; ++halvings) {
    estimate.step_error = measured([&] { return inquiry.step_error(values); });
    if (estimate.step_error <= allowed_step_error || !inquiry.chooses_step() ||
        halvings == most_halvings)
      break;
    inquiry.halve_step();
  }
  estimate.mode = settle(target, values, crew);
  // With shorter steps, the guess may turn out to be better than the peak that the long ones had.
  const double at_guess = measured([&] {
    const inference::Landscape land(target, true);
    return -land(land.point_of(target.guess()), nullptr);
  });
  if (at_guess > estimate.mode.log_posterior + 1e-6) {
    const Numbers peak = crew.map(1,
                                  [&](std::size_t /*task*/) {
                                    const Vector found = climb_from(target, target.guess()).values;
                                    return Numbers(found.begin(), found.end());
                                  })
                             .front();
    estimate.mode = settle(target, Eigen::Map<const Vector>(peak.data(), target.size()), crew);
  }
  Vector shifts = estimate.mode.reach;
  for (Eigen::Index k = 0; k < shifts.size(); ++k) {
    const double above = target.priors[k].high - estimate.mode.values[k];
    const double below = estimate.mode.values[k] - target.priors[k].low;
    shifts[k] = (above > below ? 0.5 : -0.5) * std::min(shifts[k], std::max(above, below));
  }
  const double error =
      measured([&] { return inquiry.gradient_error(estimate.mode.values, shifts); });
  if (error <= allowed_gradient_error) return;
  notify(
      fmt::format("The adjoint's gradient {}. The fit goes on with differences, which are slower.",
                  std::isnan(error) ? "could not be checked here"
                                    : fmt::format("is {:.2g}% off here, as fast rates or "
                                                  "thresholds can make it",
                                                  100 * error)));
  inquiry.use_differences();
  estimate.mode = settle(target, estimate.mode.values, crew);
}

/// For some draws, evenly spaced.
std::vector<std::vector<Expectation>> predictions_of(const Inquiry& inquiry,
                                                     const inference::Matrix& draws, Crew& crew) {
  const std::size_t rows = inquiry.readings.rows().size();
  const auto all = static_cast<std::size_t>(draws.rows());
  const std::size_t count =
      std::min({all, std::size_t{inquiry.target.is_cheap ? 400U : 100U}, 20 + 2'000'000 / rows});
  const std::size_t batch = inquiry.target.is_cheap ? 20 : 1;
  std::vector<std::vector<Expectation>> predictions;
  for (const Numbers& numbers : crew.map((count + batch - 1) / batch, [&](std::size_t task) {
         Numbers flat;
         for (std::size_t k = task * batch; k < std::min(count, (task + 1) * batch); ++k) {
           for (const Expectation& row :
                inquiry.outcome(draws.row(static_cast<Eigen::Index>(k * all / count))).expected)
             flat.insert(flat.end(), {row.value, row.spread});
         }
         return flat;
       })) {
    for (std::size_t k = 0; 2 * k < numbers.size(); ++k) {
      if (k % rows == 0) predictions.emplace_back();
      predictions.back().push_back({numbers[2 * k], numbers[2 * k + 1]});
    }
  }
  return predictions;
}

/// What `skerry run` would say of the best fit, up to the last row.
void watch_accuracy(const Inquiry& inquiry, const Vector& values, const Notify& notify) {
  solver::Specification best = inquiry.setup.specify(inquiry.named(values), notify);
  for (std::size_t a = 0; a < best.protocol.ages.size(); ++a) {
    const scenario::Ages& ages = best.protocol.ages[a];
    if (const double used = inquiry.setup.protocol().ages[a].width; ages.width < used)
      notify(fmt::format(
          "{}: warning: the best fit needs age classes of {:g}, and the fit had the {:g} "
          "that suit the first guess. Fit again from fitted.prm.",
          describe(ages.place), ages.width, used));
  }
  if (best.protocol.domain == scenario::DomainKind::point) return;
  best.protocol.time.step = inquiry.step();
  Run run(inquiry.setup, std::move(best));
  run.announce();
  while (run.state.time < inquiry.readings.last_time()) run.step(inquiry.readings.last_time());
  std::ranges::for_each(run.watch.warnings(), notify);
}

Findings fit_in(TaskFolder& place, Inquiry& inquiry,
                const std::vector<std::size_t>& wanted_profiles, inference::Sampler sampler,
                const FitOptions& options, Warnings& warnings, const fem::Communicator& world) {
  const Notify notify = warnings.listener();
  Crew crew(
      {world, thread_count(options.threads), place.path, options.progress, options.should_stop});
  if (crew.has_resumed())
    notify("Resuming: what this folder holds of the same fit is not done again.");

  Estimate estimate;
  find_mode(inquiry, options, crew, notify, estimate);
  crew.begin("settling", "on other peaks", 0);
  estimate.modes = separate_modes(inquiry.target, estimate.mode, estimate.peaks, crew);
  for (const inference::Mode& mode : estimate.modes) {
    crew.depend_on(inference::packed(mode.values, {}));
    crew.depend_on(inference::packed(mode.reach, {}));
  }
  world.together([&] {
    with_threads(1, [&] {
      estimate.outcome = inquiry.outcome(estimate.mode.values);
      estimate.log_likelihood = inquiry.log_likelihood(estimate.mode.values, nullptr);
    });
    doubts_about(inquiry, estimate);  // before any time goes into drawing
  });
  crew.begin("profiling", fmt::format("to convergence: {}", fmt::join(wanted_profiles, " ")),
             2 * wanted_profiles.size());
  const std::vector<inference::Profile> profiles =
      profile(inquiry.target, estimate.mode, wanted_profiles, crew);
  for (std::size_t k = 0; k < profiles.size(); ++k)
    estimate.profiles[wanted_profiles[k]] = profiles[k];
  if (options.draws != 0) {
    std::optional<std::size_t> draws = options.draws;
    if (draws)
      *draws =
          (*draws + inference::chain_count - 1) / inference::chain_count * inference::chain_count;
    estimate.sample = sample(inquiry.target, estimate.modes, draws, options.seed, sampler, crew);
    inference::Matrix& found = estimate.sample->draws;
    if (options.draws)
      found.conservativeResize(static_cast<Eigen::Index>(*options.draws), Eigen::NoChange);
    crew.begin("predicting",
               fmt::format("{} {} {}", found.rows(), options.sampler, draws.has_value()), 0);
    estimate.predictions = predictions_of(inquiry, estimate.sample->draws, crew);
  }
  Findings findings;
  world.on_root([&] {
    watch_accuracy(inquiry, estimate.mode.values, notify);
    const std::vector<std::string> doubts = doubts_about(inquiry, estimate);
    for (const std::string& doubt : doubts) notify("Warning: " + doubt);
    nlohmann::ordered_json summary =
        write_fit_files(inquiry, estimate, doubts, options.seed, *place.folder);
    summary["warnings"] = warnings.heard();
    findings = {summary.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n",
                fit_text(summary)};
    place.folder->sync();
    place.folder->write("fit.json", findings.json);
    place.folder->sync();
  });
  return findings;
}

Findings fit_on(const Study& study, const FitOptions& options, const fem::Communicator& world) {
  Warnings warnings(listener(options.notify, world), study.warnings());
  const Notify notify = warnings.listener();
  const Setup& setup = study.implementation().setup;
  const auto sampler = static_cast<inference::Sampler>(look_up_keyword(
      {options.sampler, {"--sampler"}}, {"auto", "independence", "nuts"}, "sampler"));
  if (options.draws)
    whole_number({std::to_string(*options.draws), {"--draws"}}, 0, FitOptions::most_draws);
  if (options.starts) whole_number({std::to_string(*options.starts), {"--starts"}}, 1, 1000);
  std::optional<Inquiry> inquiry;
  std::vector<std::size_t> wanted_profiles;
  world.together([&] {
    inquiry.emplace(setup, notify);
    wanted_profiles = profiled(*inquiry, options.profiles);
  });
  const Task task{options.directory,
                  "fit",
                  fit_file_names(),
                  {{"the command", "fit"},
                   {"--seed", std::to_string(options.seed)},
                   {"--starts", options.starts ? std::to_string(*options.starts) : "auto"}},
                  options.resume,
                  options.overwrite};
  Findings findings;
  perform_task(task, setup.scenario(), notify, world, [&](TaskFolder& place) {
    findings = fit_in(place, *inquiry, wanted_profiles, sampler, options, warnings, world);
  });
  return findings;
}

}  // namespace
}  // namespace skerry::study

namespace skerry {

Findings fit(const Study& study, const FitOptions& options) {
  study.implementation().require_same_files();
  const fem::Communicator world = fem::Communicator::world();
  FitOptions own = options;
  if (own.threads == 0) own.threads = world.size() > 1 ? 1 : study.implementation().threads;
  study::say_if_threads_are_cut(options, world);
  if (options.overrides.empty()) return study::fit_on(study, own, world);
  const Scenario changed(
      Scenario::Implementation{study.scenario().implementation().with(options.overrides)});
  return study::fit_on(study.variant(changed, options.notify, options.should_stop), own, world);
}

}  // namespace skerry
