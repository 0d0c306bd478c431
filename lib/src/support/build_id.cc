#include "support/build_id.h"

#include <skerry/support/version.h>
#include "support/ensure.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <span>

namespace skerry {
namespace {

/// Returns the hash that the linker's --build-id option wrote, from the library's image in memory.
/// The file on disk is not read, because it may be replaced while a program runs.
std::string linker_hash() {
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&linker_hash), &library);
  const auto* const image = static_cast<const unsigned char*>(library.dli_fbase);
  const auto& header = *reinterpret_cast<const ElfW(Ehdr)*>(image);
  const auto padded = [](std::size_t size) { return (size + 3) / 4 * 4; };
  for (const ElfW(Phdr) & segment :
       std::span(reinterpret_cast<const ElfW(Phdr)*>(image + header.e_phoff), header.e_phnum)) {
    for (std::size_t at = 0; segment.p_type == PT_NOTE && at < segment.p_memsz;) {
      const auto& note = *reinterpret_cast<const ElfW(Nhdr)*>(image + segment.p_vaddr + at);
      at += sizeof(note) + padded(note.n_namesz);
      if (note.n_type == NT_GNU_BUILD_ID)
        return fmt::format("{:02x}",
                           fmt::join(std::span(image + segment.p_vaddr + at, note.n_descsz), ""));
      at += padded(note.n_descsz);
    }
  }
  ensure(false, "the library is linked with --build-id");
  return {};
}

}  // namespace

const std::string& build_id() {
  static const std::string id = fmt::format("{} {}", version(), linker_hash());
  return id;
}

}  // namespace skerry
