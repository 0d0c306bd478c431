#include "workflows/plan/pasts.h"

namespace skerry::workflows::planning {
namespace {

constexpr std::size_t most_past_values = 25'000'000;  // 200 MB

}  // namespace

std::shared_ptr<const Past> Pasts::of(const Key& key, const std::function<Past()>& compute) {
  std::unique_lock lock(mutex_);
  if (const auto found = stored_.find(key); found != stored_.end()) return found->second;
  lock.unlock();
  auto past = std::make_shared<const Past>(compute());
  const std::size_t values = nodal_fields(past->state).size() * past->state.fields.front().size() +
                             8 * past->readings.size();
  lock.lock();
  if (values_ + values <= most_past_values && stored_.emplace(key, past).second) values_ += values;
  return past;
}

}  // namespace skerry::workflows::planning
