#include "support/files.h"

#include "support/limits.h"
#include "support/text.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

namespace skerry {
namespace {

[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}. {}", path.string(), std::generic_category().message(error),
      full ? "The disk is full. What was written so far is intact; free some space and go on."
           : "Choose a folder that you may write to."));
}

}  // namespace

void require_file(const fs::path& path, std::size_t most_bytes) {
  std::error_code ignored;
  const Place place{path.string()};
  if (!fs::exists(path, ignored)) {
    refuse(place, "no such file. Check the spelling; a path in a scenario is relative to it.");
  }
  if (!fs::is_regular_file(path, ignored))
    refuse(place, "this is not a file. Name the file itself.");
  if (access(path.c_str(), R_OK) != 0) refuse(place, "cannot be read. Check its permissions.");
  if (fs::file_size(path) > most_bytes) {
    refuse(place, fmt::format("has {} MB, past the limit of {} MB for its kind. Check that it is "
                              "the right file, or cut it down to the area of interest.",
                              fs::file_size(path) >> 20U, most_bytes >> 20U));
  }
}

std::string read_bytes(const fs::path& path, std::size_t most_bytes) {
  require_file(path, most_bytes);
  std::string bytes(fs::file_size(path), '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    refuse({path.string()}, "cannot be read to its end. Check the disk that it is on.");
  }
  return bytes;
}

std::string read_text(const fs::path& path, std::size_t most_bytes) {
  std::string text = plain_typography(decode(read_bytes(path, most_bytes)));
  if (text.find('\0') != std::string::npos) {
    refuse({path.string()}, "this is not a text file. Save it as plain text.");
  }
  return text;
}

bool is_wide_text(const fs::path& path) {
  std::string start(64, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  const std::string_view encoding = encoding_of(start);
  return encoding.starts_with("UTF-16") || encoding.starts_with("UTF-32");
}

void for_each_text_line(const fs::path& path, std::size_t most_bytes,
                        const std::function<void(std::string_view)>& action) {
  require_file(path, most_bytes);
  if (fs::file_size(path) <= limits::copied_bytes || is_wide_text(path)) {
    for (const std::string& line : lines(read_text(path, most_bytes))) action(line);
    return;
  }
  std::ifstream stream(path, std::ios::binary);
  for (std::string text; std::getline(stream, text);) {
    if (std::ranges::any_of(text, [](unsigned char c) { return c > 0x7F; }))
      text = plain_typography(decode(text));
    if (text.empty()) action(text);
    for (const std::string& line : lines(text)) action(line);
  }
  if (stream.bad())
    refuse({path.string()}, "cannot be read to its end. Check the disk that it is on.");
}

File::File(fs::path path, std::size_t kept_bytes)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)),
      size_(kept_bytes) {
  if (descriptor_ < 0) fail_to_write(path_, errno);
  if (ftruncate(descriptor_, static_cast<off_t>(size_)) != 0) {
    const int error = errno;
    close(descriptor_);
    fail_to_write(path_, error);
  }
}

File::~File() { close(descriptor_); }

void File::append(std::string_view bytes) {
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t written = write(descriptor_, rest.data(), rest.size());
    if (written >= 0) {
      rest.remove_prefix(written);
    } else if (const int error = errno; error != EINTR) {
      std::ignore = ftruncate(descriptor_, static_cast<off_t>(size_));
      fail_to_write(path_, error);
    }
  }
  size_ += bytes.size();
}

fs::path draft_path(const fs::path& path) {
  return path.parent_path() / ("." + path.filename().string() + ".skerry-draft");
}

void write_atomically(const fs::path& path, std::string_view bytes) {
  const fs::path draft = draft_path(path);
  try {
    File(draft).append(bytes);
    fs::rename(draft, path);
  } catch (...) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw;
  }
}

void Unsynced::write(const fs::path& path, std::string_view bytes) {
  write_atomically(path, bytes);
  add(path);
  // Do not start write-back of a small file: it may soon be replaced, as the index of frames is
  // after each frame.
  if (bytes.size() < 100'000) return;
  if (const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
    sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    close(descriptor);
  }
}

void Unsynced::sync() {
  std::set<fs::path> folders;
  for (const fs::path& path : paths_) folders.insert(fs::absolute(path).parent_path());
  for (const std::set<fs::path>* list : {&paths_, &folders}) {
    for (const fs::path& path : *list) {
      const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
      if (descriptor < 0) continue;  // the file has been removed
      const int error = fsync(descriptor) == 0 ? 0 : errno;
      close(descriptor);
      // EINVAL and ENOTSUP only mean that the file system does not support fsync.
      if (error != 0 && error != EINVAL && error != ENOTSUP) fail_to_write(path, error);
    }
  }
  paths_.clear();
}

TemporaryDirectory::TemporaryDirectory() {
  std::string pattern = (fs::temp_directory_path() / "skerry-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) {
    throw std::system_error(errno, std::generic_category(), "cannot create " + pattern);
  }
  path_ = pattern;
}

TemporaryDirectory::~TemporaryDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace skerry
