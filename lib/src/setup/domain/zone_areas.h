// A mesh held against the files that it was made from.
#pragma once

#include "geo/island.h"
#include "mesh/mesh.h"

namespace skerry::setup {

struct Account {
  std::string text;
  std::vector<std::string> warnings = {};  ///< of areas that are off by more than 5%
};

/// The sizes of the mesh and its zones, and the quality of its triangles.
Account account_of(const mesh::Mesh& mesh);

/// With each area set against that in the source, and the land whose zone was guessed.
Account account_of(const mesh::Mesh& mesh, const geo::Island& island);

}  // namespace skerry::setup
