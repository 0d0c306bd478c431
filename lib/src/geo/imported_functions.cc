#include "geo/imported_functions.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <span>
#include <system_error>
#include <vector>

namespace skerry::geo {
namespace {

/// A loaded 64-bit ELF object.
class Library {
 public:
  explicit Library(const dl_phdr_info& info)
      : path_(info.dlpi_name), base_(info.dlpi_addr), segments_(info.dlpi_phdr, info.dlpi_phnum) {}

  [[nodiscard]] const std::string& path() const { return path_; }

  void redirect(std::string_view function, void* replacement) const {
    const auto* const symbols = table<Elf64_Sym>(DT_SYMTAB);
    const auto* const names = table<char>(DT_STRTAB);
    // A library that was compiled with -fno-plt has its calls in DT_RELA rather than DT_JMPREL.
    for (const auto& [tag, size] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, {DT_RELA, DT_RELASZ}}) {
      for (const Elf64_Rela& entry :
           std::span(table<Elf64_Rela>(tag), value(size) / sizeof(Elf64_Rela))) {
        const std::size_t symbol = ELF64_R_SYM(entry.r_info);
        if (symbol != 0 && function == names + symbols[symbol].st_name)
          write(base_ + entry.r_offset, replacement);
      }
    }
  }

 private:
  /// The value of the entry with this tag in the dynamic section; 0 if there is none.
  [[nodiscard]] std::uintptr_t value(int tag) const {
    for (const Elf64_Phdr& segment : segments_) {
      if (segment.p_type != PT_DYNAMIC) continue;
      for (const auto* entry = reinterpret_cast<const Elf64_Dyn*>(base_ + segment.p_vaddr);
           entry->d_tag != DT_NULL; ++entry) {
        if (entry->d_tag == tag) return entry->d_un.d_val;
      }
    }
    return 0;
  }

  /// The table with this tag. On most processors the linker has already added the base address.
  template <class Entry>
  [[nodiscard]] const Entry* table(int tag) const {
    const std::uintptr_t address = value(tag);
    return reinterpret_cast<const Entry*>(address < base_ ? base_ + address : address);
  }

  /// Stores `address` in a slot of the global offset table. The dynamic linker makes the whole
  /// pages of the segment GNU_RELRO read-only, so such a page is made writable for the moment.
  void write(std::uintptr_t slot, void* address) const {
    const auto page_size = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
    const std::uintptr_t page = slot - slot % page_size;
    bool is_read_only = false;
    for (const Elf64_Phdr& segment : segments_) {
      const std::uintptr_t start = base_ + segment.p_vaddr;
      if (segment.p_type == PT_GNU_RELRO)
        is_read_only = slot >= start && page + page_size <= start + segment.p_memsz;
    }
    const auto protect = [&](int rights) {
      if (is_read_only && mprotect(reinterpret_cast<void*>(page), page_size, rights) != 0)
        throw std::system_error(errno, std::generic_category(),
                                "cannot redirect a call of " + path_);
    };
    protect(PROT_READ | PROT_WRITE);
    std::atomic_ref(*reinterpret_cast<void**>(slot)).store(address);
    protect(PROT_READ);
  }

  std::string path_;
  std::uintptr_t base_;
  std::span<const Elf64_Phdr> segments_;
};

std::vector<Library> loaded_libraries() {
  std::vector<Library> libraries;
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* list) {
        static_cast<std::vector<Library>*>(list)->emplace_back(*info);
        return 0;
      },
      &libraries);
  return libraries;
}

}  // namespace

std::string library_with(void* function) {
  Dl_info found{};
  if (dladdr(function, &found) == 0) throw std::logic_error("a function is in no loaded library");
  return found.dli_fname;
}

void redirect_calls(std::string_view library, std::string_view function, void* replacement) {
  for (const Library& loaded : loaded_libraries()) {
    if (loaded.path().find(library) != std::string::npos) loaded.redirect(function, replacement);
  }
}

}  // namespace skerry::geo
