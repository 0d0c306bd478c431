// Public interface: set up once, run many times.
#pragma once

#include <skerry/model/model.h>
#include <skerry/study/scenario.h>
#include <skerry/study/simulation.h>

namespace skerry {

/// Is called often during long computations. If it returns true, they throw Stopped.
using StopCheck = std::function<bool()>;

/// A compiled scenario: the mesh is built and assembled and the formulas are parsed, but parameters
/// can still vary between runs. It is immutable, so copies and threads can share it.
class Study {
 public:
  /// Checks the scenario, or throws InputError. `options.threads` applies to all the study's runs.
  explicit Study(const Scenario& scenario, const Options& options = {},
                 const StopCheck& should_stop = {});

  /// Moving copies, so that no study is left in an unusable state. A copy is cheap.
  Study(const Study& other) = default;
  Study& operator=(const Study& other) = default;

  /// Returns a run at time 0. Throws InputError if a value would be invalid in the scenario, or if
  /// it changes a parameter that a zone's Where uses.
  [[nodiscard]] Simulation start(const Values& values = {}) const;

  /// Like run() in simulation.h. If it is asked to stop, it returns an unfinished result.
  [[nodiscard]] RunResult write_results(const RunOptions& options) const;

  /// Returns the scenario, with all paths made absolute.
  [[nodiscard]] Scenario scenario() const;

  /// Returns the study of a related scenario, and reuses this mesh if its inputs are the same. Like
  /// write_results() and sweep(), it throws if one of this study's files has changed.
  [[nodiscard]] Study variant(const Scenario& scenario, const Notify& notify = {},
                              const StopCheck& should_stop = {}) const;

  [[nodiscard]] std::vector<std::string> species() const;
  [[nodiscard]] std::vector<std::string> zones() const;
  [[nodiscard]] double end_time() const;
  /// Returns each parameter that start() accepts, with the scenario's value, or NaN for a formula.
  [[nodiscard]] Values parameters() const;
  /// Returns the model's transitions, written as in `subsection Transitions`. For a model given as
  /// rates, they are inferred from the rates, with the values of the first zone.
  [[nodiscard]] std::vector<Transition> transitions() const;

  /// The warnings about the input, with their locations. warnings() returns them as text.
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// 2, 1 for an interval, or 0 for a point.
  [[nodiscard]] int dimension() const;
  /// The coordinates, in the order of all density vectors. A fence node occurs once for each side.
  [[nodiscard]] std::vector<std::array<double, 2>> nodes() const;
  /// The area that belongs to each node (its lumped mass).
  [[nodiscard]] std::vector<double> node_areas() const;
  /// The nodes of each cell, anticlockwise; only the first dimension() + 1 count.
  [[nodiscard]] std::vector<std::array<int, 3>> cells() const;
  /// Each cell's zone, as an index into zones().
  [[nodiscard]] std::vector<int> cell_zones() const;
  /// Each node's island, numbered as in the results: from 1, in order of decreasing area.
  [[nodiscard]] std::vector<int> node_islands() const;
  /// The coordinate system as WKT, and each node's longitude and latitude. Empty if there is none.
  [[nodiscard]] std::string crs() const;
  [[nodiscard]] std::vector<std::array<double, 2>> lon_lat() const;

  /// For Skerry's own use.
  struct Implementation;
  [[nodiscard]] const Implementation& implementation() const { return *implementation_; }

 private:
  std::shared_ptr<const Implementation> implementation_;
};

/// What the results of an analysis, a verification, a fit and a plan have in common.
class Findings {
 public:
  std::string json;  ///< the whole result, as the program prints it with --json
  std::string text;  ///< the same result as readable text
  std::vector<Diagnostic> warnings;
};

}  // namespace skerry
