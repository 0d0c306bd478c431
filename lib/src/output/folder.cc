#include "output/folder.h"

#include "support/communicator.h"
#include "support/encoding.h"
#include "support/limits.h"
#include "support/text.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

namespace skerry::output {
namespace {

constexpr const char* list_name = ".skerry-files";
constexpr std::string_view list_header = "SKERRY-FILES ";
constexpr std::string_view version_line = "SKERRY-FILES 2";

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::ranges::count(name, "..") == 0;
}

std::string content_of(std::string_view bytes) {
  return fmt::format("{} {}", bytes.size(), checksum(bytes));
}

std::string content_of_file(const fs::path& file) {
  return fmt::format("{} {}", fs::file_size(file), file_checksum(file));
}

/// Returns whether the file is empty or begins as `start` says, which has the form "SIZE CRC +".
bool file_starts_as(const fs::path& file, const std::string& start) {
  std::string bytes(std::min<std::size_t>(std::strtoull(start.c_str(), nullptr, 10), 65536), '\0');
  std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return fs::file_size(file) == 0 || content_of(bytes) + " +" == start;
}

void remove_empty_folders(const fs::path& root, fs::path name) {
  while (name.has_parent_path() && rmdir((root / name.parent_path()).c_str()) == 0)
    name = name.parent_path();
}

}  // namespace

Folder::Folder(fs::path path, Notify notify) : path_(std::move(path)), notify_(std::move(notify)) {
  std::error_code error;
  fs::create_directories(path_, error);
  lock_ = error ? -1 : open((path_ / list_name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock_ < 0) {
    refuse({path_.string()},
           "cannot write results here: " +
               (error ? error.message() : std::generic_category().message(errno)) +
               ". Choose another folder with -o.");
  }
  try {
    // The kernel drops the lock when the process dies, however it dies.
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      refuse(
          {path_.string()},
          "another run is writing to this folder. Wait for it, or choose another folder with -o.");
    std::string text = read_bytes(path_ / list_name, limits::gis_bytes);
    text.erase(text.rfind('\n') + 1);  // drops a last line that a killed process left incomplete
    for (const std::string& line : lines(text)) read_line(line);
    list_.emplace(path_ / list_name, text.size());
  } catch (...) {
    close(lock_);
    throw;
  }
}

Folder::~Folder() {
  try {
    list_appended_files();
  } catch (const std::exception&) {
    // If the disk is full, the files stay listed by their first bytes, as after a crash.
  }
  close(lock_);
}

bool Folder::exists(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path / list_name, ignored);
}

void Folder::read_line(const std::string& line) {
  if (line.starts_with(list_header)) {
    if (line != version_line)
      refuse({path_.string()},
             "was written by a later Skerry. Use that version, or another folder.");
    has_version_ = true;
    return;
  }
  const std::size_t tab = line.find('\t');
  const std::string name = line.substr(0, tab);
  const std::string content = tab == std::string::npos ? "" : line.substr(tab + 1);
  if (!stays_inside(name)) return;
  if (content == "-") {
    if (contents_.erase(name) > 0)
      names_.erase(std::find(names_.rbegin(), names_.rend(), name).base() - 1);
    return;
  }
  const auto [entry, is_new] = contents_.try_emplace(name);
  if (is_new) names_.push_back(name);
  // A crash may come between listing a file and writing it, so the previous content is valid too.
  std::vector<std::string>& known = entry->second;
  if (!known.empty() && known.back().ends_with('+')) known.clear();
  if (known.size() == 2) known.erase(known.begin());
  if (!content.empty()) known.push_back(content);
}

void Folder::add_line(const std::string& name, const std::string& content) {
  const std::string line = name + "\t" + content;
  list_->append((has_version_ ? "" : std::string(version_line) + "\n") + line + "\n");
  has_version_ = true;
  read_line(line);
}

bool Folder::holds(const std::string& name) const {
  return contents_.contains(name) && fs::exists(fs::symlink_status(path_ / name));
}

Folder::Status Folder::status_of(const std::string& name) const {
  const fs::path file = path_ / name;
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(file, ignored);
  if (!fs::exists(status)) return Status::absent;
  if (!contents_.contains(name)) return Status::foreign;
  if (written_.contains(name)) return Status::own;
  const std::vector<std::string>& known = contents_.at(name);
  if (!fs::is_regular_file(status)) return Status::changed;
  if (known.empty()) return Status::unknown;
  const bool is_own = known.back().ends_with('+')
                          ? file_starts_as(file, known.back())
                          : std::ranges::count(known, content_of_file(file)) > 0;
  return is_own ? Status::own : Status::changed;
}

void Folder::reserve(const std::string& name) {
  reserved_.insert(name);
  if (left_.erase(name) > 0 && status_of(name) == Status::foreign)
    move_aside(name, Status::changed);
  if (contents_.contains(name) || status_of(name) == Status::absent) return;
  refuse({(path_ / name).string()},
         "Skerry did not write this file, and would have to replace it. Move it, or choose another "
         "folder with -o.");
}

