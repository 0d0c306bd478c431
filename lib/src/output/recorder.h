// Everything that a run writes, and reads back to resume.
#pragma once

#include "output/checkpoint.h"
#include "output/field_files.h"
#include "output/provenance.h"
#include "output/summary.h"
#include "output/tables.h"
#include "output/time_maps.h"

#include <chrono>
#include <list>
#include "support/diagnostics.h"

namespace skerry::output {

/// The key in a checkpoint's fingerprint that holds the numbers of nodes and cells.
constexpr const char* mesh_size_key = "the size of the mesh";

/// Leaves out End and Replicates, since a resumed run may have a later End or more replicates.
Provenance provenance_of_run(const scenario::Scenario& scenario, const Communicator& ranks);

/// Every method is collective.
class Recorder {
 public:
  /// Locks the directory, but changes nothing in it yet. `problem` must be made from `scenario`.
  /// `overwrite` allows the results of another kind of command to be replaced.
  Recorder(const solver::DiscreteProblem& problem, const scenario::Scenario& scenario,
           fs::path directory, bool overwrite, const Notify& notify);

  /// Reserves the names of files that are written after the run, as Folder::reserve() does.
  /// `stores` are also listed before each checkpoint, so that a resumed run does not remove them.
  void reserve(const std::vector<std::string>& results, std::vector<std::string> stores);

  /// Sets the content of `run_mesh_name`, which start() or resume() then writes. Root only.
  void store_mesh(std::string bytes);
  /// Adds a file that finish() writes. Call it on the first rank alone.
  void add_result(const std::string& name, std::string content);

  /// Restores the latest intact checkpoint, or returns false if there is none. Throws InputError if
  /// the scenario has changed, except for a later End or the number of replicates.
  bool resume(solver::State& state, Timings& timings, const Notify& notify);
  /// Replaces the results of any earlier run.
  void start(const Notify& notify);

  /// Updates the census and the time maps. Call it after every step.
  void observe(const solver::State& state);
  /// Writes a frame and the rows of the tables. Call it at output times, after observe().
  void record(solver::State& state);
  /// `resolution` is what Skerry has chosen for automatic cells, or null. It is stored under that
  /// name.
  void checkpoint(const solver::State& state, const Timings& timings,
                  const nlohmann::json& resolution);
  /// Writes the maps and the summary. Call it after the last checkpoint, with a state from
  /// solver::with_crossings(). `clock` is called last, so that the timings include this output.
  void finish(const solver::State& state, const Diagnostics& warnings,
              const nlohmann::ordered_json& accuracy, const std::function<Timings()>& clock);

  [[nodiscard]] const Census& census() const { return census_; }

 private:
  void open_files(const std::vector<std::size_t>& table_sizes);
  void write_index();
  void require_same_run(const nlohmann::json& saved) const;
  /// Returns whether the tables and frames that the checkpoint refers to are intact. Root only.
  [[nodiscard]] bool has_files_of(const nlohmann::json& saved) const;

  const solver::DiscreteProblem& problem_;
  const Communicator& ranks_;
  fs::path directory_;
  std::unique_ptr<Folder> folder_;  ///< on the root
  Census census_;
  TimeMaps maps_;
  std::vector<Table> tables_;
  std::list<File> table_files_;  ///< on the root
  FieldFiles field_files_;
  std::vector<FrameEntry> frames_;
  std::vector<std::string> stores_;
  std::size_t records_ = 0;
  Provenance provenance_;
  /// On the root: the scenario's copy and the mesh, until they are written.
  std::map<std::string, std::string> first_files_;
  std::map<std::string, std::string> last_files_;
  MeshRules mesh_rules_ = MeshRules::current;
  int generation_ = 0;
  std::chrono::steady_clock::time_point index_due_;
};

}  // namespace skerry::output
