// Safe use of Gmsh's global state, and conversion of its current model to a Mesh.
#pragma once

#include <skerry/support/error.h>
#include "mesh/mesh.h"

#include <functional>

namespace skerry::mesh {

/// Runs `work` in a fresh Gmsh session that prints nothing and ignores the user's configuration
/// files. Gmsh's state is global, so calls are serialised. Returns Gmsh's error message, or nullopt
/// on success.
std::optional<std::string> with_gmsh(const std::function<void()>& work);

struct CellType {
  std::string name;
  int nodes = 0;
  int corners = 0;
};

/// Looks up an element type by its number in Gmsh. Call this only inside with_gmsh().
CellType cell_type(int number);

/// Converts the surfaces of Gmsh's current model to straight-sided triangles in the x-y plane, with
/// a zone for each physical surface and a tagged line for each physical curve. Throws InputError if
/// the model is not a valid 2D mesh.
Mesh current_gmsh_mesh(const Notify& notify);

}  // namespace skerry::mesh
