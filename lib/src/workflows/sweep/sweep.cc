#include <skerry/study/sweep.h>

#include "support/encoding.h"
#include "support/limits.h"
#include "support/stopping.h"
#include "support/text.h"
#include "support/threads.h"
#include "tasks/journal.h"
#include "workflows/implementations.h"
#include "workflows/sweep/single_runs.h"
#include "workflows/sweep/sweep_tables.h"
#include "workflows/task_folder.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/diagnostics.h"
#include "tasks/assignment.h"

namespace skerry::workflows {
namespace {

using nlohmann::json;

using analysis::Design;

static_assert(SweepOptions::most_runs == limits::sweep_runs);

Design design_of(const SweepOptions& options) {
  std::vector<analysis::Axis> axes;
  for (const std::string& text : options.vary) axes.emplace_back(text, "--vary");
  if (options.sample.empty() && !options.sensitivity) {
    if (options.runs)
      refuse({"--runs"}, "a grid has as many runs as values. Remove this, or add --sample.");
    return {axes, Design::Kind::grid, 0, options.seed};
  }
  if (options.sensitivity && !options.sample.empty())
    refuse({"--sample"}, "--sensitivity chooses its own sample. Remove this.");
  if (!options.runs)
    refuse({"--runs"}, "the size of the sample is missing. Add, for instance, --runs 256.");
  const std::size_t samples =
      whole_number({std::to_string(*options.runs), {"--runs"}}, 2, SweepOptions::most_runs);
  if (options.sensitivity) return {axes, Design::Kind::sensitivity, samples, options.seed};
  const bool latin =
      look_up_keyword({options.sample, {"--sample"}}, {"lhs", "sobol"}, "sample") == 0;
  return {axes, latin ? Design::Kind::latin_hypercube : Design::Kind::sobol, samples, options.seed};
}

/// Tries to compile the first, middle and last run, and returns the first that is valid. One bad
/// value fails only its own run, but if all three fail, as with an unknown key, this throws.
const setup::CompiledScenario& compile_first_valid_run(SweepRunner& trials, std::size_t runs,
                                                       const Notify& notify) {
  std::exception_ptr first_failure;
  for (const std::size_t run : {std::size_t{0}, runs / 2, runs - 1}) {
    try {
      return trials.prepare(run, notify);
    } catch (const InputError&) {
      if (!first_failure) first_failure = std::current_exception();
    }
  }
  std::rethrow_exception(first_failure);
}

/// Describes the sweep as a Task. Its record is sweep.json, which the report also reads.
Task task_of(const Design& design, const scenario::Scenario& scenario,
             const SweepOptions& options) {
  constexpr std::array kinds = {"grid", "lhs", "sobol", "sensitivity"};
  std::string all_values;
  for (std::size_t run = 0; run < design.runs(); ++run)
    all_values += fmt::format("{}\n", fmt::join(design.values(run), "\t"));
  output::Fingerprint settings = {
      {"the checksum of the varied values", "#" + checksum(all_values)}};
  json axes = json::array();
  for (const analysis::Axis& axis : design.axes()) {
    axes.push_back({{"key", axis.key}, {"logarithmic", axis.logarithmic}, {"count", axis.count}});
    settings[fmt::format("varied key {}", axes.size())] = axis.key;
  }
  json species = json::array();
  for (const Species& entry : scenario.model().species)
    species.push_back({{"name", entry.name}, {"meaning", entry.meaning}});
  return {options.directory,
          "sweep",
          {"sweep.csv", "poincare.csv", "sensitivity.csv", "warnings.csv"},
          settings,
          options.resume,
          options.overwrite,
          "sweep.json",
          {{"format_version", 1},
           {"design", kinds.at(static_cast<std::size_t>(design.kind()))},
           {"runs", design.runs()},
           {"axes", axes},
           {"model", scenario.model().name},
           {"species", species}}};
}

/// Removes from the journals the runs that failed, since the cause may be gone, and the runs whose
/// own input files have changed.
void forget_stale_runs(const SweepRunner& trials, output::Folder& folder,
                       const SweepOptions& options) {
  std::string kept;
  bool has_stale = false;
  for (const auto& [run, text] : tasks::read_journals(folder.path())) {
    const json record = json::parse(text);
    const bool has_failed = record.contains("error");
    const bool has_changed = !has_failed && record.value("inputs", "") != trials.own_inputs(run);
    if (has_changed && options.resume && record.contains("inputs"))
      refuse(
          {options.directory.string()},
          fmt::format(
              "cannot resume, because a file or the model of run {} has changed. Undo the change, "
              "or run without --resume.",
              run));
    has_stale = has_stale || has_failed || has_changed;
    if (!has_failed && !has_changed) kept += tasks::journal_line(text);
  }
  for (int rank = 0; has_stale && folder.holds(tasks::journal_name(rank)); ++rank) {
    folder.write(tasks::journal_name(rank), rank == 0 ? kept : "");
    folder.open_for_appending(tasks::journal_name(rank));
  }
}

SweepResult sweep_in(TaskFolder& place, const Design& design, const SweepRunner& trials,
                     const SweepOptions& options, setup::Warnings& warnings,
                     const Communicator& world) {
  const Notify notify = warnings.listener();
  world.on_root([&] { forget_stale_runs(trials, *place.folder, options); });
  std::map<std::size_t, std::string> done;
  world.together([&] { done = tasks::read_journals(place.path); });
  const tasks::Assignment assignment(
      design.runs(), [&](std::size_t run) { return done.contains(run); }, world);
  if (assignment.done_before() > 0)
    notify(fmt::format("Resuming: {} of {} runs are already done.", assignment.done_before(),
                       design.runs()));
  std::optional<tasks::Journal> journal;
  world.together([&] { journal.emplace(place.path, world.rank()); });
  const auto progress = [&](double finished) {
    if (options.progress) options.progress(finished, static_cast<double>(design.runs()));
  };
  assignment.perform(thread_count(options.threads == 0 && world.size() > 1 ? 1 : options.threads),
                     progress, options.should_stop, [&](const NextItem& next) {
                       while (const auto run = next()) journal->add(trials.perform(*run));
                     });
  journal.reset();
  SweepResult result;
  world.on_root([&] {
    progress(static_cast<double>(design.runs()));
    result =
        write_sweep_tables(design, tasks::read_journals(place.path), options.seed, *place.folder);
    if (result.warned > 0) {
      notify(warning("{} run(s) may be inaccurate; warnings.csv has each. The first was {}",
                     result.warned, result.first_warning));
    }
    place.record["warnings"] = texts_of(warnings.heard());
    place.folder->write("sweep.json", place.record.dump(2) + "\n");
  });
  return result;
}

SweepResult sweep_on(std::shared_ptr<setup::MeshCache> meshes, const Scenario& given,
                     const SweepOptions& options) {
  const Design design = design_of(options);
  const Communicator world = Communicator::world();
  say_if_threads_are_cut(options, world);
  setup::Warnings warnings(setup::listener(options.notify, world));
  const Notify notify = warnings.listener();
  std::optional<SweepRunner> trials;
  const scenario::Scenario* scenario = nullptr;
  world.together([&] {
    trials.emplace(given.implementation().with(options.overrides), design, std::move(meshes));
    scenario = &compile_first_valid_run(*trials, design.runs(), notify).scenario();
  });
  SweepResult result;
  Task task = task_of(design, *scenario, options);
  world.on_root([&] { task.other_inputs = trials->files_of_all_runs(); });
  perform_task(task, *scenario, notify, world, [&](TaskFolder& place) {
    result = sweep_in(place, design, *trials, options, warnings, world);
  });
  return result;
}

}  // namespace
}  // namespace skerry::workflows

namespace skerry {

SweepResult sweep(const Study& study, const SweepOptions& options) {
  study.implementation().require_same_files();
  SweepOptions own = options;
  if (own.threads == 0) own.threads = study.implementation().threads;
  return workflows::sweep_on(study.implementation().meshes, study.scenario(), own);
}

SweepResult sweep(const Scenario& scenario, const SweepOptions& options) {
  return workflows::sweep_on(std::make_shared<setup::MeshCache>(), scenario, options);
}

}  // namespace skerry
