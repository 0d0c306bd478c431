#pragma once

#include <skerry/support/error.h>
#include "mesh/mesh.h"

#include <functional>

namespace skerry::mesh {

/// Runs `work` with Gmsh silent, empty, and deaf to the user's configuration files. Gmsh is one
/// global object, so calls take turns. Returns Gmsh's complaint, or nothing if all went well.
std::optional<std::string> with_gmsh(const std::function<void()>& work);

struct CellType {
  std::string name;
  int nodes = 0;
  int corners = 0;
};

/// By its number in Gmsh. Only inside with_gmsh().
CellType cell_type(int number);

/// The surfaces of Gmsh's current model as straight triangles in the x-y plane, with a zone for
/// each physical surface and a tagged line for each physical curve. Throws InputError if they are
/// no such mesh.
Mesh current_gmsh_mesh(const Notify& notify);

}  // namespace skerry::mesh
