#pragma once

#include <string>

namespace skerry {

/// The version, and the linker's hash of the library that is running. Any change to the code
/// changes it.
const std::string& build_id();

}  // namespace skerry
