// A directory of results. Its hidden file .skerry-files lists what Skerry has written there:
//
//   SKERRY-FILES 2
//   NAME <tab> SIZE CRC      Skerry wrote this content, whose CRC-32 is CRC, under this name
//   NAME <tab> SIZE CRC +    the file starts with this content, and Skerry is appending to it
//   NAME <tab> -             the name is no longer Skerry's
//   NAME                     Skerry wrote a file of this name; all lines of version 1 are so
//
// A line is added before its file is written, so a kill leaves no file that is not on the list.
#pragma once

#include <skerry/support/error.h>
#include "support/communicator.h"
#include "support/files.h"

#include <map>
#include <optional>
#include <set>
#include <vector>

namespace skerry::output {

/// It deletes or replaces a file only if the content is what Skerry wrote. Any other file on the
/// list is left alone, or is moved aside if it is in the way. While this object lives, no other
/// process can open the same directory.
class Folder {
 public:
  enum class Status {
    absent,
    own,      ///< as Skerry wrote it
    changed,  ///< the name is on the list, and the content is not
    unknown,  ///< the list is of version 1, which has no content
    foreign,  ///< not on the list
  };

  /// Creates the directory if need be. Throws InputError if it is in use or cannot be written.
  /// `notify` hears of files that are moved aside.
  explicit Folder(fs::path path, Notify notify = {});
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  /// Whether a Folder has ever been opened there.
  static bool exists(const fs::path& path);

  [[nodiscard]] const fs::path& path() const { return path_; }
  /// In the order in which they were first written.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Whether the file is there, and its name is on the list.
  [[nodiscard]] bool holds(const std::string& name) const;
  [[nodiscard]] Status status_of(const std::string& name) const;

  /// For a name that is going to be written. Refuses it if it is that of a file of the user's.
  void reserve(const std::string& name);
  void write(const std::string& name, std::string_view bytes);
  /// For a file that is appended to, and that starts with `first_bytes`. Returns its path. Its
  /// whole content goes on the list when this object ends.
  fs::path open_for_appending(const std::string& name, std::string_view first_bytes = {});
  /// Puts a name on the list before its content is known.
  void announce(const std::string& name);
  /// Forces to the disk the list, and each file that has been written since the last time.
  void sync();

  void remove(const std::string& name);
  /// Removes the files after the first `count` of names(); with 0, all.
  void roll_back(std::size_t count);
  /// Removes all of them, the list, and the directory if nothing else is in it. Nothing more may be
  /// written.
  void remove_all();
  /// Moves all the files of `other` here, `last` after the rest, and then removes it.
  void take_files_of(Folder& other, const std::string& last);

  /// Each rank writes its own `bytes` to the file names[rank]. `folder` is null but on the root.
  /// Collective.
  friend void write_on_each_rank(Folder* folder, const fs::path& directory,
                                 const std::vector<std::string>& names, std::string_view bytes,
                                 const Communicator& ranks, Unsynced& unsynced);

 private:
  void read_line(const std::string& line);
  void add_line(const std::string& name, const std::string& content);
  /// Makes way for a file with this content, and puts that on the list.
  fs::path make_way(const std::string& name, const std::string& content);
  void move_aside(const std::string& name, Status status);
  void list_appended_files();

  fs::path path_;
  Notify notify_;
  int lock_ = -1;
  std::optional<File> list_;
  bool has_version_ = false;
  std::vector<std::string> names_;
  std::map<std::string, std::vector<std::string>> contents_;  ///< by name; the latest is last
  std::set<std::string> reserved_;
  std::set<std::string> left_;      ///< edited files that this object did not remove
  std::set<std::string> written_;   ///< by this object
  std::set<std::string> appended_;  ///< likewise
  fs::path earlier_results_;        ///< where files of unknown content go, once there are any
  Unsynced unsynced_;
};

void write_on_each_rank(Folder* folder, const fs::path& directory,
                        const std::vector<std::string>& names, std::string_view bytes,
                        const Communicator& ranks, Unsynced& unsynced);

}  // namespace skerry::output
