#include <skerry/output/folder.h>

#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace skerry::output {
namespace {

constexpr const char* list_name = ".skerry-files";

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::ranges::count(name, "..") == 0;
}

}  // namespace

Folder::Folder(fs::path path) : path_(std::move(path)) {
  std::error_code error;
  fs::create_directories(path_, error);
  lock_ = error ? -1 : open((path_ / list_name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock_ < 0) {
    refuse({path_.string()},
           "cannot write results here: " +
               (error ? error.message() : std::generic_category().message(errno)) +
               ". Choose another folder with -o.");
  }
  // The kernel drops the lock when the process dies, however it dies.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    refuse({path_.string()},
           "another run is writing to this folder. Wait for it, or choose another folder with -o.");
  }
  std::string text = read_bytes(path_ / list_name, limits::gis_bytes);
  text.erase(text.rfind('\n') + 1);  // a line cut short by a kill
  names_ = lines(text);
  open_list();
}

Folder::~Folder() { close(lock_); }

void Folder::open_list() {
  std::size_t bytes = 0;
  for (const std::string& name : names_) bytes += name.size() + 1;
  list_.emplace(path_ / list_name, bytes);
  known_ = {names_.begin(), names_.end()};
}

void Folder::require_free(const std::string& name) const {
  if (known_.contains(name) || !fs::exists(fs::symlink_status(path_ / name))) return;
  refuse({(path_ / name).string()},
         "Skerry did not write this file, and would have to replace it. Move it, or choose another "
         "folder with -o.");
}

fs::path Folder::claim(const std::string& name) {
  require_free(name);
  if (list_ && known_.insert(name).second) {
    list_->append(name + "\n");
    names_.push_back(name);
  }
  fs::create_directories((path_ / name).parent_path());
  unsynced_.add(path_ / name);
  return path_ / name;
}

void Folder::sync() {
  unsynced_.add(path_ / list_name);
  unsynced_.sync();
}

void Folder::roll_back(std::size_t count) {
  // The latest go first, so that a kill in between leaves no checkpoint without its frames.
  for (; names_.size() > count; names_.pop_back()) {
    const fs::path name = names_.back();
    if (!stays_inside(name)) continue;
    std::error_code ignored;
    fs::remove(path_ / name, ignored);
    fs::remove(draft_path(path_ / name), ignored);
    if (name.has_parent_path()) rmdir((path_ / name.parent_path()).c_str());  // only if it is empty
  }
  open_list();
}

}  // namespace skerry::output
