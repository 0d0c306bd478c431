#include "geo/gdal_settings.h"

#include "geo/imported_functions.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal_priv.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include <string_view>

namespace skerry::geo {
namespace {

thread_local bool is_hiding = false;
/// The thread-local options of the host program, saved while they are hidden.
thread_local char** options_of_host = nullptr;

/// Whether a setting is currently hidden. The `harmless` ones never are: they give the user's
/// folders, the memory to use, and whether to lock files, which some network drives do not allow.
bool is_hidden(std::string_view name) {
  constexpr std::array<std::string_view, 5> harmless = {"HOME", "XDG_DATA_HOME", "TMPDIR",
                                                        "GDAL_CACHEMAX", "HDF5_USE_FILE_LOCKING"};
  return is_hiding && std::ranges::count(harmless, name) == 0;
}

char* visible_variable(const char* name) { return is_hidden(name) ? nullptr : std::getenv(name); }

const char* visible_option(const char* name, const char* otherwise) {
  return is_hidden(name) ? CPLGetThreadLocalConfigOption(name, otherwise)
                         : CPLGetConfigOption(name, otherwise);
}

void redirect_look_ups() {
  // GDAL reads gdalrc only once. Have it do so first, so that a host program still gets its
  // options.
  GetGDALDriverManager();
  redirect_calls(library_with(reinterpret_cast<void*>(&GDALAllRegister)), "CPLGetConfigOption",
                 reinterpret_cast<void*>(&visible_option));
  for (const char* const library : {"libgdal", "libproj", "libgeotiff", "libnetcdf", "libhdf5"})
    redirect_calls(library, "getenv", reinterpret_cast<void*>(&visible_variable));
}

}  // namespace

void hide_foreign_settings() {
  static std::once_flag redirected;
  std::call_once(redirected, redirect_look_ups);
  options_of_host = CPLGetThreadLocalConfigOptions();
  CPLSetThreadLocalConfigOptions(nullptr);
  is_hiding = true;
}

void show_foreign_settings() {
  is_hiding = false;
  CPLSetThreadLocalConfigOptions(options_of_host);
  CSLDestroy(options_of_host);
}

}  // namespace skerry::geo
