// An identifier of the exact build of the library.
#pragma once

#include <string>

namespace skerry {

/// Returns the version and the linker's hash of the running library. Any change to the code changes
/// the hash.
const std::string& build_id();

}  // namespace skerry
