// The finished runs of a sweep: journal/RANK.txt has one line for each, a CRC-32 and then JSON.
// A line that a kill cut short fails its checksum, and that run is done again.
#pragma once

#include "support/files.h"

#include <nlohmann/json_fwd.hpp>

#include <map>
#include <mutex>

namespace skerry::tasks {

/// Says what the journals of a fit or a plan belong to.
constexpr const char* task_record = "journal/task.json";

std::string journal_name(int rank);

/// A record, which is JSON text, as a line of a journal.
std::string journal_line(const std::string& record);

/// The JSON text of each finished run, from the journals of all ranks.
std::map<std::size_t, std::string> read_journals(const fs::path& directory);

class Journal {
 public:
  Journal(const fs::path& directory, int rank);
  /// `record` has the run's number as "run". Safe to call from any thread.
  void add(const nlohmann::json& record);

 private:
  std::mutex mutex_;
  File file_;
};

}  // namespace skerry::tasks
