#include "output/checkpoint.h"
#include "output/recorder.h"
#include "setup/prepared.h"
#include "support/memory.h"
#include "support/threads.h"
#include "workflows/fit/catch_bounds.h"
#include "workflows/implementations.h"
#include "workflows/run/replicates_and_surveys.h"

#include <nlohmann/json.hpp>

#include <chrono>
#include <utility>
#include "mesh/shapes.h"
#include "output/replacement.h"
#include "scenario/capabilities.h"
#include "setup/domain/run_mesh.h"
#include "solver/jumps/jumping.h"
#include "support/diagnostics.h"
#include "support/stopping.h"
#include "workflows/resolution/statement.h"
#include "workflows/run/campaign_file.h"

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

/// Returns false if the run was stopped. `resolution` goes into each checkpoint.
bool step_to_the_end(workflows::Run& run, output::Recorder& recorder, const RunOptions& options,
                     const nlohmann::json& resolution, const Notify& notify, Stopwatch& watch,
                     output::Timings& timings) {
  const solver::DiscreteProblem& problem = run.problem();
  const Communicator& ranks = problem.space->communicator;
  solver::State& state = run.state;
  run.add_observer([&](const solver::State& now) { recorder.observe(now); });
  timings.setup += watch.lap();
  if (!options.resume || !recorder.resume(state, timings, notify)) {
    recorder.start(notify);
    run.announce();
    recorder.record(state);
    return_free_memory();
  }
  timings.output += watch.lap();

  // By default, checkpoints are at least a second apart and take at most a fiftieth of the time.
  const auto elapsed = [&] { return timings.stepping + timings.output; };
  double checkpoint_due = elapsed() + problem.config.output.checkpoint_seconds.value_or(1);

  while (!run.has_ended()) {
    run.step();
    if (state.steps == 1) return_free_memory();
    (state.steps == 1 ? timings.setup : timings.stepping) += watch.lap();
    if (run.evolution.is_output_time(state.time)) recorder.record(state);
    // The End is reported only once the run has been found accurate enough.
    if (options.progress && ranks.is_root() && !run.has_ended())
      options.progress(state.time, problem.config.time.end);
    timings.output += watch.lap();
    std::array<double, 2> votes = {options.should_stop && options.should_stop() ? 1.0 : 0.0,
                                   elapsed() >= checkpoint_due ? 1.0 : 0.0};
    ranks.max(votes);
    if (votes[0] + votes[1] == 0 || run.has_ended()) continue;
    recorder.checkpoint(state, timings, resolution);
    if (votes[0] > 0) return false;
    const double cost = watch.lap();
    timings.output += cost;
    checkpoint_due =
        elapsed() + problem.config.output.checkpoint_seconds.value_or(std::max(1.0, 50 * cost));
  }
  run.evolution.forget_steps();  // frees the factorisations, to leave memory for what follows
  recorder.checkpoint(state, timings, resolution);
  timings.output += watch.lap();
  return true;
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

/// The choice of automatic cells and steps for one run. All members are empty if the cells are
/// given.
struct AutomaticCells {
  std::optional<workflows::Proposal> proposal;
  workflows::ResolutionSearch* search = nullptr;  ///< null if the proposal is that of a checkpoint
  bool is_settled = false;                        ///< the search has run it, and found it final
};

/// One attempt at a run, on one mesh.
class RecordedRun {
 public:
  RecordedRun(scenario::Scenario scenario, AutomaticCells cells, setup::MeshCache* meshes,
              const RunOptions& options, const Communicator& world)
      : cells_(std::move(cells)),
        typed_(std::move(scenario)),
        scenario_(cells_.proposal ? cells_.proposal->resolution.applied_to(typed_) : typed_),
        meshes_(meshes),
        options_(options),
        world_(world),
        warnings_(setup::listener(options.notify, world)),
        notify_(warnings_.listener()) {}

  /// Returns nothing if the run turns out to need finer cells or steps.
  std::optional<RunResult> perform(Stopwatch& watch) {
    if (const auto& goal = scenario_.planning.goal; goal && !goal->spending.value.empty())
      notify_(
          "The costs of a run are its controls' and fences' own. Goal/Spending is counted by "
          "`skerry optimise` alone.");
    if (!cells_.proposal)
      compiled_ =
          setup::load_prepared(scenario_, options_.directory, options_.resume, notify_, world_);
    is_whole_ = !compiled_ && world_.size() == 1;
    if (!compiled_) compiled_ = set_up(scenario_, options_, meshes_, notify_, world_, &mesh_file_);
    if (workflows::ReplicatesAndSurveys::is_wanted(scenario_.config))
      world_.together([&] { set_up_replicates(); });

    std::optional<RunResult> result;
    if (compiled_->mesh().discrete_space->space.communicator.size() == world_.size()) {
      result = run_densities(watch);
    } else {
      world_.on_root([&] { result = run_densities(watch); });
    }
    if (!world_.any(result.has_value())) return std::nullopt;
    if (!result) result.emplace();
    result->finished = world_.any(result->finished);
    if (replicates_ && result->finished)
      replicates_->perform(options_, std::move(densities_), warnings_, world_, *result);
    return result;
  }

 private:
  void set_up_replicates() {
    if (cells_.proposal && cells_.proposal->for_replicates) {
      const scenario::Scenario coarser = cells_.proposal->for_replicates->applied_to(typed_);
      replicates_.emplace(
          setup::CompiledScenario(coarser, meshes_->mesh_for(coarser, ignore_diagnostic),
                                  ignore_diagnostic),
          notify_);
      notify_(fmt::format(
          "The replicates use cells of {:.3g}, whose errors are within their sampling error.",
          coarser.domain.cell_size));
      is_whole_ = false;
      return;
    }
    replicates_.emplace(
        is_whole_ ? *compiled_ : *set_up(scenario_, options_, meshes_, setup::listener({}), {}),
        notify_);
  }

  std::optional<RunResult> run_densities(Stopwatch& watch) {
    workflows::Run run(*compiled_, compiled_->instantiate());
    if (!compiled_->scenario().fit_input.posterior)
      workflows::require_caught_animals(run.evolution, run.state);
    const solver::DiscreteProblem& problem = run.problem();
    output::Recorder recorder(problem, compiled_->scenario(), options_.directory,
                              options_.overwrite, notify_);
    problem.space->communicator.on_root([&] {
      if (!mesh_file_.empty()) recorder.store_mesh(std::move(mesh_file_));
      if (!problem.config.controls.empty() || !problem.config.fences.empty())
        recorder.add_result("campaign.json", workflows::campaign_file(*compiled_));
    });
    if (replicates_) recorder.reserve(replicates_->results(), replicates_->stores(world_.size()));
    const solver::MapVariables map_variables = compiled_->zoned().map_variables;
    compiled_.reset();  // from here on, no rank holds the whole mesh
    return_free_memory();

    output::Timings timings;
    const nlohmann::json resolution =
        cells_.proposal ? stored_proposal(*cells_.proposal) : nlohmann::json();
    const bool has_frames = problem.config.output.frames;
    if (!step_to_the_end(run, recorder, options_, resolution, notify_, watch, timings))
      return RunResult{false, run.state.time, has_frames, {}};
    std::optional<workflows::ErrorStatement> statement;
    try {
      const StopCheck should_stop = world_.size() == 1 ? options_.should_stop : StopCheck();
      with_stop_check(should_stop, [&] {
        statement = errors_of(problem, workflows::measurement_of(problem, run.state,
                                                                 recorder.census(), map_variables));
      });
    } catch (const Stopped&) {
      return RunResult{false, run.state.time, has_frames, {}};
    }
    if (!statement) return std::nullopt;
    timings.errors = watch.lap();
    if (options_.progress && problem.space->communicator.is_root())
      options_.progress(run.state.time, problem.config.time.end);

    std::ranges::for_each(statement->warnings, notify_);
    std::ranges::for_each(recorder.census().warnings(), notify_);
    run.state = solver::with_crossings(problem, std::move(run.state));
    recorder.finish(run.state, warnings_.heard(), statement->json, [&] {
      timings.output += watch.lap();
      return timings;
    });
    RunResult result{true, run.state.time, has_frames,
                     output::outcome_text(problem, run.state, recorder.census(), statement->json)};
    if (is_whole_ && !scenario_.config.surveys.empty()) densities_ = std::move(run.state.fields);
    return result;
  }

  std::optional<workflows::ErrorStatement> errors_of(const solver::DiscreteProblem& problem,
                                                     const workflows::Measurement& measurement) {
    const scenario::RunConfig& config = problem.config;
    // The trial runs say nothing of a later End.
    if (cells_.proposal && cells_.proposal->resolution.time.end == config.time.end) {
      if (cells_.search != nullptr) {
        if (!cells_.is_settled && !cells_.search->accepts(measurement)) return std::nullopt;
        return statement_of(cells_.search->proposal(), measurement, config);
      }
      if (cells_.proposal->chooses_steps && !cells_.proposal->is_final(measurement, config))
        cells_.proposal->try_other_steps(
            *workflows::on_other_mesh(scenario_, nullptr, problem.space->communicator));
      if (!cells_.proposal->is_final(measurement, config)) return std::nullopt;
      return statement_of(*cells_.proposal, measurement, config);
    }
    const fem::Discretisation& space = *problem.space;
    const double area = std::reduce(space.zone_areas.begin(), space.zone_areas.end());
    const double cell =
        scenario_.domain.kind != scenario::DomainKind::mesh
            ? scenario_.domain.cell_size
            : mesh::equilateral_side(area / static_cast<double>(space.global_cells));
    return statement_of(workflows::Companions(scenario_, nullptr),
                        {measurement, {}, workflows::class_widths_of(config)}, config, cell,
                        workflows::negligible_work, space.communicator);
  }

  AutomaticCells cells_;
  scenario::Scenario typed_;
  scenario::Scenario scenario_;  ///< with the chosen cells and steps
  setup::MeshCache* meshes_;
  const RunOptions& options_;
  const Communicator& world_;
  setup::Warnings warnings_;
  Notify notify_;
  std::optional<setup::CompiledScenario> compiled_;
  std::string mesh_file_;  ///< empty for a prepared run, which has its mesh in prepared.bin
  bool is_whole_ = false;  ///< whether the run and its replicates share one whole mesh
  std::optional<workflows::ReplicatesAndSurveys> replicates_;
  std::vector<solver::Field> densities_;
};

/// Makes the run at each resolution that the search proposes, until one is final.
RunResult search_and_run(const scenario::Scenario& scenario, setup::MeshCache& meshes,
                         RunOptions options, const Communicator& world, Stopwatch& watch) {
  // A run that is made again would repeat its warnings.
  if (options.notify)
    options.notify = [tell = options.notify,
                      said = std::make_shared<std::set<std::string>>()](const Diagnostic& note) {
      if (!note.is_warning() || said->insert(note.text()).second) tell(note);
    };
  const Notify notify = setup::listener(options.notify, world);
  notify(fmt::format("Choosing the cells for an error of {:g}%.",
                     100 * scenario.config.accuracy.error));
  std::optional<workflows::ResolutionSearch> search;
  while (true) {
    bool is_settled = false;
    try {
      with_stop_check(world.size() == 1 ? options.should_stop : StopCheck(), [&] {
        world.together([&] {
          if (!search) search.emplace(scenario, meshes);
          is_settled = search->propose().has_value();
        });
      });
    } catch (const Stopped&) {
      return {};
    }
    if (auto result = RecordedRun(scenario, {search->proposal(), &*search, is_settled}, &meshes,
                                  options, world)
                          .perform(watch))
      return *result;
    notify("That run was not accurate enough, so it is made again with finer cells or steps.");
  }
}

RunResult set_up_and_run(const std::function<scenario::Section()>& read, setup::MeshCache* meshes,
                         RunOptions options, const Communicator& world) {
  Stopwatch watch;
  scenario::Scenario scenario;
  world.together([&] { scenario = scenario_to_run(read, options); });
  world.on_root([&] { require_replaceable(scenario, options); });
  if (!scenario.domain.has_automatic_cells)
    return *RecordedRun(scenario, {}, meshes, options, world).perform(watch);

  setup::MeshCache own_meshes;
  if (meshes == nullptr) meshes = &own_meshes;
  const nlohmann::json shared =
      options.resume ? output::latest_shared_part(options.directory) : nlohmann::json();
  if (shared.contains("resolution") && !shared["resolution"].is_null()) {
    if (auto result = RecordedRun(scenario, {workflows::restored_proposal(shared["resolution"])},
                                  meshes, options, world)
                          .perform(watch))
      return *result;
    options.resume = false;
    world.together([&] { scenario = scenario_to_run(read, options); });
  } else if (!shared.is_null()) {
    refuse({options.directory.string()},
           "cannot resume, because the run here had given cells, and Domain/Cell size is now auto. "
           "Undo the change, or run without --resume.");
  }
  options.resume = false;
  return search_and_run(scenario, *meshes, options, world, watch);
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
    if (wanted.domain.has_automatic_cells)
      refuse(wanted.config.place,
             "automatic cells are chosen by running the scenario, so they cannot be prepared. Give "
             "a Domain/Cell size, or run without --prepare.");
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
