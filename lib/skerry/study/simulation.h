// Public interface: running a scenario.
#pragma once

#include <skerry/support/error.h>

#include <array>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace skerry {

struct Options {
  std::vector<std::string> overrides = {};  ///< each 'Section/Key=value'
  unsigned threads = 0;                     ///< 0: one for each core, or one for each MPI rank
  Notify notify = {};                       ///< hears of assumptions, repairs and warnings
};

/// A scenario that is advanced by hand, in this process. It writes no files.
class Simulation {
 public:
  /// Loads and checks everything; throws InputError. The state is that at time 0.
  explicit Simulation(const std::filesystem::path& scenario, const Options& options = {});
  ~Simulation();
  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;

  [[nodiscard]] std::vector<std::string> species() const;
  [[nodiscard]] std::vector<std::string> zones() const;
  [[nodiscard]] double time() const;
  [[nodiscard]] double end_time() const;
  [[nodiscard]] std::size_t steps() const;

  /// Lands on `time` exactly, which must lie between time() and end_time().
  void advance_to(double time);

  /// About the input, and about cells or steps that have been too coarse for the run so far.
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// The number of animals now.
  [[nodiscard]] double total(const std::string& species, const std::string& zone = "all") const;
  /// The animals that all controls together have removed so far.
  [[nodiscard]] double removed(const std::string& species) const;

  /// x and y of each node, its share of the area, and the density there.
  [[nodiscard]] std::vector<std::array<double, 2>> nodes() const;
  [[nodiscard]] std::vector<double> node_areas() const;
  [[nodiscard]] std::vector<double> density(const std::string& species) const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

struct RunOptions : Options {
  std::filesystem::path directory = {};  ///< of the results
  bool resume = false;
  /// Called after each step with the time reached and the end time.
  std::function<void(double, double)> progress = {};
  /// Asked after each step. If it says so, the run writes a checkpoint and returns.
  std::function<bool()> should_stop = {};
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

}  // namespace skerry
