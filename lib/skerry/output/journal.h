// The finished runs of a sweep: journal/RANK.txt has one line for each, a CRC-32 and then JSON.
// A line that a kill cut short fails its checksum, and that run is done again.
#pragma once

#include <skerry/support/files.h>

#include <nlohmann/json_fwd.hpp>

#include <map>
#include <mutex>

namespace skerry::output {

std::string journal_name(int rank);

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

}  // namespace skerry::output
