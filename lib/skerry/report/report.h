// What `skerry report` does.
#pragma once

#include <skerry/support/files.h>

#include <vector>

namespace skerry::report {

/// Writes one self-contained page for a run, for a sweep, or comparing several runs. With no
/// `file`, the page goes into the first directory. Returns where it went.
fs::path write_page(const std::vector<fs::path>& directories, const fs::path& file = {});

}  // namespace skerry::report
