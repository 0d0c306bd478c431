#include "output/recorder.h"

#include "output/checkpoint.h"
#include "output/scenario_copy.h"
#include "support/resources.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>
#include "output/process_output.h"
#include "output/replacement.h"
#include "solver/initial_densities.h"
#include "support/diagnostics.h"

namespace skerry::output {

// These names are part of the checkpoint's format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Timings, setup, stepping, output)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FrameEntry, time, file)

namespace {

using nlohmann::json;

std::string frame_stem(std::size_t index) { return fmt::format("solution-{:05}", index); }

std::unique_ptr<Folder> open_on_root(const fs::path& directory, const Communicator& ranks,
                                     const Notify& notify) {
  std::unique_ptr<Folder> folder;
  ranks.on_root([&] { folder = std::make_unique<Folder>(directory, notify); });
  return folder;
}

/// Returns the number of each node's island, counted from 1.
solver::Field island_numbers(const solver::DiscreteProblem& problem) {
  solver::Field numbers(solver::field_size(*problem.space));
  for (std::size_t k = 0; k < problem.islands.shares.size(); ++k) {
    for (const fem::Share& share : problem.islands.shares[k])
      numbers[share.node] = static_cast<double>(k + 1);
  }
  return numbers;
}

/// Returns view.py with the folder's path filled in, which it cannot find in ParaView's own shell.
std::string paraview_script(const fs::path& directory) {
  std::string hexadecimal;
  for (const unsigned char byte : final_path(fs::absolute(directory)).string())
    hexadecimal += fmt::format("{:02x}", byte);
  return boost::replace_first_copy(std::string(resources::view_py()), "FOLDER_IN_HEX = \"\"",
                                   "FOLDER_IN_HEX = \"" + hexadecimal + "\"");
}

}  // namespace

Provenance provenance_of_run(const scenario::Scenario& scenario, const Communicator& ranks) {
  Provenance provenance(scenario, ranks);
  provenance.erase("Time/End");
  provenance.erase("Chance/Replicates");
  return provenance;
}

Recorder::Recorder(const solver::DiscreteProblem& problem, const scenario::Scenario& scenario,
                   fs::path directory, bool overwrite, const Notify& notify)
    : problem_(problem),
      ranks_(problem.space->communicator),
      directory_(std::move(directory)),
      folder_(open_on_root(directory_, ranks_, notify)),
      census_(problem),
      maps_(problem),
      tables_(tables_for(problem, census_)),
      field_files_(*problem.space, directory_, folder_.get(),
                   geotiff_grid(*problem.space, problem.config.output.pixel_size),
                   problem.config.output.digits),
      provenance_(provenance_of_run(scenario, ranks_)) {
  const scenario::RunConfig& config = problem.config;
  provenance_.set(mesh_size_key, fmt::format("{} nodes, {} cells", problem.space->global_nodes,
                                             problem.space->global_cells));
  ranks_.on_root([&] {
    require_replaceable(*folder_, "run", scenario, overwrite);
    first_files_ = scenario_copy(scenario, "this run", directory_);
    for (const auto& file : first_files_) folder_->reserve(file.first);
    for (const char* name :
         {"summary.json", "solution.pvd", "view.py", "maps/times.vtu", "maps/times.tif"})
      folder_->reserve(name);
    for (const Table& table : tables_) folder_->reserve(table.file());
    for (const ProcessOutput* const output : outputs_of(config)) {
      if (output->content) folder_->reserve(output->file);
    }
    for (int k = 0; config.output.frames && (k - 1) * config.output.every < config.time.end; ++k) {
      folder_->reserve(field_files_.vtu_name(frame_stem(k)));
    }
  });
}

void Recorder::reserve(const std::vector<std::string>& results, std::vector<std::string> stores) {
  stores_ = std::move(stores);
  ranks_.on_root([&] {
    for (const std::string& name : results) folder_->reserve(name);
    for (const std::string& name : stores_) folder_->reserve(name);
  });
}

void Recorder::add_result(const std::string& name, std::string content) {
  folder_->reserve(name);
  last_files_[name] = std::move(content);
}

void Recorder::store_mesh(std::string bytes) {
  folder_->reserve(run_mesh_name);
  first_files_[run_mesh_name] = std::move(bytes);
}

void Recorder::open_files(const std::vector<std::size_t>& table_sizes) {
  for (const auto& [name, bytes] : first_files_) folder_->write(name, bytes);
  first_files_.clear();
  if (problem_.config.output.frames) {
    folder_->write("view.py", paraview_script(directory_));
    folder_->write("solution.pvd", pvd_file(frames_));
  }
  for (std::size_t k = 0; k < tables_.size(); ++k) {
    const std::string header = tables_[k].csv_header();
    table_files_.emplace_back(folder_->open_for_appending(tables_[k].file(), header),
                              std::max(table_sizes[k], header.size()));
  }
}

void Recorder::start(const Notify& notify) {
  ranks_.on_root([&] {
    remove_results(*folder_, notify);
    open_files(std::vector<std::size_t>(tables_.size()));
  });
}

void Recorder::require_same_run(const json& saved) const {
  auto difference = provenance_.change_since(saved.at("fingerprint").get<Fingerprint>(), true);
  // Another build may read the same table of sites as a different set of traps.
  const std::vector<scenario::Control>& controls = problem_.config.controls;
  const json caught = saved.at("state").value("caught", json::array());
  for (std::size_t c = 0; c < std::min(caught.size(), controls.size()) && !difference; ++c) {
    if (caught[c].size() != controls[c].traps.size())
      difference =
          "the Sites of the control " + quote(controls[c].name) + " are now read as other traps";
  }
  if (const double end = saved.at("end"); problem_.config.time.end < end)
    difference = fmt::format("Time/End was {:g} and is now earlier", end);
  if (!difference) return;
  refuse({directory_.string()}, "cannot resume, because the scenario has changed: " + *difference +
                                    ". Only a later End, the number of Replicates, Digits, "
                                    "Checkpoint every and the Report may differ. "
                                    "Undo the change, or run without --resume.");
}

bool Recorder::has_files_of(const json& saved) const {
  std::error_code error;
  for (std::size_t k = 0; k < tables_.size(); ++k) {
    if (fs::file_size(directory_ / tables_[k].file(), error) < saved.at("table_sizes").at(k) ||
        error || folder_->status_of(tables_[k].file()) == Folder::Status::changed)
      return false;
  }
  return std::ranges::all_of(saved.at("frames").get<std::vector<FrameEntry>>(),
                             [&](const FrameEntry& frame) {
                               return fs::file_size(directory_ / frame.file, error) > 0 && !error;
                             });
}

bool Recorder::resume(solver::State& state, Timings& timings, const Notify& notify) {
  for (const int generation : checkpoint_generations(directory_)) {
    std::optional<Checkpoint> found;
    ranks_.together([&] {
      found = read_checkpoint(directory_, generation, *problem_.space);
      if (found) require_same_run(found->shared);
      if (found && ranks_.is_root() && !has_files_of(found->shared)) found.reset();
    });
    if (ranks_.any(!found)) {
      notify(
          fmt::format("Checkpoint {} is damaged or incomplete, and is passed over.", generation));
      continue;
    }
    const json& saved = found->shared;
    restore_state(saved.at("state"), problem_.config.is_well_mixed(), state);
    problem_.composition.scatter(saved.value("shares", std::vector<std::vector<double>>()), state);
    saved.at("frames").get_to(frames_);
    saved.at("records").get_to(records_);
    const auto earlier = saved.at("timings").get<Timings>();
    timings = {timings.setup + earlier.setup, earlier.stepping, earlier.output};

    census_.restore(saved.at("census"));
    auto first_map = found->fields.begin();
    for (solver::Field* const field : solver::nodal_fields(state)) *field = std::move(*first_map++);
    maps_.restore({first_map, found->fields.end()});
    generation_ = generation;
    mesh_rules_ = saved.value("terrain", MeshRules::first_release);
    ranks_.on_root([&] {
      folder_->roll_back(saved.at("claims"));
      open_files(saved.at("table_sizes"));
    });
    notify(fmt::format("Resuming at t = {:g}.{}", state.time,
                       Provenance::is_from_other_build(saved.at("fingerprint").get<Fingerprint>())
                           ? " The run so far was made by another build of Skerry."
                           : ""));
    return true;
  }
  notify("There is no checkpoint to resume from, so the run starts again.");
  return false;
}

void Recorder::observe(const solver::State& state) {
  census_.observe(state);
  if (problem_.space->part.dimension > 0) maps_.observe(state, census_);
}

void Recorder::write_index() {
  if (problem_.config.output.frames) folder_->write("solution.pvd", pvd_file(frames_));
  // Rewriting the index costs O(frames), so beyond 500 frames it is done at most once a second.
  index_due_ =
      std::chrono::steady_clock::now() + std::chrono::milliseconds(frames_.size() > 500 ? 1000 : 0);
}

void Recorder::record(solver::State& state) {
  const scenario::Output& wanted = problem_.config.output;
  const std::vector<std::string> names = model::species_names(problem_.config.model());
  std::vector<solver::Field> first;
  if (state.time == 0) first = solver::without_rims(problem_, state.fields);
  const std::span shown(first.empty() ? state.fields : first);
  if (wanted.frames)
    frames_.push_back({state.time, field_files_.write_vtu(frame_stem(records_), names, shown)});
  if (wanted.geotiff)
    field_files_.write_geotiff("geotiff/" + frame_stem(records_) + ".tif", names, shown);
  ++records_;
  std::vector<std::string> rows;
  rows.reserve(tables_.size());
  for (const Table& table : tables_) rows.push_back(table.csv_rows(state));
  ranks_.on_root([&] {
    auto text = rows.begin();
    for (File& file : table_files_) file.append(*text++);
    if (std::chrono::steady_clock::now() >= index_due_) write_index();
  });
}

void Recorder::checkpoint(const solver::State& state, const Timings& timings,
                          const json& resolution) {
  ++generation_;
  std::vector<std::string> names(ranks_.size());
  for (int rank = 0; rank < ranks_.size(); ++rank) names[rank] = checkpoint_name(generation_, rank);
  const std::vector<std::vector<double>> shares = problem_.composition.gathered(state);
  json shared;
  ranks_.on_root([&] {
    write_index();
    std::vector<std::size_t> table_sizes;
    for (const File& file : table_files_) table_sizes.push_back(file.size());
    for (const std::string& name : names) folder_->announce(name);
    for (const std::string& name : stores_) {
      if (!folder_->holds(name)) folder_->write(name, "");
    }
    folder_->sync();
    std::vector<double> class_widths;
    for (const scenario::Ages& ages : problem_.config.ages) class_widths.push_back(ages.width);
    shared = {{"fingerprint", provenance_.fingerprint()},
              {"end", problem_.config.time.end},
              {"terrain", mesh_rules_},
              {"class_widths", class_widths},
              {"state", stored_state(state)},
              {"shares", shares},
              {"census", census_.save()},
              {"resolution", resolution},
              {"frames", frames_},
              {"records", records_},
              {"table_sizes", table_sizes},
              {"claims", folder_->names().size()},
              {"timings", timings}};
  });
  std::vector<const solver::Field*> fields = solver::nodal_fields(state);
  for (const solver::Field& field : maps_.fields()) fields.push_back(&field);
  // For crash safety, flush the frames, then the new checkpoint, and only then remove an old one.
  ranks_.together([&] { field_files_.sync(); });
  std::string bytes;
  ranks_.together([&] { bytes = checkpoint_bytes(*problem_.space, shared, fields); });
  Unsynced own;
  write_on_each_rank(folder_.get(), directory_, names, bytes, ranks_, own);
  ranks_.together([&] { own.sync(); });
  ranks_.on_root([&] { remove_checkpoints_before(*folder_, generation_ - 1); });
}

void Recorder::finish(const solver::State& state, const Diagnostics& warnings,
                      const nlohmann::ordered_json& accuracy,
                      const std::function<Timings()>& clock) {
  const scenario::Output& wanted = problem_.config.output;
  const mesh::Mesh& part = problem_.space->part;
  std::vector<solver::Field> maps = maps_.fields();
  std::vector<std::string> names = maps_.names();
  if (census_.islands() != nullptr) {
    maps.push_back(island_numbers(problem_));
    names.emplace_back("island");
  }
  if (wanted.frames && part.dimension > 0) field_files_.write_vtu("maps/times", names, maps);
  if (wanted.geotiff || (wanted.frames && part.crs))
    field_files_.write_geotiff("maps/times.tif", names, maps);
  ranks_.together([&] { field_files_.sync(); });
  ranks_.on_root([&] {
    for (const ProcessOutput* const output : outputs_of(problem_.config)) {
      if (output->content)
        folder_->write(output->file, output->content({problem_, state, census_}));
    }
    for (const auto& [name, content] : last_files_) folder_->write(name, content);
    folder_->sync();
    folder_->write("summary.json",
                   summary_file(problem_, state, census_, warnings, clock(), accuracy));
    folder_->sync();
  });
}

}  // namespace skerry::output
