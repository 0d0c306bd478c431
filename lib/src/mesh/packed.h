// A mesh as bytes, to the last bit.
#pragma once

#include "mesh/mesh.h"
#include "support/packing.h"

namespace skerry::mesh {

void pack(const Mesh& mesh, Packer& packer);
Mesh unpack_mesh(Unpacker& unpacker);

}  // namespace skerry::mesh
