#include "fem/collector.h"

#include "support/ensure.h"

#include <utility>

namespace skerry::fem {

Collector::Collector(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline, NodeLayout layout,
                     const Communicator& communicator, Edges edges)
    : mesh_(mesh), shoreline_(shoreline), edges_(edges), local_of_(std::move(layout.local_of)) {
  for (int z = 0; z < std::ssize(mesh.zones); ++z) zone_of_[mesh.zones[z].id] = z;
  ensure(zone_of_.size() == mesh.zones.size(), "no two zones have one id");
  result_.communicator = communicator;
  result_.part = {.dimension = mesh.dimension, .zones = mesh.zones, .crs = mesh.crs};
  result_.global_nodes = mesh.nodes.size();
  result_.global_cells = mesh.cells.size();
  result_.zone_areas = mesh.zone_areas();
  result_.bounds = bounding_box(mesh.nodes);
  result_.shares.resize(mesh.zones.size());
  result_.couplings.resize(mesh.zones.size());
  result_.owned = layout.owned;
  result_.update_ghosts = std::move(layout.update_ghosts);
  result_.global_node.resize(
      std::ranges::count_if(local_of_, [](int local) { return local >= 0; }));
  for (int node = 0; node < std::ssize(local_of_); ++node) {
    if (local_of_[node] >= 0) result_.global_node[local_of_[node]] = node;
  }
  for (const int node : result_.global_node) result_.part.nodes.push_back(mesh.nodes[node]);
  result_.mass.resize(result_.owned);
  last_share_.assign(result_.nodes(), {-1, 0});
  first_edge_.assign(result_.nodes(), -1);
}

void Collector::add_cell(int material_id, std::span<const int> nodes) {
  mesh::Cell& cell = result_.part.cells.emplace_back(mesh::Cell{{}, zone_of_.at(material_id)});
  for (std::size_t i = 0; i < nodes.size(); ++i) cell.nodes[i] = local_of_[nodes[i]];
}

void Collector::add_mass(int material_id, std::span<const int> nodes,
                         std::span<const double> mass) {
  const int zone = zone_of_.at(material_id);
  std::vector<Share>& shares = result_.shares[zone];
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const int node = local_of_[nodes[i]];
    if (!result_.owns(node)) continue;
    result_.mass[node] += mass[i];
    if (last_share_[node].zone != zone) {
      last_share_[node] = {zone, static_cast<int>(shares.size())};
      shares.push_back({node, 0});
    }
    shares[last_share_[node].position].mass += mass[i];
  }
}

void Collector::add_diffusion(int material_id, std::span<const int> nodes,
                              std::span<const double> matrix) {
  const int zone = zone_of_.at(material_id);
  std::vector<Coupling>& couplings = result_.couplings[zone];
  const auto entry = [&](std::size_t i, std::size_t j) { return matrix[i * nodes.size() + j]; };
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (edges_ == Edges::all) edge_between(local_of_[nodes[i]], local_of_[nodes[j]]);
      // The edge opposite a right angle has the weight 0, up to round-off, and is skipped.
      if (!(std::abs(entry(i, j)) > 1e-10 * std::min(entry(i, i), entry(j, j)))) continue;
      const int edge = edge_between(local_of_[nodes[i]], local_of_[nodes[j]]);
      if (edge < 0) continue;
      if (last_coupling_[edge].zone != zone) {
        last_coupling_[edge] = {zone, static_cast<int>(couplings.size())};
        couplings.push_back({edge, 0});
      }
      couplings[last_coupling_[edge].position].weight -= entry(i, j);
    }
  }
}

void Collector::add_shore(int facet, std::span<const int> nodes, std::span<const double> widths) {
  const mesh::ShoreFacet& piece = shoreline_.facets[facet];
  const std::array<int, 2> ends = mesh::ends_of(mesh_, piece);
  ShoreFace face{facet, mesh_.cells[piece.cell].zone, {local_of_[ends[0]], local_of_[ends[1]]}, {}};
  for (int k = 0; k < mesh_.dimension; ++k) {
    face.widths[k] = widths[std::ranges::find(nodes, ends[k]) - nodes.begin()];
    ensure(face.widths[k] > 0, "deal.II's face is the shore's facet");
  }
  if (result_.owns(face.nodes[0]) || result_.owns(face.nodes[1])) result_.shore.push_back(face);
}

int Collector::edge_between(int a, int b) {
  if (!result_.owns(a) && !result_.owns(b)) return -1;
  if (result_.global_node[a] > result_.global_node[b]) std::swap(a, b);
  for (int edge = first_edge_[a]; edge >= 0; edge = next_edge_[edge]) {
    if (result_.edges[edge][1] == b) return edge;
  }
  next_edge_.push_back(std::exchange(first_edge_[a], static_cast<int>(result_.edges.size())));
  result_.edges.push_back({a, b});
  last_coupling_.push_back({-1, 0});
  return first_edge_[a];
}

Discretisation Collector::finish(const std::vector<mesh::InterfaceLink>& links) && {
  for (const mesh::InterfaceLink& link : links) {
    const int edge = edge_between(local_of_[link.nodes[0]], local_of_[link.nodes[1]]);
    if (edge >= 0) result_.links.push_back({edge, link.zones, link.width, link.fences});
  }
  for (std::vector<Share>& shares : result_.shares) {
    std::ranges::stable_sort(shares, {}, &Share::node);
    std::vector<Share> merged;
    for (const Share& share : shares) {
      if (merged.empty() || merged.back().node != share.node) merged.push_back({share.node, 0});
      merged.back().mass += share.mass;
    }
    shares = std::move(merged);
  }
  // A negative weight is round-off, or comes from a sliver that make_monotone() could not repair
  // (the user is warned). Dropping it keeps an M-matrix and conservation, but costs accuracy.
  for (std::vector<Coupling>& couplings : result_.couplings) {
    std::erase_if(couplings, [](const Coupling& coupling) { return coupling.weight <= 0; });
  }
  return std::move(result_);
}

}  // namespace skerry::fem
