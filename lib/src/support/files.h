#pragma once

#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <string_view>

namespace skerry {

namespace fs = std::filesystem;

/// Refuses anything but a readable regular file of at most `most_bytes`.
void require_file(const fs::path& path, std::size_t most_bytes);

std::string read_bytes(const fs::path& path, std::size_t most_bytes);

/// The file as UTF-8 with plain spaces and dashes, however it was saved. Refuses binary data.
std::string read_text(const fs::path& path, std::size_t most_bytes);

/// Whether the file is in UTF-16 or UTF-32.
bool is_wide_text(const fs::path& path);

/// Calls `action` on each line of read_text(). A large file is never all in memory.
void for_each_text_line(const fs::path& path, std::size_t most_bytes,
                        const std::function<void(std::string_view)>& action);

/// An open file whose failures are exceptions that name it.
class File {
 public:
  /// Opens for appending, creating the file if need be, and cuts it to `kept_bytes`.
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

/// Where a file is put together before it takes its name.
fs::path draft_path(const fs::path& path);

/// A reader sees the old content or the new, never a part.
void write_atomically(const fs::path& path, std::string_view bytes);

/// Files that a power cut could still lose.
class Unsynced {
 public:
  /// As write_atomically. The disk starts on the file at once, so that sync() has less to wait for.
  void write(const fs::path& path, std::string_view bytes);
  void add(const fs::path& path) { paths_.insert(path); }
  /// Forces them, and their names, to the disk.
  void sync();

 private:
  std::set<fs::path> paths_;
};

/// A private directory that goes, with its content, when this object does.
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
