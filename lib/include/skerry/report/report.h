// Public interface: what `skerry report` does.
#pragma once

#include <filesystem>
#include <vector>

namespace skerry {

/// Writes a self-contained HTML page for a run, a sweep, or a comparison of up to eight runs, and
/// returns its path. If `file` is empty, the page goes into the first directory.
std::filesystem::path write_report(const std::vector<std::filesystem::path>& directories,
                                   const std::filesystem::path& file = {});

/// Writes the page for a funder, of one run or plan, and returns its path.
std::filesystem::path write_funder_page(const std::filesystem::path& directory,
                                        const std::filesystem::path& file = {});

}  // namespace skerry
