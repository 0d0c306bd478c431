#include "mesh/shoreline.h"

#include "mesh/topology.h"

#include <set>

namespace skerry::mesh {
namespace {

/// Marks the nodes at which the shore turns by about a right angle or more.
void mark_turns(const Mesh& mesh, std::vector<ShoreFacet>& facets) {
  const auto direction = [&](const ShoreFacet& facet) {
    const auto [from, to] = ends_of(mesh, facet);
    return (1 / distance(mesh.nodes[from], mesh.nodes[to])) * (mesh.nodes[to] - mesh.nodes[from]);
  };
  std::map<int, ShoreFacet*> leaving;
  for (ShoreFacet& facet : facets) leaving[ends_of(mesh, facet)[0]] = &facet;
  for (ShoreFacet& facet : facets) {
    ShoreFacet& next = *leaving.at(ends_of(mesh, facet)[1]);
    facet.turns[1] = next.turns[0] = dot(direction(facet), direction(next)) < 0.2;
  }
}

void assign_boundary_ids(const Mesh& mesh, Shoreline& shoreline) {
  std::map<Facet, std::set<std::size_t>> lines_at;
  int highest = 0;
  for (const TaggedLine& line : mesh.lines) {
    const std::set<Facet> own(line.facets.begin(), line.facets.end());
    for (const Facet& facet : own) lines_at[facet].insert(shoreline.lines.size());
    shoreline.lines.push_back({line.name, line.id, {}, own.size()});
    highest = std::max(highest, line.id);
  }
  std::map<std::set<std::size_t>, int> ids;
  for (ShoreFacet& piece : shoreline.facets) {
    const auto found = lines_at.find(facet(mesh, mesh.cells[piece.cell], piece.corner));
    if (found == lines_at.end()) continue;
    const std::set<std::size_t>& lines = found->second;
    const auto [entry, is_new] = ids.try_emplace(lines, mesh.lines[*lines.begin()].id);
    if (is_new && lines.size() > 1) entry->second = ++highest;
    piece.boundary_id = entry->second;
    for (const std::size_t l : lines) {
      --shoreline.lines[l].inland;
      if (is_new) shoreline.lines[l].boundary_ids.push_back(piece.boundary_id);
    }
  }
}

}  // namespace

std::array<int, 2> ends_of(const Mesh& mesh, const ShoreFacet& facet) {
  const std::array<int, 3>& nodes = mesh.cells[facet.cell].nodes;
  if (mesh.dimension == 1) return {nodes[1 - facet.corner], nodes[1 - facet.corner]};
  return {nodes[(facet.corner + 1) % 3], nodes[(facet.corner + 2) % 3]};
}

Shoreline shoreline_of(const Mesh& mesh) {
  Shoreline shoreline;
  if (mesh.dimension == 0) return shoreline;
  const auto across = neighbours(mesh);
  for (int c = 0; c < std::ssize(mesh.cells); ++c) {
    for (int k = 0; k <= mesh.dimension; ++k) {
      if (across[c][k] < 0) shoreline.facets.push_back({c, k, 0});
    }
  }
  if (mesh.dimension == 2) mark_turns(mesh, shoreline.facets);
  assign_boundary_ids(mesh, shoreline);
  return shoreline;
}

}  // namespace skerry::mesh
