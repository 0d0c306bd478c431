#pragma once

#include <skerry/support/files.h>

#include <optional>
#include <set>
#include <vector>

namespace skerry::output {

/// A directory of results. It keeps a list of the files that Skerry has written there, and touches
/// no others. While this object lives, no other process can open the same directory.
class Folder {
 public:
  /// Creates the directory if need be. Throws InputError if it is in use or cannot be written.
  explicit Folder(fs::path path);
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  [[nodiscard]] const fs::path& path() const { return path_; }

  [[nodiscard]] bool owns(const std::string& name) const { return known_.contains(name); }
  /// Refuses a name that is taken by a file of the user's.
  void require_free(const std::string& name) const;
  /// Puts the name on the list, before the file is written. Returns its path.
  fs::path claim(const std::string& name);
  void write(const std::string& name, std::string_view bytes) {
    unsynced_.write(claim(name), bytes);
  }
  /// Forces to the disk the list, and each file that has been claimed since the last time.
  void sync();

  /// The number of names on the list.
  [[nodiscard]] std::size_t claims() const { return names_.size(); }
  /// Removes the files that were claimed after the first `count`; with 0, all.
  void roll_back(std::size_t count);

 private:
  void open_list();

  fs::path path_;
  int lock_ = -1;
  std::vector<std::string> names_;
  std::set<std::string> known_;
  std::optional<File> list_;
  Unsynced unsynced_;
};

}  // namespace skerry::output
