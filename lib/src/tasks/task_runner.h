// Tasks shared among threads and ranks. Each is a pure function of its number, and its result goes
// into a journal. So a calculation that is started again finds its finished tasks there, and comes
// to the same end on any number of threads.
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
    fs::path directory = {};  ///< of the journals; empty for none
    /// These two are called on the thread that calls map().
    std::function<void(const std::string& stage, double done, double all)> progress = {};
    std::function<bool()> should_stop = {};
  };

  /// Collective, like map().
  explicit TaskRunner(Options options);

  /// `identity` must tell apart all stages whose tasks could differ. `tasks` is about how many will
  /// come, or 0 if no progress is to be shown.
  void begin(const std::string& stage, const std::string& identity, std::size_t tasks);

  /// The results of all later stages are reused only if they were found from these same numbers.
  void depend_on(std::span<const double> inputs);

  /// [task], on every rank. Throws Stopped if any rank is asked to stop.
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
  std::size_t done_ = 0;  ///< in this stage
};

}  // namespace skerry::tasks
