#include "tasks/assignment.h"

#include <skerry/support/error.h>

namespace skerry::tasks {

Assignment::Assignment(std::size_t count, const std::function<bool(std::size_t)>& is_done,
                       const Communicator& ranks)
    : ranks_(ranks), count_(count) {
  for (std::size_t task = 0; task < count; ++task) {
    if (!is_done(task) && static_cast<int>(missing_++ % ranks.size()) == ranks.rank())
      own_.push_back(task);
  }
}

void Assignment::perform(unsigned threads, const std::function<void(double)>& progress,
                         const std::function<bool()>& should_stop,
                         const std::function<void(const NextItem&)>& work) const {
  const auto attend = [&](std::size_t finished) {
    // Progress is estimated by assuming that the other ranks advance as fast as this one.
    const std::size_t left = missing_ * (own_.size() - finished) / own_.size();
    if (progress && ranks_.is_root() && left > 0) progress(static_cast<double>(count_ - left));
    return !should_stop || !should_stop();
  };
  bool is_complete = false;
  ranks_.together([&] {
    is_complete = run_workers(own_.size(), threads, attend, [&](const NextItem& next) {
      work([&]() -> std::optional<std::size_t> {
        const std::optional<std::size_t> k = next();
        return k ? std::optional(own_[*k]) : std::nullopt;
      });
    });
  });
  if (ranks_.any(!is_complete)) throw Stopped();
}

}  // namespace skerry::tasks
