#include "support/plugin.h"

#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>

namespace skerry {
namespace {

/// It is found at start-up, since the path may be relative and the working directory may change.
const std::filesystem::path library_folder = [] {
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&load_plugin), &library);
  std::error_code ignored;
  return std::filesystem::absolute(library.dli_fname, ignored).parent_path();
}();

}  // namespace

const void* load_plugin(const std::string& name) {
  void* const plugin = dlopen((library_folder / ("lib" + name + ".so")).c_str(), RTLD_LAZY);
  const void* const table = plugin != nullptr ? dlsym(plugin, name.c_str()) : nullptr;
  if (table == nullptr)
    throw std::runtime_error(std::string("a part of Skerry cannot be loaded: ") + dlerror() +
                             ". Install Skerry again.");
  return table;
}

}  // namespace skerry
