#include "output/checkpoint.h"
#include "output/recorder.h"
#include "setup/prepared.h"
#include "support/memory.h"
#include "support/threads.h"
#include "workflows/implementations.h"
#include "workflows/run/replicates_and_surveys.h"

#include <nlohmann/json.hpp>

#include <chrono>
#include <utility>
#include "output/replacement.h"
#include "scenario/capabilities.h"
#include "setup/domain/run_mesh.h"
#include "solver/jumps/jumping.h"
#include "support/diagnostics.h"

namespace skerry {
namespace {

class Stopwatch {
 public:
  /// Seconds since the last call.
  double lap() {
    const auto before = std::exchange(last_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(last_ - before).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

/// Gives a resumed run the defaults that it began with. The default of Output/Every depends on End.
/// Those of Radius and Class width are kept only if `is_earlier_release`, where they may differ.
void keep_defaults(scenario::Section& document, const fs::path& directory,
                   bool is_earlier_release) {
  if (!fs::exists(directory / "scenario.prm")) return;
  scenario::Section earlier = scenario::read_document(directory / "scenario.prm");
  const auto keep = [&](scenario::Section& section, const std::string& key) {
    const scenario::Entry* const entry = earlier.section(section.kind, section.name).find(key);
    if (entry != nullptr && section.find(key) == nullptr) section.entries.push_back(*entry);
  };
  keep(document.section("Output"), "Every");
  for (scenario::Section& section : document.sections) {
    if (is_earlier_release && section.kind == "Release") keep(section, "Radius");
    if (is_earlier_release && section.kind == "Ages") keep(section, "Class width");
  }
}

/// An automatic class width may depend on End, but must match the cohorts in the checkpoint.
void keep_class_widths(std::vector<scenario::Ages>& all_ages, const fs::path& directory) {
  if (all_ages.empty()) return;
  const nlohmann::json shared = output::latest_shared_part(directory);
  if (!shared.contains("class_widths") || shared["class_widths"].size() != all_ages.size()) return;
  for (std::size_t a = 0; a < all_ages.size(); ++a) {
    if (std::exchange(all_ages[a].has_automatic_width, false))
      all_ages[a].width = shared["class_widths"][a];
  }
}

RunResult step_to_the_end(workflows::Run& run, output::Recorder& recorder,
                          const RunOptions& options, setup::Warnings& warnings, Stopwatch& watch) {
  const Notify notify = warnings.listener();
  const solver::DiscreteProblem& problem = run.problem();
  const Communicator& ranks = problem.space->communicator;
  solver::State& state = run.state;
  run.add_observer([&](const solver::State& now) { recorder.observe(now); });
  output::Timings timings{.setup = watch.lap()};
  nlohmann::json watched;
  if (!options.resume || !recorder.resume(state, timings, watched, notify)) {
    recorder.start(notify);
    run.announce();
    recorder.record(state);
    return_free_memory();
  }
  if (!watched.is_null()) run.watch.restore(watched);
  timings.output += watch.lap();

  // By default, checkpoints are at least a second apart and take at most a fiftieth of the time.
  const auto elapsed = [&] { return timings.stepping + timings.output; };
  double checkpoint_due = elapsed() + problem.config.output.checkpoint_seconds.value_or(1);
  if (run.has_ended() && options.progress && ranks.is_root())
    options.progress(state.time, problem.config.time.end);
  while (!run.has_ended()) {
    run.step();
    if (state.steps == 1) return_free_memory();
    (state.steps == 1 ? timings.setup : timings.stepping) += watch.lap();
    if (run.evolution.is_output_time(state.time)) recorder.record(state);
    if (options.progress && ranks.is_root()) options.progress(state.time, problem.config.time.end);
    timings.output += watch.lap();

    std::array<double, 2> votes = {options.should_stop && options.should_stop() ? 1.0 : 0.0,
                                   elapsed() >= checkpoint_due ? 1.0 : 0.0};
    ranks.max(votes);
    if (votes[0] + votes[1] == 0 || run.has_ended()) continue;
    recorder.checkpoint(state, timings, run.watch.save());
    if (votes[0] > 0) return {false, state.time, problem.config.output.frames, {}};
    const double cost = watch.lap();
    timings.output += cost;
    checkpoint_due =
        elapsed() + problem.config.output.checkpoint_seconds.value_or(std::max(1.0, 50 * cost));
  }
  run.evolution.forget_steps();  // frees the factorisations, to leave memory for the final output
  recorder.checkpoint(state, timings, run.watch.save());
  std::ranges::for_each(run.watch.warnings(), notify);
  std::ranges::for_each(recorder.census().warnings(), notify);
  state = solver::with_crossings(problem, std::move(state));
  recorder.finish(state, warnings.heard(), [&] {
    timings.output += watch.lap();
    return timings;
  });
  return {true, state.time, problem.config.output.frames,
          output::outcome_text(problem, state, recorder.census())};
}

scenario::Scenario scenario_to_run(const std::function<scenario::Section()>& read,
                                   const RunOptions& options) {
  scenario::Section document = read();
  if (options.resume)
    keep_defaults(document, options.directory,
                  output::mesh_rules_of_run(options.directory) != output::MeshRules::current);
  scenario::Scenario scenario = scenario::interpret(document);
  if (options.resume) keep_class_widths(scenario.config.ages, options.directory);
  return scenario;
}

/// Compiles the scenario. A resumed run uses the mesh that it began on. `meshes` may be null.
/// `mesh_file`, unless it is null, receives the bytes in which the run stores its mesh.
std::optional<setup::CompiledScenario> set_up(const scenario::Scenario& scenario,
                                              const RunOptions& options, setup::MeshCache* meshes,
                                              const Notify& notify, const Communicator& ranks,
                                              std::string* mesh_file = nullptr) {
  Diagnostics notes;
  const Notify on_mesh = [&](const Diagnostic& note) {
    notes.push_back(note);
    notify(note);
  };
  std::shared_ptr<const setup::ZonedMesh> earlier;
  if (options.resume)
    ranks.together([&] { earlier = setup::mesh_of_run(scenario, options.directory, on_mesh); });
  setup::AssembledMesh mesh = earlier ? setup::assemble(earlier, scenario, ranks)
                              : meshes != nullptr && ranks.size() == 1
                                  ? meshes->mesh_for(scenario, on_mesh)
                                  : setup::assemble(scenario, nullptr, on_mesh, ranks);
  mesh.domain.reset();
  if (mesh_file != nullptr && ranks.is_root() && mesh.zoned->mesh.dimension > 0)
    *mesh_file = setup::run_mesh_file(*mesh.zoned, notes);
  std::optional<setup::CompiledScenario> compiled;
  ranks.together([&] {
    compiled.emplace(scenario, std::move(mesh), notify);
    if (ranks.is_root()) compiled->warn_of_patches(notify);
  });
  return compiled;
}

/// Checks the folder early, before any time is spent on meshing.
void require_replaceable(const scenario::Scenario& scenario, const RunOptions& options) {
  if (output::Folder::exists(options.directory))
    output::require_replaceable(output::Folder(options.directory), "run", scenario,
                                options.overwrite);
}

void require_directory(const RunOptions& options) {
  if (options.directory.empty())
    throw InputError("the folder for the results has no name. Give one.");
}

RunResult set_up_and_run(const std::function<scenario::Section()>& read, setup::MeshCache* meshes,
                         const RunOptions& options, const Communicator& world) {
  Stopwatch watch;
  setup::Warnings warnings(setup::listener(options.notify, world));
  const Notify notify = warnings.listener();
  scenario::Scenario scenario;
  world.together([&] { scenario = scenario_to_run(read, options); });
  world.on_root([&] { require_replaceable(scenario, options); });
  if (const auto& goal = scenario.planning.goal; goal && !goal->spending.value.empty())
    notify(
        "The costs of a run are its controls' and fences' own. Goal/Spending is counted by `skerry "
        "optimise` alone.");
  std::optional<setup::CompiledScenario> compiled =
      setup::load_prepared(scenario, options.directory, options.resume, notify, world);
  const bool is_whole = !compiled && world.size() == 1;
  std::string mesh_file;  // a prepared run has its mesh in prepared.bin
  if (!compiled) compiled = set_up(scenario, options, meshes, notify, world, &mesh_file);
  std::optional<workflows::ReplicatesAndSurveys> replicates_and_surveys;
  if (workflows::ReplicatesAndSurveys::is_wanted(scenario.config)) {
    world.together([&] {
      replicates_and_surveys.emplace(
          is_whole ? *compiled : *set_up(scenario, options, meshes, setup::listener({}), {}),
          notify);
    });
  }
  const bool is_shared = compiled->mesh().discrete_space->space.communicator.size() == world.size();

  RunResult result;
  std::vector<solver::Field> densities;
  const auto perform = [&] {
    workflows::Run run(*compiled, compiled->instantiate());
    output::Recorder recorder(run.problem(), compiled->scenario(), options.directory,
                              options.overwrite, notify);
    run.problem().space->communicator.on_root([&] {
      if (!mesh_file.empty()) recorder.store_mesh(std::move(mesh_file));
    });
    if (replicates_and_surveys)
      recorder.reserve(replicates_and_surveys->results(),
                       replicates_and_surveys->stores(world.size()));
    compiled.reset();  // from here on, no rank holds the whole mesh
    return_free_memory();
    result = step_to_the_end(run, recorder, options, warnings, watch);
    if (is_whole && !scenario.config.surveys.empty()) densities = std::move(run.state.fields);
  };
  if (is_shared) {
    perform();
  } else {
    world.on_root(perform);
  }
  result.finished = world.any(result.finished);
  if (replicates_and_surveys && result.finished)
    replicates_and_surveys->perform(options, std::move(densities), warnings, world, result);
  return result;
}

}  // namespace

RunResult workflows::recorded_run(const std::function<scenario::Section()>& read,
                                  setup::MeshCache* meshes, const RunOptions& options) {
  require_directory(options);
  const Communicator world = Communicator::world();
  say_if_threads_are_cut(options, world);
  RunResult result;
  with_threads(options.threads == 0 && world.size() > 1 ? 1 : options.threads,
               [&] { result = set_up_and_run(read, meshes, options, world); });
  return result;
}

void prepare(const fs::path& scenario, const RunOptions& options) {
  require_directory(options);
  const auto alone = [&] {
    Diagnostics notes;
    const Notify notify = [&](const Diagnostic& note) {
      notes.push_back(note);
      setup::listener(options.notify)(note);
    };
    const auto read = [&] { return scenario::read_document(scenario, options.overrides); };
    const scenario::Scenario wanted = scenario_to_run(read, options);
    require_replaceable(wanted, options);
    require(scenario::Engine::prepared_run, wanted.config);
    const auto compiled = set_up(wanted, options, nullptr, notify, {});
    setup::store_prepared(*compiled, notes, options.directory);
  };
  Communicator::world().on_root([&] { with_threads(options.threads, alone); });
}

RunResult run(const fs::path& scenario, const RunOptions& options) {
  return workflows::recorded_run(
      [&] { return scenario::read_document(scenario, options.overrides); }, nullptr, options);
}

}  // namespace skerry
