// Public interface: what `skerry report` does.
#pragma once

#include <filesystem>
#include <vector>

namespace skerry {

/// Writes one self-contained page for a run, for a sweep, or comparing up to eight runs. With no
/// `file`, the page goes into the first directory. Returns where it went.
std::filesystem::path write_report(const std::vector<std::filesystem::path>& directories,
                                   const std::filesystem::path& file = {});

}  // namespace skerry
