// Returning freed heap memory to the operating system.
#pragma once

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace skerry {

/// Set-up frees a great many blocks, which the allocator would otherwise keep in the process.
inline void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace skerry
