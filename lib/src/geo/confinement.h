// A kernel sandbox for code that parses untrusted files.
#pragma once

#include "support/files.h"

#include <functional>
#include <vector>

namespace skerry::geo {

/// Runs `work` on a new thread, waits for it, and passes on its exceptions. The thread cannot open
/// a socket or start a program (seccomp). If the kernel has Landlock (Linux 5.13), the thread also
/// cannot write files, and can read only the files and folder trees listed in `readable`. The rest
/// of the process is not affected.
void run_confined(const std::vector<fs::path>& readable, const std::function<void()>& work);

}  // namespace skerry::geo
