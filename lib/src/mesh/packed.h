// Lossless serialisation of a mesh.
#pragma once

#include "mesh/mesh.h"
#include "support/packing.h"

namespace skerry::mesh {

void pack(const Mesh& mesh, Packer& packer);
Mesh unpack_mesh(Unpacker& unpacker);

}  // namespace skerry::mesh
