// Preserves the physical groups of MSH 2 files. Each cell there names its group and its surface,
// but Gmsh stores groups by surface, and converters put all cells on one surface or name none. So
// each (group, surface) pair is rewritten as a surface of its own.
#pragma once

#include <string>
#include <string_view>

namespace skerry::mesh {

/// Both functions take and return the $Elements section, without its last line.
std::string one_surface_for_each_group(std::string_view text);
/// Call this only inside with_gmsh(). Throws InputError if the section is truncated.
std::string one_surface_for_each_group_in_binary(std::string_view bytes, bool swapped);

}  // namespace skerry::mesh
