#include "mesh/msh_file.h"

#include "mesh/gmsh/gmsh_session.h"
#include "mesh/gmsh/msh2_groups.h"
#include "mesh/plugin.h"
#include "mesh/topology.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <bit>

namespace skerry::mesh {
namespace {

[[noreturn]] void refuse_damaged(const fs::path& file, const std::string& why) {
  refuse({file.string()}, "is damaged or cut off (" + why + "). Save the mesh again from Gmsh.");
}

/// Returns only the sections that hold the mesh. Other sections are dropped, because they could
/// make Gmsh carry out actions.
std::string mesh_sections(std::string bytes, const fs::path& file) {
  if (!bytes.starts_with('$') || bytes[1] == '\0') bytes = trim(decode(bytes)) + "\n";
  if (bytes.starts_with("$Comments"))
    bytes.erase(0, bytes.find("$MeshFormat", bytes.find("$EndComments")));
  const std::vector<std::string> format = split(squeeze(bytes.substr(0, 40)), " ");
  if (format.size() < 3 || format[0] != "$MeshFormat" ||
      !(format[1].starts_with('2') || format[1].starts_with('4'))) {
    refuse({file.string()},
           "is not a Gmsh mesh of version 2.2, 4.0 or 4.1. Save it as one; for a .geo "
           "script or a coastline, make the mesh with `skerry mesh`.");
  }
  if (format[2] == "0") {
    if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
    std::erase(bytes, '\r');
  }
  std::string kept;
  for (const std::string name : {"MeshFormat", "PhysicalNames", "Entities", "PartitionedEntities",
                                 "Nodes", "ParametricNodes", "Elements"}) {
    const std::size_t start = name == "MeshFormat" ? 0 : bytes.find("\n$" + name);
    if (start == std::string::npos) {
      if (name == "Elements") refuse_damaged(file, "it has no $Elements");
      continue;
    }
    const std::size_t end = bytes.find("$End" + name, start);
    if (end == std::string::npos) refuse_damaged(file, "it has no $End" + name);
    const std::size_t first = bytes.find('$', start);
    // Check the counts at the start of the section, because Gmsh allocates memory for them.
    const std::size_t head = bytes.find('\n', first) + 1;
    const auto counts = split(
        squeeze(bytes.substr(head, std::min<std::size_t>(bytes.find('\n', head) - head, 80))), " ");
    for (std::size_t k = 0; k < 2 && k < counts.size() && format[2] == "0"; ++k) {
      const double count = to_number(counts[k]).value_or(-1);
      if (count < 0 || count > static_cast<double>(end - start))
        refuse_damaged(file, "$" + name + " opens with a wrong count");
    }
    const std::string_view section = std::string_view(bytes).substr(first, end - first);
    if (name != "Elements" || !format[1].starts_with('2')) {
      kept += section;
    } else if (format[2] == "0") {
      kept += one_surface_for_each_group(section);
    } else {
      // The format's line is followed by the integer 1, in the writer's byte order.
      const bool is_big_endian = bytes[bytes.find('\n', bytes.find('\n') + 1) + 1] == 0;
      blame({file.string()}, [&] {
        kept += one_surface_for_each_group_in_binary(
            section, is_big_endian != (std::endian::native == std::endian::big));
      });
    }
    kept += "$End" + name + "\n";
  }
  return kept;
}

void add_group(int dimension, int entity, int tag, std::string name) {
  std::ranges::replace(name, '"', '\'');  // the format cannot escape a double quote
  gmsh::model::setPhysicalName(dimension, gmsh::model::addPhysicalGroup(dimension, {entity}, tag),
                               name);
}

/// Adds the tagged lines, skipping facets that are not mesh edges. A repair may have flipped an
/// edge of a line that lies inside a zone.
void add_lines_to_gmsh(const Mesh& mesh) {
  if (mesh.lines.empty()) return;
  std::vector<Facet> edges;
  for (const Cell& cell : mesh.cells) {
    for (int k = 0; k < 3; ++k) edges.push_back(facet(mesh, cell, k));
  }
  std::ranges::sort(edges);
  constexpr int line_type = 1;
  for (const TaggedLine& line : mesh.lines) {
    std::vector<std::size_t> ends;
    for (const Facet& edge : line.facets) {
      if (!std::ranges::binary_search(edges, edge)) continue;
      for (const int node : {edge.first, edge.second}) ends.push_back(node + 1);
    }
    if (ends.empty()) continue;
    gmsh::model::addDiscreteEntity(1, line.id);
    gmsh::model::mesh::addElementsByType(line.id, line_type, {}, ends);
    add_group(1, line.id, line.id, line.name);
  }
}

void add_to_gmsh(const Mesh& mesh) {
  std::vector<std::vector<std::size_t>> node_tags(mesh.zones.size());
  std::vector<std::vector<double>> coordinates(mesh.zones.size());
  std::vector<std::vector<std::size_t>> corners(mesh.zones.size());
  std::vector<bool> placed(mesh.nodes.size());
  for (const Cell& cell : mesh.cells) {
    for (const int node : cell.nodes) {
      corners[cell.zone].push_back(node + 1);
      if (placed[node]) continue;
      placed[node] = true;
      node_tags[cell.zone].push_back(node + 1);
      coordinates[cell.zone].insert(coordinates[cell.zone].end(),
                                    {mesh.nodes[node].x, mesh.nodes[node].y, 0});
    }
  }
  for (int z = 0; z < std::ssize(mesh.zones); ++z) {
    gmsh::model::addDiscreteEntity(2, z + 1);
    if (!node_tags[z].empty()) gmsh::model::mesh::addNodes(2, z + 1, node_tags[z], coordinates[z]);
  }
  constexpr int triangle_type = 2;
  for (int z = 0; z < std::ssize(mesh.zones); ++z) {
    gmsh::model::mesh::addElementsByType(z + 1, triangle_type, {}, corners[z]);
    add_group(2, z + 1, z + 1, mesh.zones[z].name);
  }
  add_lines_to_gmsh(mesh);
}

}  // namespace

Mesh by_gmsh::read_msh(const fs::path& file, const Notify& notify) {
  // Gmsh runs a script even if its name ends in .msh, and also runs a FILE.opt that lies beside a
  // valid mesh. So Gmsh is given a checked copy of the file, alone in a directory.
  const TemporaryDirectory directory;
  const fs::path copy = directory.path() / "mesh.msh";
  if (const auto complaint = with_gmsh(
          [&] { File(copy).append(mesh_sections(read_bytes(file, limits::mesh_bytes), file)); }))
    refuse_damaged(file, *complaint);
  Mesh mesh;
  const auto complaint = blame({file.string()}, [&] {
    return with_gmsh([&] {
      gmsh::merge(copy.string());
      mesh = current_gmsh_mesh(notify);
    });
  });
  if (complaint) refuse_damaged(file, *complaint);

  mesh.crs = crs_of_msh(file);
  return mesh;
}

void by_gmsh::write_msh(const Mesh& mesh, const fs::path& file) {
  const TemporaryDirectory directory;
  const fs::path copy = directory.path() / "mesh.msh";
  if (const auto complaint = with_gmsh([&] {
        add_to_gmsh(mesh);
        gmsh::write(copy.string());
      })) {
    throw std::runtime_error("Gmsh could not write the mesh: " + *complaint);
  }
  write_atomically(file, read_bytes(copy, limits::mesh_bytes));
  // If this mesh has no CRS, the .prj of an earlier mesh of the same name would misplace it.
  const fs::path prj = fs::path(file).replace_extension(".prj");
  if (!mesh.crs && fs::exists(prj) && geo::is_own_prj(prj)) fs::remove(prj);
  if (mesh.crs) write_atomically(prj, mesh.crs->wkt() + "\n");
}

}  // namespace skerry::mesh
