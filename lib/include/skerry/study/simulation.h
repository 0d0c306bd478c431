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
  Notify notify = {};                       ///< hears of assumptions, repairs and warnings
};

/// Numbers for some parameters, in the place of the scenario's. A name is that in Parameters, such
/// as "r_c", or "Zone NAME/r_c" for a value that the scenario gives in a zone.
using Values = std::map<std::string, double>;

/// What `skerry run` would have written to its CSV files.
class Records {
 public:
  /// Each record has the same rows.
  struct Table {
    std::string name;  ///< of the file, such as "totals"
    std::vector<std::string> label_columns;
    std::vector<std::string> number_columns;
    std::vector<std::vector<std::string>> labels;  ///< [row][label column]
    std::vector<double> numbers;                   ///< [record][row][number column], flat
  };

  /// Throws InputError if the run has none of this name.
  [[nodiscard]] const Table& table(const std::string& name) const;

  std::vector<double> times;  ///< [record]
  std::vector<Table> tables;
};

/// One run, advanced by hand in this process. It writes no files. Study::start makes one too.
/// It is for one thread at a time; any number of them may run side by side.
class Simulation {
 public:
  using Observer = std::function<void(const Simulation&)>;

  /// Loads and checks everything; throws InputError. The state is that at time 0.
  explicit Simulation(const std::filesystem::path& scenario, const Options& options = {});
  ~Simulation();
  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;
  /// A copy goes on from the same state, by itself. It has no observers, nor has a run that a copy
  /// is assigned to.
  Simulation(const Simulation& other);
  Simulation& operator=(const Simulation& other);

  [[nodiscard]] std::vector<std::string> species() const;
  [[nodiscard]] std::vector<std::string> zones() const;
  [[nodiscard]] double time() const;
  [[nodiscard]] double end_time() const;
  [[nodiscard]] std::size_t steps() const;

  /// Lands on `time` exactly, which must lie between time() and end_time().
  void advance_to(double time);

  /// One step, as `skerry run` would take it. Refused at the end.
  void step();

  /// The time of the next record, by Output/Every.
  [[nodiscard]] double next_record_time() const;

  /// It is called after each step from now on. If it throws, the run stops there, and can go on.
  /// It may change the run through a reference of its own; steps that it takes call it again.
  void add_observer(Observer observer);

  /// Changes some parameters from now on. The densities stay, and so does what has been spent.
  /// Refused if that would move a release or a first cull across the present. Before any step or
  /// set_density(), the run starts again with the values.
  void set_parameters(const Values& values);

  /// As Study::parameters, with this run's values.
  [[nodiscard]] Values parameters() const;

  /// About the input, and about cells or steps that have been too coarse for the run so far.
  /// summary() also warns of recoveries from less than one animal.
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const;
  [[nodiscard]] std::vector<std::string> warnings() const;  ///< the same as text

  /// The number of animals now.
  [[nodiscard]] double total(const std::string& species, const std::string& zone = "all") const;
  /// The animals that all controls together have removed so far.
  [[nodiscard]] double removed(const std::string& species) const;

  /// x and y of each node, its share of the area, and the density there.
  [[nodiscard]] std::vector<std::array<double, 2>> nodes() const;
  [[nodiscard]] std::vector<double> node_areas() const;
  [[nodiscard]] std::vector<double> density(const std::string& species) const;

  /// One value for each node, none negative. It comes after the releases and culls of the present
  /// time. The budget counts the change as released animals, which may be negative; before anything
  /// has happened to the species, as initial ones.
  void set_density(const std::string& species, const std::vector<double>& values);

  /// One record for each time of output so far. The reference holds until the run is assigned to.
  [[nodiscard]] const Records& records() const;

  /// What summary.json would hold now, with no timings.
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
  std::filesystem::path directory = {};  ///< of the results
  bool resume = false;
  /// Called after each step with the time reached and the end time. With a Chance, it is then
  /// called now and then with the replicates done and their number.
  std::function<void(double, double)> progress = {};
  /// Asked after each step. If it says so, the run writes a checkpoint and returns.
  std::function<bool()> should_stop = {};
  bool overwrite = false;  ///< replace the results of another kind of command
};

struct RunResult {
  bool finished = false;
  double time = 0;
  bool has_frames = false;
  std::string outcome;  ///< what became of each species, as a table; empty unless finished
};

/// What `skerry run` does. If MPI has been started, all of its ranks must call this, and share the
/// work; only the first one's result, notes and progress are filled in.
RunResult run(const std::filesystem::path& scenario, const RunOptions& options);

/// What `skerry run --prepare` does: one process sets the scenario up, and stores that in the
/// directory. A run of the same scenario there starts at once, and no rank reads the whole mesh.
void prepare(const std::filesystem::path& scenario, const RunOptions& options);

}  // namespace skerry
