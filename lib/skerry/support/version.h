// Public interface.
#pragma once

namespace skerry {

/// As in "0.1.0".
const char* version();

}  // namespace skerry
