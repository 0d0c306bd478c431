// In MSH 2, each cell names its group and its surface. Gmsh keeps groups by surface, and converters
// put all cells on one, or name none. So each pair of the two is made a surface of its own.
#pragma once

#include <string>
#include <string_view>

namespace skerry::mesh {

/// Each takes and returns the section $Elements, without its last line.
std::string one_surface_for_each_group(std::string_view text);
/// Only inside with_gmsh(). Throws InputError if the section is cut off.
std::string one_surface_for_each_group_in_binary(std::string_view bytes, bool swapped);

}  // namespace skerry::mesh
