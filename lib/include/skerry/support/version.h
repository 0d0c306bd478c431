// Public interface.
#pragma once

namespace skerry {

/// Returns the version number, such as "0.3.0".
const char* version();

}  // namespace skerry
