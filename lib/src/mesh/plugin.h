// The functions of the plugin in gmsh/; see support/plugin.h. Callers use the functions of the same
// names in the namespace `mesh`, which load it.
#pragma once

#include "mesh/generate.h"
#include "mesh/msh_file.h"

namespace skerry::mesh::by_gmsh {

decltype(mesh::triangulate) triangulate;
decltype(mesh::triangulate_script) triangulate_script;
decltype(mesh::read_msh) read_msh;
decltype(mesh::write_msh) write_msh;

struct Functions {
  decltype(triangulate)* from_island;
  decltype(triangulate_script)* from_script;
  decltype(read_msh)* from_file;
  decltype(write_msh)* to_file;
};

}  // namespace skerry::mesh::by_gmsh
