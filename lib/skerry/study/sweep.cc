#include <skerry/study/sweep.h>

#include <skerry/output/encoding.h>
#include <skerry/output/fingerprint.h>
#include <skerry/output/journal.h>
#include <skerry/output/scenario_copy.h>
#include <skerry/study/implementations.h>
#include <skerry/study/sweep_tables.h>
#include <skerry/study/task_folder.h>
#include <skerry/study/trials.h>
#include <skerry/support/limits.h>
#include <skerry/support/stopping.h>
#include <skerry/support/text.h>
#include <skerry/support/threads.h>
#include <skerry/support/version.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <atomic>
#include <future>

namespace skerry::study {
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

/// One bad value fails its own run only; a fault that the first, middle and last runs all have,
/// such as an unknown key, is in the request. Returns the set-up of a run that is sound.
const Setup& prepare_sound_run(Trials& trials, std::size_t runs, const Notify& notify) {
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

/// sweep.json: what the sweep is, for the report and for resuming.
json definition(const analysis::Design& design, const scenario::Scenario& scenario) {
  constexpr std::array kinds = {"grid", "lhs", "sobol", "sensitivity"};
  std::string all_values;
  for (std::size_t run = 0; run < design.runs(); ++run)
    all_values += fmt::format("{}\n", fmt::join(design.values(run), "\t"));
  output::Fingerprint settings = output::fingerprint(scenario);
  settings["the checksum of the varied values"] = "#" + output::checksum(all_values);
  settings["Skerry's version"] = version();
  json axes = json::array();
  for (const analysis::Axis& axis : design.axes()) {
    axes.push_back({{"key", axis.key}, {"logarithmic", axis.logarithmic}, {"count", axis.count}});
    settings[fmt::format("varied key {}", axes.size())] = axis.key;
  }
  json species = json::array();
  for (const Species& entry : scenario.model().species)
    species.push_back({{"name", entry.name}, {"meaning", entry.meaning}});
  return {{"format_version", 1},
          {"design", kinds.at(static_cast<std::size_t>(design.kind()))},
          {"runs", design.runs()},
          {"axes", axes},
          {"model", scenario.model().name},
          {"species", species},
          {"settings", settings}};
}

/// Keeps the journal if it is of the same sweep, and clears the folder otherwise.
void prepare(output::Folder& folder, const json& wanted, const scenario::Scenario& scenario,
             bool must_resume, int ranks) {
  for (const char* name : {"sweep.json", "scenario.prm", "sweep.csv", "poincare.csv",
                           "sensitivity.csv", "warnings.csv"})
    folder.require_free(name);
  const fs::path file = folder.path() / "sweep.json";
  const json found =
      fs::exists(file) ? json::parse(read_bytes(file, limits::gis_bytes), nullptr, false) : json();
  const bool is_sweep = found.is_object() && found.contains("settings");
  const auto difference = output::first_difference(
      is_sweep ? found["settings"].get<output::Fingerprint>() : output::Fingerprint(),
      wanted["settings"], output::defaults_of(scenario));
  if (difference && is_sweep && must_resume) {
    refuse({folder.path().string()},
           "cannot resume, because the sweep has changed: " + *difference +
               ". Undo the change, or run without --resume.");
  }
  if (difference) folder.roll_back(0);
  folder.write("sweep.json", wanted.dump(2) + "\n");
  folder.write("scenario.prm", output::resolved_scenario(scenario, "one run of this sweep"));
  for (int rank = 0; rank < ranks; ++rank) {
    if (const fs::path journal = folder.claim(output::journal_name(rank)); !fs::exists(journal))
      write_atomically(journal, "");
  }
}

/// Threads of their own, not tasks: a task that waited for a mesh might be handed another run.
void work_through(const std::vector<std::size_t>& runs, unsigned threads,
                  const std::function<void(std::size_t)>& perform) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::future<void>> workers;
  for (unsigned t = 0; t < threads; ++t) {
    workers.push_back(std::async(std::launch::async, [&] {
      with_threads(1, [&] {
        for (std::size_t k = next++; k < runs.size(); k = next++) perform(runs[k]);
      });
    }));
  }
  for (std::future<void>& worker : workers) worker.get();
}

SweepResult sweep_on(std::shared_ptr<MeshCache> meshes, const Scenario& given,
                     const SweepOptions& options) {
  const Design design = design_of(options);
  if (options.directory.empty())
    throw InputError("the folder for the results has no name. Give one.");
  const fem::Communicator world = fem::Communicator::world();
  say_if_threads_are_cut(options, world);
  Warnings warnings(listener(options.notify, world));
  const Notify notify = warnings.listener();
  json description;
  std::unique_ptr<Trials> trials;
  std::unique_ptr<output::Folder> folder;
  world.together([&] {
    trials = std::make_unique<Trials>(given.implementation().with(options.overrides), design,
                                      std::move(meshes));
    const scenario::Scenario& scenario =
        prepare_sound_run(*trials, design.runs(), notify).scenario();
    protect_posterior(scenario, options.directory);
    if (!world.is_root()) return;
    folder = std::make_unique<output::Folder>(options.directory);
    output::keep_edited_scenario(*folder, notify);
    description = definition(design, scenario);
    prepare(*folder, description, scenario, options.resume, world.size());
  });

  std::vector<std::size_t> own_runs;
  std::size_t left = 0;
  world.together([&] {
    const auto done = output::read_journals(options.directory);
    for (std::size_t run = 0; run < design.runs(); ++run) {
      if (!done.contains(run) && static_cast<int>(left++ % world.size()) == world.rank())
        own_runs.push_back(run);
    }
  });
  if (left < design.runs())
    notify(fmt::format("Resuming: {} of {} runs are already done.", design.runs() - left,
                       design.runs()));

  world.together([&] {
    output::Journal journal(options.directory, world.rank());
    std::mutex mutex;
    std::size_t finished = 0;
    work_through(
        own_runs, thread_count(options.threads == 0 && world.size() > 1 ? 1 : options.threads),
        [&](std::size_t run) {
          with_stop_check(options.should_stop, [&] { journal.add(trials->perform(run)); });
          const std::scoped_lock lock(mutex);
          // The other ranks are taken to keep pace.
          const std::size_t remaining = left * (own_runs.size() - ++finished) / own_runs.size();
          if (options.progress && world.is_root())
            options.progress(static_cast<double>(design.runs() - remaining),
                             static_cast<double>(design.runs()));
        });
  });
  SweepResult result;
  world.on_root([&] {
    result =
        write_sweep_tables(design, output::read_journals(options.directory), options.seed, *folder);
    if (result.warned > 0) {
      notify(
          fmt::format("Warning: {} run(s) were too coarse; warnings.csv has each. The first was {}",
                      result.warned, result.first_warning));
    }
    description["warnings"] = warnings.heard();
    folder->write("sweep.json", description.dump(2) + "\n");
  });
  return result;
}

}  // namespace
}  // namespace skerry::study

namespace skerry {

SweepResult sweep(const Study& study, const SweepOptions& options) {
  study.implementation().require_same_files();
  SweepOptions own = options;
  if (own.threads == 0) own.threads = study.implementation().threads;
  return study::sweep_on(study.implementation().meshes, study.scenario(), own);
}

SweepResult sweep(const Scenario& scenario, const SweepOptions& options) {
  return study::sweep_on(std::make_shared<study::MeshCache>(), scenario, options);
}

}  // namespace skerry
