#include "tasks/journal.h"

#include "support/encoding.h"

#include <nlohmann/json.hpp>

#include <fstream>

namespace skerry::tasks {
namespace {

std::size_t size_if_there(const fs::path& file) {
  return fs::exists(file) ? fs::file_size(file) : 0;
}

}  // namespace

std::string journal_name(int rank) { return "journal/" + std::to_string(rank) + ".txt"; }

std::string journal_line(const std::string& record) {
  return checksum(record) + " " + record + "\n";
}

std::map<std::size_t, std::string> read_journals(const fs::path& directory) {
  std::map<std::size_t, std::string> records;
  for (int rank = 0; fs::exists(directory / journal_name(rank)); ++rank) {
    std::ifstream file(directory / journal_name(rank));
    for (std::string line; std::getline(file, line);) {
      const std::size_t space = line.find(' ');
      std::string text = line.substr(space + 1);
      if (line.substr(0, space) != checksum(text)) continue;
      const std::size_t run = nlohmann::json::parse(text).at("run");
      records[run] = std::move(text);
    }
  }
  return records;
}

Journal::Journal(const fs::path& directory, int rank)
    : file_(directory / journal_name(rank), size_if_there(directory / journal_name(rank))) {
  if (file_.size() > 0) file_.append("\n");  // ends a line that was cut short
}

void Journal::add(const nlohmann::json& record) {
  const std::string line = journal_line(record.dump());
  const std::scoped_lock lock(mutex_);
  file_.append(line);
}

}  // namespace skerry::tasks
