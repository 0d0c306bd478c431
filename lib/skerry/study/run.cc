#include <skerry/accuracy/watch.h>
#include <skerry/output/checkpoint.h>
#include <skerry/output/recorder.h>
#include <skerry/study/setup.h>
#include <skerry/study/simulation.h>
#include <skerry/support/threads.h>

#include <nlohmann/json.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <chrono>
#include <utility>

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

/// Setting up frees very many blocks, which would otherwise stay with the process.
void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

/// The default of Output/Every follows End, but a resumed run keeps the one that it began with.
void keep_output_interval(scenario::Section& document, const fs::path& directory) {
  scenario::Section& output = document.section("Output");
  if (output.find("Every") != nullptr || !fs::exists(directory / "scenario.prm")) return;
  scenario::Section earlier = scenario::read_document(directory / "scenario.prm");
  if (const scenario::Entry* const every = earlier.section("Output").find("Every"))
    output.entries.push_back(*every);
}

RunResult step_to_the_end(solver::Evolution& evolution, accuracy::Watch& accuracy,
                          const std::vector<mesh::NodeWeights>& probes, const RunOptions& options,
                          study::Warnings& warnings, Stopwatch& watch) {
  const Notify notify = warnings.listener();
  const solver::Problem& problem = evolution.problem();
  const fem::Communicator& ranks = problem.space->communicator;
  output::Recorder recorder(problem, probes, options.directory);
  solver::State state = evolution.start();
  output::Timings timings{.setup = watch.lap()};
  nlohmann::json watched;
  if (!options.resume || !recorder.resume(state, timings, watched, notify)) {
    recorder.start(notify);
    recorder.observe(state);
    accuracy.observe(state);
    recorder.record(state);
  }
  if (!watched.is_null()) accuracy.restore(watched);
  timings.output += watch.lap();

  // By default, checkpoints are at least a second apart and take at most a fiftieth of the time.
  const auto elapsed = [&] { return timings.stepping + timings.output; };
  double checkpoint_due = elapsed() + problem.scenario.output.checkpoint_seconds.value_or(1);
  while (!evolution.has_ended(state)) {
    evolution.step(state);
    if (state.steps == 1) return_free_memory();
    recorder.observe(state);
    accuracy.observe(state);
    (state.steps == 1 ? timings.setup : timings.stepping) += watch.lap();
    if (evolution.is_output_time(state.time)) recorder.record(state);
    if (options.progress && ranks.is_root())
      options.progress(state.time, problem.scenario.time.end);
    timings.output += watch.lap();

    std::array<double, 2> votes = {options.should_stop && options.should_stop() ? 1.0 : 0.0,
                                   elapsed() >= checkpoint_due ? 1.0 : 0.0};
    ranks.max(votes);
    if (votes[0] + votes[1] == 0 || evolution.has_ended(state)) continue;
    recorder.checkpoint(state, timings, accuracy.save());
    if (votes[0] > 0) return {false, state.time, problem.scenario.output.frames, {}};
    const double cost = watch.lap();
    timings.output += cost;
    checkpoint_due =
        elapsed() + problem.scenario.output.checkpoint_seconds.value_or(std::max(1.0, 50 * cost));
  }
  recorder.checkpoint(state, timings, accuracy.save());
  std::ranges::for_each(accuracy.warnings(), notify);
  std::ranges::for_each(recorder.census().warnings(), notify);
  recorder.finish(state, warnings.heard(), [&] {
    timings.output += watch.lap();
    return timings;
  });
  return {true, state.time, problem.scenario.output.frames,
          output::outcome_text(problem, state, recorder.census())};
}

RunResult set_up_and_run(const fs::path& file, const RunOptions& options,
                         const fem::Communicator& world) {
  Stopwatch watch;
  study::Warnings warnings(study::listener(options.notify, world));
  const Notify notify = warnings.listener();
  std::unique_ptr<study::ZonedMesh> zoned;
  std::unique_ptr<study::Checked> checked;
  world.together([&] {
    scenario::Section document = scenario::read_document(file, options.overrides);
    if (options.resume) keep_output_interval(document, options.directory);
    scenario::Scenario scenario = scenario::interpret(std::move(document));
    scenario.domain.island.as_first_released =
        options.resume && output::began_on_first_mesh(options.directory);
    zoned = std::make_unique<study::ZonedMesh>(study::load_domain(scenario.domain, notify),
                                               scenario, notify);
    checked = std::make_unique<study::Checked>(std::move(scenario), *zoned, notify);
    if (world.is_root()) checked->warn_of_patches(*zoned, notify);
  });

  RunResult result;
  const auto run_on = [&](const fem::Communicator& ranks) {
    const std::vector<mesh::NodeWeights> probes = checked->probes;
    return_free_memory();
    const auto space = study::space_of(*zoned, ranks);
    solver::Evolution evolution = study::evolution_of(std::move(*checked), *zoned, space);
    accuracy::Watch accuracy(evolution, zoned->map_variables);
    zoned.reset();  // from here on, no rank holds the whole mesh
    return_free_memory();
    result = step_to_the_end(evolution, accuracy, probes, options, warnings, watch);
  };
  if (std::ssize(zoned->mesh.cells) >= 8L * world.size()) {
    run_on(world);
  } else {
    world.on_root([&] { run_on({}); });
  }
  result.finished = world.any(result.finished);
  return result;
}

}  // namespace

RunResult run(const fs::path& scenario, const RunOptions& options) {
  if (options.directory.empty())
    throw InputError("the folder for the results has no name. Give one.");
  const fem::Communicator world = fem::Communicator::world();
  RunResult result;
  with_threads(options.threads == 0 && world.size() > 1 ? 1 : options.threads,
               [&] { result = set_up_and_run(scenario, options, world); });
  return result;
}

}  // namespace skerry
