// Distributes numbered tasks over ranks and threads, for sweeps, replicates, fits and plans.
#pragma once

#include "support/communicator.h"
#include "support/threads.h"

namespace skerry::tasks {

/// The unfinished tasks, assigned to the ranks round-robin.
class Assignment {
 public:
  /// Does not communicate. `is_done` must give the same answers on all ranks.
  Assignment(std::size_t count, const std::function<bool(std::size_t)>& is_done,
             const Communicator& ranks);

  [[nodiscard]] std::size_t done_before() const { return count_ - missing_; }
  [[nodiscard]] const std::vector<std::size_t>& own() const { return own_; }

  /// Calls `work` once on each worker thread, with a NextItem that yields task numbers. Meanwhile
  /// the calling thread polls `should_stop` and, on the root, reports the number of finished tasks
  /// to `progress`. Either may be empty. Collective. Throws Stopped on all ranks if any is asked to
  /// stop.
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
