// A directory of results. Its hidden file .skerry-files lists what Skerry has written there:
//
//   SKERRY-FILES 2
//   NAME <tab> SIZE CRC      Skerry wrote this content, whose CRC-32 is CRC, under this name
//   NAME <tab> SIZE CRC +    the file starts with this content, and Skerry is appending to it
//   NAME <tab> -             the name is no longer Skerry's
//   NAME                     Skerry wrote a file of this name; the only form in version 1
//
// Each line is added before its file is written, so a crash leaves no file unlisted.
#pragma once

#include <skerry/support/error.h>
#include "support/communicator.h"
#include "support/files.h"

#include <map>
#include <optional>
#include <set>
#include <vector>

namespace skerry::output {

/// Deletes or replaces a file only if it still has the content that Skerry wrote. Any other listed
/// file is left alone, or renamed if it is in the way. While this object lives, it locks the
/// directory against other processes.
class Folder {
 public:
  enum class Status {
    absent,
    own,      ///< as Skerry wrote it
    changed,  ///< listed, but with a different content
    unknown,  ///< listed in version 1, which has no checksums
    foreign,  ///< not on the list
  };

  /// Creates the directory if needed. Throws InputError if it is in use or cannot be written.
  /// `notify` is told of each file that is moved aside.
  explicit Folder(fs::path path, Notify notify = {});
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  /// Returns whether the directory has a list of Skerry's files.
  static bool exists(const fs::path& path);

  [[nodiscard]] const fs::path& path() const { return path_; }
  /// The listed names, in the order in which they were first written.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Returns whether the file exists and is listed.
  [[nodiscard]] bool holds(const std::string& name) const;
  [[nodiscard]] Status status_of(const std::string& name) const;

  /// Declares that `name` will be written. Throws InputError if a file of the user's has that name.
  void reserve(const std::string& name);
  void write(const std::string& name, std::string_view bytes);
  /// Creates the file with `first_bytes` unless it exists, and returns its path for appending. The
  /// destructor lists the checksum of its final content.
  fs::path open_for_appending(const std::string& name, std::string_view first_bytes = {});
  /// Puts a name on the list before its content is known.
  void announce(const std::string& name);
  /// Flushes the list, and each file written since the last call, to the disk.
  void sync();

  void remove(const std::string& name);
  /// Keeps the first `count` files of names(), and removes the rest.
  void roll_back(std::size_t count);
  /// Removes all listed files, the list, and the directory if it is then empty. Nothing may be
  /// written afterwards.
  void remove_all();
  /// Moves all files of `other` here, the one named `last` at the end, and then removes `other`.
  void take_files_of(Folder& other, const std::string& last);

  /// Each rank writes its `bytes` to names[rank]. Only the root has a `folder`. Collective.
  friend void write_on_each_rank(Folder* folder, const fs::path& directory,
                                 const std::vector<std::string>& names, std::string_view bytes,
                                 const Communicator& ranks, Unsynced& unsynced);

 private:
  void read_line(const std::string& line);
  void add_line(const std::string& name, const std::string& content);
  /// Moves an edited file of this name aside, lists the new `content`, and returns the path.
  fs::path prepare_to_write(const std::string& name, const std::string& content);
  void move_aside(const std::string& name, Status status);
  void list_appended_files();

  fs::path path_;
  Notify notify_;
  int lock_ = -1;
  std::optional<File> list_;
  bool has_version_ = false;
  std::vector<std::string> names_;
  std::map<std::string, std::vector<std::string>> contents_;  ///< "SIZE CRC" by name, latest last
  std::set<std::string> reserved_;
  std::set<std::string> left_;      ///< edited files that this object did not remove
  std::set<std::string> written_;   ///< files that this object wrote
  std::set<std::string> appended_;  ///< files that this object opened for appending
  fs::path earlier_results_;        ///< the subfolder for files of Status::unknown, once needed
  Unsynced unsynced_;
};

void write_on_each_rank(Folder* folder, const fs::path& directory,
                        const std::vector<std::string>& names, std::string_view bytes,
                        const Communicator& ranks, Unsynced& unsynced);

}  // namespace skerry::output
