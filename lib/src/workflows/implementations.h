// The private implementations of the public classes Scenario, Study and Simulation.
#pragma once

#include <skerry/study/study.h>
#include <mutex>
#include "output/tables.h"
#include "support/diagnostics.h"
#include "workflows/resolution/statement.h"
#include "workflows/run.h"

namespace skerry {

struct Scenario::Implementation {
  scenario::Section document;

  /// Returns the document with the overrides applied. Each is 'Section/Key=value'.
  [[nodiscard]] scenario::Section with(const std::vector<std::string>& overrides) const;
};

struct Study::Implementation {
  static std::shared_ptr<const Implementation> make(const scenario::Section& document,
                                                    std::shared_ptr<setup::MeshCache> meshes,
                                                    unsigned threads, const Notify& notify,
                                                    const StopCheck& should_stop,
                                                    bool chooses_cells);

  [[nodiscard]] const fem::Discretisation& space() const {
    return compiled.mesh().discrete_space->space;
  }
  [[nodiscard]] Values parameters() const;
  /// Throws InputError if a data file has changed. Call it before work that reads the files again.
  void require_same_files() const;

  setup::CompiledScenario compiled;
  std::shared_ptr<setup::MeshCache> meshes;  ///< shared with its variants
  unsigned threads;
  Diagnostics warnings;
  std::map<fs::path, std::string> checksums;    ///< of its data files, as they were read
  bool chooses_cells;                           ///< as in Options
  std::optional<workflows::Proposal> proposal;  ///< if automatic cells have been chosen
  std::shared_ptr<const workflows::Companions> companions = {};
};

struct Simulation::Implementation {
  /// Returns a simulation at time 0, with that state recorded.
  static std::unique_ptr<Implementation> start(
      const std::shared_ptr<const Study::Implementation>& study, const Values& values);

  Implementation(std::shared_ptr<const Study::Implementation> the_study, Values the_values,
                 const scenario::RunConfig* earlier = nullptr);

  /// Returns a simulation with `other_values` that continues from this one's state.
  [[nodiscard]] std::unique_ptr<Implementation> continued_with(const Values& other_values) const;

  /// Updates the census and, at an output time, records the tables, replacing any record then.
  void update_records();

  [[nodiscard]] std::size_t index_of(const std::string& species) const;
  /// Estimates the errors when it is first called at the End. A run that was changed on the way has
  /// none.
  [[nodiscard]] const workflows::ErrorStatement& errors() const;

  std::shared_ptr<const Study::Implementation> study;
  Values values;
  Diagnostics warnings;  ///< about the input
  workflows::Run run;
  bool has_densities_by_hand = false;
  bool has_changed_values = false;
  mutable std::optional<workflows::ErrorStatement> stated_errors;
  mutable std::mutex estimating;
  mutable std::mutex jumpers_in_use;     ///< counting crossings writes to their scratch space
  std::optional<output::Census> census;  ///< rebuilt if the initial state is changed
  std::vector<output::Table> tables;
  std::unique_ptr<Records> records = std::make_unique<Records>();  ///< its address never changes
  std::vector<std::shared_ptr<Observer>> observers;
};

namespace workflows {

/// Reports if the MPI launcher has bound a rank to fewer cores than --threads asks for. Collective.
void say_if_threads_are_cut(const Options& options, const Communicator& ranks);

/// Implements `skerry run`. `read` returns the scenario's document. `meshes` may be null.
RunResult recorded_run(const std::function<scenario::Section()>& read, setup::MeshCache* meshes,
                       const RunOptions& options);

}  // namespace workflows
}  // namespace skerry
