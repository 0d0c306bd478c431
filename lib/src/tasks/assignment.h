// Shares numbered tasks among ranks and threads. Sweeps, replicates, fits and plans all run through
// this.
#pragma once

#include "support/communicator.h"
#include "support/threads.h"

namespace skerry::tasks {

/// The tasks that are not yet done, dealt out to the ranks in turn.
class Assignment {
 public:
  /// Does not communicate. `is_done` must give the same answers on all ranks.
  Assignment(std::size_t count, const std::function<bool(std::size_t)>& is_done,
             const Communicator& ranks);

  [[nodiscard]] std::size_t done_before() const { return count_ - missing_; }
  [[nodiscard]] const std::vector<std::size_t>& own() const { return own_; }

  /// Calls `work` once on each worker thread; its NextItem gives the numbers of tasks. Meanwhile,
  /// this thread asks `should_stop`, and on the first rank tells `progress` how many are done,
  /// until all are. Either may be empty. Collective. Throws Stopped on all ranks if one was asked
  /// to stop.
  void perform(unsigned threads, const std::function<void(double)>& progress,
               const std::function<bool()>& should_stop,
               const std::function<void(const NextItem&)>& work) const;

 private:
  Communicator ranks_;
  std::size_t count_;
  std::size_t missing_ = 0;
  std::vector<std::size_t> own_;
};

}  // namespace skerry::tasks
