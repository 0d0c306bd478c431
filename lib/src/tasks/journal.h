// A journal of finished tasks. journal/RANK.txt has one line for each: a CRC-32 and then JSON. A
// line that a crash left incomplete fails its checksum, and that task is done again.
#pragma once

#include "support/files.h"

#include <nlohmann/json_fwd.hpp>

#include <map>
#include <mutex>

namespace skerry::tasks {

/// The file that identifies the fit or plan to which the journals belong.
constexpr const char* task_record = "journal/task.json";

std::string journal_name(int rank);

/// Returns the journal line for a record of JSON text.
std::string journal_line(const std::string& record);

/// Returns the JSON text of each finished task by its number, from the journals of all ranks.
std::map<std::size_t, std::string> read_journals(const fs::path& directory);

class Journal {
 public:
  Journal(const fs::path& directory, int rank);
  /// `record` must have the task's number under the key "run". Safe to call from any thread.
  void add(const nlohmann::json& record);

 private:
  std::mutex mutex_;
  File file_;
};

}  // namespace skerry::tasks
