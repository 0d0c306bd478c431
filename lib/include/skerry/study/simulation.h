// Public interface: running a scenario.
#pragma once

#include <skerry/support/error.h>

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace skerry {

struct Options {
  std::vector<std::string> overrides = {};  ///< each 'Section/Key=value'
  unsigned threads = 0;                     ///< 0: one for each core, or one for each MPI rank
  Notify notify = {};                       ///< receives the notes and warnings
  /// If false, a Study with automatic cells takes a coarse mesh and makes no trial runs. That is
  /// enough to check a scenario, and for fit() and optimise(), which choose their own cells.
  bool chooses_cells = true;
};

/// Parameter values that override the scenario's. A name is spelled as in Parameters, such as
/// "r_c", or as "Zone NAME/r_c" for a value that the scenario gives in a zone.
using Values = std::map<std::string, double>;

/// What `skerry run` would have written to its CSV files.
class Records {
 public:
  /// One CSV file. It has the same rows at each output time (record).
  struct Table {
    std::string name;  ///< of the file, such as "totals"
    std::vector<std::string> label_columns;
    std::vector<std::string> number_columns;
    std::vector<std::vector<std::string>> labels;  ///< [row][label column]
    std::vector<double> numbers;                   ///< [record][row][number column], flat
  };

  /// Throws InputError if the run has no table of this name.
  [[nodiscard]] const Table& table(const std::string& name) const;

  std::vector<double> times;  ///< [record]
  std::vector<Table> tables;
};

/// One run, which the caller advances and which writes no files. Study::start() also creates one.
/// Only one thread at a time may use it, but different simulations may run concurrently.
class Simulation {
 public:
  using Observer = std::function<void(const Simulation&)>;

  /// Loads and checks the scenario, and sets up the state at time 0. Throws InputError.
  explicit Simulation(const std::filesystem::path& scenario, const Options& options = {});
  ~Simulation();
  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;
  /// A copy continues independently from the same state. Observers are not copied, and assignment
  /// removes those of the target.
  Simulation(const Simulation& other);
  Simulation& operator=(const Simulation& other);

  [[nodiscard]] std::vector<std::string> species() const;
  [[nodiscard]] std::vector<std::string> zones() const;
  [[nodiscard]] double time() const;
  [[nodiscard]] double end_time() const;
  [[nodiscard]] std::size_t steps() const;

  /// Advances to exactly `time`, which must lie between time() and end_time().
  void advance_to(double time);

  /// Takes one step, as `skerry run` would. Throws if the run has reached its end.
  void step();

  /// The next output time, as set by Output/Every.
  [[nodiscard]] double next_record_time() const;

  /// Calls `observer` after each step. If it throws, the run stops and can be continued. It may
  /// change the run through a reference of its own; any steps that it takes call it again.
  void add_observer(Observer observer);

  /// Changes parameters from the current time on, and keeps the densities and the costs so far.
  /// Throws if a release or a first cull would move from the past to the future, or the reverse.
  /// Before the first step or set_density(), it restarts the run with the new values.
  void set_parameters(const Values& values);

  /// As Study::parameters, with this run's values.
  [[nodiscard]] Values parameters() const;

  /// Warnings about the input and, at the End, about large errors. summary() also warns if a
  /// population has recovered from less than one animal.
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const;
  [[nodiscard]] std::vector<std::string> warnings() const;  ///< the same as text

  /// The number of animals now.
  [[nodiscard]] double total(const std::string& species, const std::string& zone = "all") const;
  /// The animals that all controls together have removed so far.
  [[nodiscard]] double removed(const std::string& species) const;

  /// The coordinates, the area (lumped mass) and the density of each node.
  [[nodiscard]] std::vector<std::array<double, 2>> nodes() const;
  [[nodiscard]] std::vector<double> node_areas() const;
  [[nodiscard]] std::vector<double> density(const std::string& species) const;

  /// Takes one non-negative value for each node, and applies after the releases and culls of the
  /// current time. The budget counts the change, which may be negative, as released animals; or as
  /// initial animals if nothing has yet happened to the species.
  void set_density(const std::string& species, const std::vector<double>& values);

  /// One record for each output time so far. Assigning to the run invalidates the reference.
  [[nodiscard]] const Records& records() const;

  /// What summary.json would hold now, with no timings. It has errors only at the End, and only if
  /// no density or parameter was changed on the way.
  [[nodiscard]] std::string summary() const;

  /// For Skerry's own use.
  struct Implementation;
  explicit Simulation(std::unique_ptr<Implementation> implementation);
  [[nodiscard]] const Implementation& implementation() const { return *implementation_; }

 private:
  void take_step(double limit);

  std::unique_ptr<Implementation> implementation_;
};

struct RunOptions : Options {
  std::filesystem::path directory = {};  ///< where the results are written
  bool resume = false;
  /// Is called after each step with the time reached and the end time. With a Chance section, it is
  /// then called periodically with the number of replicates done and their total.
  std::function<void(double, double)> progress = {};
  /// Is called after each step. If it returns true, the run writes a checkpoint and returns.
  std::function<bool()> should_stop = {};
  bool overwrite = false;  ///< replace the results of another kind of command
};

struct RunResult {
  bool finished = false;
  double time = 0;
  bool has_frames = false;
  std::string outcome;  ///< a table of each species' fate; empty unless finished
};

/// Does what `skerry run` does. If MPI has been started, all ranks must call this and share the
/// work. Only the first rank gets the result, the notes and the progress.
RunResult run(const std::filesystem::path& scenario, const RunOptions& options);

/// Does what `skerry run --prepare` does: one process sets up the scenario and stores it in the
/// directory. A later run of it there starts at once, and no rank reads the whole mesh.
void prepare(const std::filesystem::path& scenario, const RunOptions& options);

}  // namespace skerry
