// Public interface: set up once, run many times.
#pragma once

#include <skerry/model/model.h>
#include <skerry/study/scenario.h>
#include <skerry/study/simulation.h>

namespace skerry {

/// Asked often during long work. If it says so, the work ends by throwing Stopped.
using StopCheck = std::function<bool()>;

/// A scenario with its mesh made and assembled, and its formulas parsed. Its parameters are still
/// variables. It never changes: copies share it, and any threads may use it at once.
class Study {
 public:
  /// Checks everything; throws InputError. `options.threads` holds for all that it starts.
  explicit Study(const Scenario& scenario, const Options& options = {},
                 const StopCheck& should_stop = {});

  /// There is no move, which would leave a study of no use; a copy is as cheap.
  Study(const Study& other) = default;
  Study& operator=(const Study& other) = default;

  /// A run at time 0. Throws InputError for a value that the scenario could not have had, and for
  /// a change to one that a zone's Where uses.
  [[nodiscard]] Simulation start(const Values& values = {}) const;

  /// What `skerry run` does, as run() in simulation.h. Asked to stop, it returns unfinished.
  [[nodiscard]] RunResult write_results(const RunOptions& options) const;

  /// With absolute paths.
  [[nodiscard]] Scenario scenario() const;

  /// The study of a related scenario, which has this one's mesh unless something that shapes it
  /// differs. Like write_results() and sweep(), it is refused if one of this study's files has
  /// changed.
  [[nodiscard]] Study variant(const Scenario& scenario, const Notify& notify = {},
                              const StopCheck& should_stop = {}) const;

  [[nodiscard]] std::vector<std::string> species() const;
  [[nodiscard]] std::vector<std::string> zones() const;
  [[nodiscard]] double end_time() const;
  /// Every name that start() takes, with the scenario's number; NaN where it has a formula.
  [[nodiscard]] Values parameters() const;
  /// The model's transitions, each as in `subsection Transitions`. For a model of rates they are
  /// those that Skerry reads from the rates, with the values of the first zone.
  [[nodiscard]] std::vector<Transition> transitions() const;

  /// The warnings about the input, with their places; and the same as text.
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// 2, 1 for an interval, or 0 for a point.
  [[nodiscard]] int dimension() const;
  /// x and y, in the order of every density. A node on a fence is there once for each side.
  [[nodiscard]] std::vector<std::array<double, 2>> nodes() const;
  /// Each node's share of the area.
  [[nodiscard]] std::vector<double> node_areas() const;
  /// The nodes of each cell, anticlockwise; only the first dimension() + 1 count.
  [[nodiscard]] std::vector<std::array<int, 3>> cells() const;
  /// Each cell's position in zones().
  [[nodiscard]] std::vector<int> cell_zones() const;
  /// The number of each node's island, as in results: from 1, the largest first.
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
  std::string text;  ///< the same for a reader
  std::vector<Diagnostic> warnings;
};

}  // namespace skerry
