// The kernel's guard about code that reads other people's files.
#pragma once

#include "support/files.h"

#include <functional>
#include <vector>

namespace skerry::geo {

/// Runs `work` on a thread of its own, and waits for it. That thread cannot open a socket or start
/// a program (seccomp). Where the kernel has Landlock (Linux 5.13), it also can write no file, and
/// read only `readable` and what lies beneath the folders among them. The rest of the process is
/// not affected. Exceptions are passed on.
void run_confined(const std::vector<fs::path>& readable, const std::function<void()>& work);

}  // namespace skerry::geo
