// Runs tasks on threads and ranks. Each task is a pure function of its number, and its result is
// written to a journal. So a restarted calculation skips its finished tasks, and gives the same
// result on any number of threads.
#pragma once

#include "support/communicator.h"
#include "tasks/journal.h"

#include <optional>

namespace skerry::tasks {

using Numbers = std::vector<double>;

class TaskRunner {
 public:
  struct Options {
    Communicator ranks = {};
    unsigned threads = 1;
    fs::path directory = {};  ///< where the journals are kept; empty for no journal
    /// These two are called on the thread that calls map().
    std::function<void(const std::string& stage, double done, double all)> progress = {};
    std::function<bool()> should_stop = {};
  };

  /// Collective, like map().
  explicit TaskRunner(Options options);

  /// Starts a stage. `identity` must differ between any stages whose tasks could differ, since it
  /// keys the journal. `tasks` is the expected number of tasks, or 0 to show no progress.
  void begin(const std::string& stage, const std::string& identity, std::size_t tasks);

  /// Adds `inputs` to the identity of all later stages, so that other inputs do not reuse them.
  void depend_on(std::span<const double> inputs);

  /// Returns the result of each task, on every rank. Throws Stopped if any rank is asked to stop.
  std::vector<Numbers> map(std::size_t count, const std::function<Numbers(std::size_t)>& task);

  [[nodiscard]] bool has_resumed() const { return !known_.empty(); }

 private:
  [[nodiscard]] std::size_t key_of(std::size_t task) const;

  Options options_;
  std::map<std::size_t, std::string> known_;
  std::optional<tasks::Journal> journal_;
  std::string stage_;
  std::string identity_;
  std::string inputs_;
  std::size_t expected_ = 0;
  std::size_t done_ = 0;  ///< the number of tasks finished in this stage
};

}  // namespace skerry::tasks
