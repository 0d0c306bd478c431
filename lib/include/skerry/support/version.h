// Public interface.
#pragma once

namespace skerry {

/// As in "0.3.0". Each release has a higher one.
const char* version();

}  // namespace skerry
