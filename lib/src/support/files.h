// Reading files with limits on their size, and writing them safely.
#pragma once

#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <string_view>

namespace skerry {

namespace fs = std::filesystem;

/// Throws InputError unless `path` is a readable regular file of at most `most_bytes`.
void require_file(const fs::path& path, std::size_t most_bytes);

std::string read_bytes(const fs::path& path, std::size_t most_bytes);

/// Returns the file as UTF-8, whatever its encoding, with typographic spaces and dashes replaced by
/// ASCII ones. Throws InputError for binary data.
std::string read_text(const fs::path& path, std::size_t most_bytes);

/// Whether the file is in UTF-16 or UTF-32.
bool is_wide_text(const fs::path& path);

/// Calls `action` on each line of the file, decoded as by read_text(). A large file is streamed,
/// unless it is in UTF-16 or UTF-32.
void for_each_text_line(const fs::path& path, std::size_t most_bytes,
                        const std::function<void(std::string_view)>& action);

/// A file that is open for writing. Failures throw exceptions that name the file.
class File {
 public:
  /// Opens the file for appending, creating it if necessary, and truncates it to `kept_bytes`.
  explicit File(fs::path path, std::size_t kept_bytes = 0);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  /// Appends all of `bytes` or, if the disk is full, none.
  void append(std::string_view bytes);
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  fs::path path_;
  int descriptor_;
  std::size_t size_;
};

/// The temporary path at which a file is written before it is renamed to `path`.
fs::path draft_path(const fs::path& path);

/// Replaces the file so that a reader sees either the old content or the new, never a partial file.
void write_atomically(const fs::path& path, std::string_view bytes);

/// A set of files that have not yet been flushed to disk, and so could be lost in a power cut.
class Unsynced {
 public:
  /// Calls write_atomically() and adds the file to the set. Write-back of a large file starts at
  /// once, so that sync() has less to wait for.
  void write(const fs::path& path, std::string_view bytes);
  void add(const fs::path& path) { paths_.insert(path); }
  /// Flushes the files and their directory entries to disk, and empties the set.
  void sync();

 private:
  std::set<fs::path> paths_;
};

/// A private directory that the destructor removes, together with its contents.
class TemporaryDirectory {
 public:
  TemporaryDirectory();
  ~TemporaryDirectory();
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;

  [[nodiscard]] const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace skerry
