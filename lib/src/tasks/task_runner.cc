#include "tasks/task_runner.h"

#include <skerry/support/error.h>
#include "support/encoding.h"
#include "support/stopping.h"
#include "support/threads.h"

#include <nlohmann/json.hpp>

#include <cstring>

#include <fmt/format.h>
#include "tasks/assignment.h"

namespace skerry::tasks {

TaskRunner::TaskRunner(Options options) : options_(std::move(options)) {
  if (options_.directory.empty()) return;
  options_.ranks.together([&] { known_ = tasks::read_journals(options_.directory); });
  options_.ranks.together([&] { journal_.emplace(options_.directory, options_.ranks.rank()); });
}

void TaskRunner::begin(const std::string& stage, const std::string& identity, std::size_t tasks) {
  stage_ = stage;
  identity_ = stage + "\n" + identity + inputs_;
  expected_ = tasks;
  done_ = 0;
}

void TaskRunner::depend_on(std::span<const double> inputs) {
  inputs_ += fmt::format("\n{}", fmt::join(inputs, " "));
}

std::size_t TaskRunner::key_of(std::size_t task) const {
  return std::stoull(digest(identity_ + "\n" + std::to_string(done_ + task)).substr(0, 15), nullptr,
                     16);
}

std::vector<Numbers> TaskRunner::map(std::size_t count,
                                     const std::function<Numbers(std::size_t)>& task) {
  const Communicator& ranks = options_.ranks;
  std::vector<Numbers> results(count);
  const auto read_back = [&](std::size_t k) {
    const auto entry = known_.find(key_of(k));
    if (entry == known_.end()) return false;
    const std::string bytes =
        from_base64(nlohmann::json::parse(entry->second).at("numbers").get<std::string>());
    results[k].resize(bytes.size() / sizeof(double));
    std::memcpy(results[k].data(), bytes.data(), results[k].size() * sizeof(double));
    return true;
  };
  const Assignment assignment(count, read_back, ranks);
  const auto progress = [&](double finished) {
    const double done = static_cast<double>(done_) + finished;
    if (options_.progress && done < static_cast<double>(expected_))
      options_.progress(stage_, done, static_cast<double>(expected_));
  };
  assignment.perform(options_.threads, progress, options_.should_stop, [&](const NextItem& next) {
    // If this rank has only one task, that task may use all threads.
    with_threads(assignment.own().size() == 1 ? options_.threads : 1, [&] {
      while (const auto k = next()) {
        results[*k] = task(*k);
        std::string text;
        append_base64(bytes_of<double>(results[*k]), text);
        if (journal_) journal_->add({{"run", key_of(*k)}, {"numbers", text}});
      }
    });
  });
  done_ += count;
  if (options_.progress && ranks.is_root() && done_ >= expected_ && done_ - count < expected_)
    options_.progress(stage_, static_cast<double>(expected_), static_cast<double>(expected_));
  if (ranks.size() == 1) return results;
  Numbers shared;
  for (const std::size_t k : assignment.own()) {
    shared.insert(shared.end(), {static_cast<double>(k), static_cast<double>(results[k].size())});
    shared.insert(shared.end(), results[k].begin(), results[k].end());
  }
  shared = ranks.concatenate(shared);
  for (auto next = shared.begin(); next != shared.end();) {
    const auto size = static_cast<std::ptrdiff_t>(next[1]);
    results[static_cast<std::size_t>(next[0])].assign(next + 2, next + 2 + size);
    next += 2 + size;
  }
  return results;
}

}  // namespace skerry::tasks
