#include "mesh/packed.h"

namespace skerry::mesh {
namespace {

void transfer(const std::optional<geo::Crs>& crs, Packer& packer) {
  packer(crs.has_value());
  if (crs) geo::Crs::for_members(*crs, packer);
}

void transfer(std::optional<geo::Crs>& crs, Unpacker& unpacker) {
  bool is_there = false;
  unpacker(is_there);
  if (is_there) geo::Crs::for_members(crs.emplace(geo::Crs::unread()), unpacker);
}

template <class AnyMesh, class Stream>
void transfer_mesh(AnyMesh& mesh, Stream& stream) {
  stream(mesh.dimension, mesh.nodes, mesh.cells, mesh.file_defaults.scale,
         mesh.file_defaults.from_coast);
  transfer(mesh.crs, stream);
  transfer(mesh.file_defaults.crs, stream);
  for (auto& zone : stream.sized(mesh.zones)) stream(zone.name, zone.id);
  for (auto& line : stream.sized(mesh.lines)) stream(line.name, line.id, line.facets);
}

}  // namespace

void pack(const Mesh& mesh, Packer& packer) { transfer_mesh(mesh, packer); }

Mesh unpack_mesh(Unpacker& unpacker) {
  Mesh mesh;
  transfer_mesh(mesh, unpacker);
  return mesh;
}

}  // namespace skerry::mesh
