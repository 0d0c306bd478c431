#include "mesh/plugin.h"

namespace skerry::mesh::by_gmsh {

extern "C" const Functions skerry_gmsh = {triangulate, triangulate_script, read_msh, write_msh};

}  // namespace skerry::mesh::by_gmsh