void Folder::move_aside(const std::string& name, Status status) {
  const fs::path file = path_ / name;
  const auto free_name = [](const std::function<fs::path(int)>& numbered) {
    int n = 1;
    while (fs::exists(fs::symlink_status(numbered(n)))) ++n;
    return numbered(n);
  };
  const auto say = [&](const Diagnostic& note) {
    if (notify_) notify_(note);
  };
  if (status == Status::changed) {
    const fs::path copy = free_name([&](int n) {
      return file.parent_path() /
             fmt::format("edited-{}-{}{}", file.stem().string(), n, file.extension().string());
    });
    fs::rename(file, copy);
    return say(file.string() + " has been edited, and is kept as " + copy.string() + ".");
  }
  if (earlier_results_.empty()) {
    earlier_results_ =
        free_name([&](int n) { return path_ / fmt::format("earlier-results-{}", n); });
    say("It cannot be told whether the files that an earlier Skerry wrote here have been edited. "
        "Those that are replaced go to " +
        earlier_results_.string() + ", which you may delete.");
  }
  fs::create_directories((earlier_results_ / name).parent_path());
  fs::rename(file, earlier_results_ / name);
}

fs::path Folder::prepare_to_write(const std::string& name, const std::string& content) {
  reserve(name);
  if (const Status status = status_of(name); status == Status::changed || status == Status::unknown)
    move_aside(name, status);
  add_line(name, content);
  appended_.erase(name);
  written_.insert(name);
  fs::create_directories((path_ / name).parent_path());
  return path_ / name;
}

void Folder::write(const std::string& name, std::string_view bytes) {
  unsynced_.write(prepare_to_write(name, content_of(bytes)), bytes);
}

fs::path Folder::open_for_appending(const std::string& name, std::string_view first_bytes) {
  if (!holds(name)) write(name, first_bytes);
  if (appended_.insert(name).second) add_line(name, content_of(first_bytes) + " +");
  written_.insert(name);
  return path_ / name;
}

void Folder::announce(const std::string& name) {
  reserve(name);
  if (!contents_.contains(name)) add_line(name, content_of(""));
}

void Folder::list_appended_files() {
  for (const std::string& name : appended_) {
    if (holds(name)) add_line(name, content_of_file(path_ / name));
  }
  appended_.clear();
}

void Folder::sync() {
  for (const std::string& name : appended_) unsynced_.add(path_ / name);
  unsynced_.add(path_ / list_name);
  unsynced_.sync();
}

void Folder::remove(const std::string& name) {
  const Status status = status_of(name);
  // JSON files and checkpoints describe the folder's results, so an old one must not stay beside
  // new results, even if it has been edited.
  const bool is_in_the_way =
      reserved_.contains(name) || name.ends_with(".json") || name.starts_with("checkpoints/");
  if (status == Status::own) {
    fs::remove(path_ / name);
  } else if (status == Status::unknown || (status == Status::changed && is_in_the_way)) {
    move_aside(name, status);
  } else if (status == Status::changed) {
    left_.insert(name);
  }
  std::error_code ignored;
  fs::remove(draft_path(path_ / name), ignored);
  written_.erase(name);
  appended_.erase(name);
}

void Folder::roll_back(std::size_t count) {
  // The newest files go first, so that a crash here leaves no checkpoint without its frames.
  while (names_.size() > count) {
    const std::string name = names_.back();
    remove(name);
    remove_empty_folders(path_, name);
    // When all files go, the list is truncated instead of extended, which works on a full disk.
    count > 0 ? add_line(name, "-") : read_line(name + "\t-");
  }
  if (count > 0) return;
  list_.emplace(path_ / list_name, 0);
  has_version_ = false;
}

void Folder::remove_all() {
  roll_back(0);
  fs::remove(path_ / list_name);
  rmdir(path_.c_str());
}

void Folder::take_files_of(Folder& other, const std::string& last) {
  other.list_appended_files();
  std::vector<std::string> names = other.names_;
  std::stable_partition(names.begin(), names.end(),
                        [&](const std::string& name) { return name != last; });
  for (const std::string& name : names) {
    const std::vector<std::string>& contents = other.contents_.at(name);
    // Deleted files stay on the list, since a checkpoint stores the number of listed names.
    if (!other.holds(name)) {
      announce(name);
      continue;
    }
    const fs::path file = prepare_to_write(name, contents.back());
    fs::rename(other.path_ / name, file);
    unsynced_.add(file);
  }
  sync();
  other.remove_all();
}

void write_on_each_rank(Folder* folder, const fs::path& directory,
                        const std::vector<std::string>& names, std::string_view bytes,
                        const Communicator& ranks, Unsynced& unsynced) {
  const std::vector<double> sums =
      ranks.concatenate({static_cast<double>(bytes.size()),
                         static_cast<double>(std::stoul(checksum(bytes), nullptr, 16))});
  ranks.on_root([&] {
    for (std::size_t rank = 0; rank < names.size(); ++rank)
      folder->prepare_to_write(names[rank],
                               fmt::format("{:.0f} {:08x}", sums[2 * rank],
                                           static_cast<std::uint32_t>(sums[2 * rank + 1])));
  });
  ranks.together([&] { unsynced.write(directory / names[ranks.rank()], bytes); });
}

}  // namespace skerry::output
