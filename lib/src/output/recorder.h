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

/// The entry of a checkpoint's fingerprint that counts its nodes and cells.
constexpr const char* mesh_size_key = "the size of the mesh";

/// A run may go on to a later End, or with more replicates; so those two are left out.
Provenance provenance_of_run(const scenario::Scenario& scenario, const Communicator& ranks);

/// Every method is collective.
class Recorder {
 public:
  /// Locks the directory, and changes nothing in it yet. `problem` is that of `scenario`.
  /// `overwrite` allows results of another kind there.
  Recorder(const solver::DiscreteProblem& problem, const scenario::Scenario& scenario,
           fs::path directory, bool overwrite, const Notify& notify);

  /// For what is written after the run. Refuses names that the user's files have. `stores` go on
  /// the folder's list with each checkpoint, so that a resumed run keeps them.
  void reserve(const std::vector<std::string>& results, std::vector<std::string> stores);

  /// On the root alone: the content of `run_mesh_name`, which start() or resume() then writes.
  void store_mesh(std::string bytes);

  /// Takes up the run at its latest sound checkpoint. Returns false if there is none.
  /// Refuses a scenario that has changed in anything but a later End.
  /// `accuracy` gets what was passed to checkpoint(), or null.
  bool resume(solver::State& state, Timings& timings, nlohmann::json& accuracy,
              const Notify& notify);
  /// Replaces the results of any earlier run.
  void start(const Notify& notify);

  /// After every step.
  void observe(const solver::State& state);
  /// At output times, after observe().
  void record(solver::State& state);
  void checkpoint(const solver::State& state, const Timings& timings,
                  const nlohmann::json& accuracy);
  /// After a last checkpoint, and with the crossings counted. `clock` gives the timings as late as
  /// possible.
  void finish(const solver::State& state, const Diagnostics& warnings,
              const std::function<Timings()>& clock);

  [[nodiscard]] const Census& census() const { return census_; }

 private:
  void open_files(const std::vector<std::size_t>& table_sizes);
  void write_index();
  void require_same_run(const nlohmann::json& saved) const;
  /// On the root.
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
  MeshRules mesh_rules_ = MeshRules::current;
  int generation_ = 0;
  std::chrono::steady_clock::time_point index_due_;
};

}  // namespace skerry::output
