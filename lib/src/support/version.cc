#include <skerry/support/version.h>

namespace skerry {

const char* version() { return SKERRY_VERSION; }

}  // namespace skerry
