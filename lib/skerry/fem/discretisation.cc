#include <skerry/fem/discretisation.h>

#include <skerry/fem/elements.h>

#include <map>
#include <utility>

namespace skerry::fem {
namespace {

/// Sums the elements' integrals by node, by edge and by zone.
class Assembler {
 public:
  Assembler(const mesh::Mesh& mesh, Discretisation& result) : mesh_(mesh), result_(result) {}

  void begin(NodeLayout layout) {
    result_.owned = layout.owned;
    result_.global_node = std::move(layout.global_node);
    result_.update_ghosts = std::move(layout.update_ghosts);
    for (const int node : result_.global_node) result_.part.nodes.push_back(mesh_.nodes[node]);
    result_.mass.resize(result_.owned);
    last_share_.assign(result_.nodes(), {-1, 0});
    first_edge_.assign(result_.nodes(), -1);
  }

  void add(const Element& element) {
    const int zone = mesh_.cells[element.cell].zone;
    if (element.owned) result_.part.cells.push_back({element.nodes, zone});
    for (int i = 0; i <= mesh_.dimension; ++i) {
      const int node = element.nodes[i];
      if (result_.owns(node)) add_mass(node, zone, element.mass[i]);
      for (int j = 0; j < i; ++j) {
        // A right angle couples nothing, and neither does its round-off.
        const double weight = -element.stiffness[i][j];
        const double scale = std::min(element.stiffness[i][i], element.stiffness[j][j]);
        if (std::abs(weight) > 1e-10 * scale) add_weight(node, element.nodes[j], zone, weight);
      }
    }
  }

  /// Returns -1 if neither end is owned.
  int edge_between(int a, int b) {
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

  void finish() {
    for (std::vector<Share>& shares : result_.shares) {
      std::ranges::stable_sort(shares, {}, &Share::node);
      std::vector<Share> merged;
      for (const Share& share : shares) {
        if (merged.empty() || merged.back().node != share.node) merged.push_back({share.node, 0});
        merged.back().mass += share.mass;
      }
      shares = std::move(merged);
    }
    // A weight below zero is round-off, or is opposite a needle that make_monotone() could not mend
    // and that the user is warned of. Leaving it out keeps positivity and conservation, not
    // accuracy.
    for (std::vector<Coupling>& couplings : result_.couplings) {
      std::erase_if(couplings, [](const Coupling& coupling) { return coupling.weight <= 0; });
    }
  }

 private:
  /// Where the last contribution to a node or an edge went.
  struct Entry {
    int zone;
    int position;
  };

  void add_mass(int node, int zone, double mass) {
    result_.mass[node] += mass;
    std::vector<Share>& shares = result_.shares[zone];
    if (last_share_[node].zone != zone) {
      last_share_[node] = {zone, static_cast<int>(shares.size())};
      shares.push_back({node, 0});
    }
    shares[last_share_[node].position].mass += mass;
  }

  void add_weight(int a, int b, int zone, double weight) {
    const int edge = edge_between(a, b);
    if (edge < 0) return;
    std::vector<Coupling>& couplings = result_.couplings[zone];
    if (last_coupling_[edge].zone != zone) {
      last_coupling_[edge] = {zone, static_cast<int>(couplings.size())};
      couplings.push_back({edge, 0});
    }
    couplings[last_coupling_[edge].position].weight += weight;
  }

  const mesh::Mesh& mesh_;
  Discretisation& result_;
  std::vector<Entry> last_share_;
  std::vector<Entry> last_coupling_;
  std::vector<int> first_edge_;  ///< with next_edge_, a list of the edges that start at each node
  std::vector<int> next_edge_;
};

void add_gates(const std::vector<mesh::Gate>& gates, Assembler& assembler, Discretisation& result) {
  std::map<int, int> local_of;
  for (const mesh::Gate& gate : gates) local_of[gate.nodes[0]] = local_of[gate.nodes[1]] = -1;
  for (int node = 0; node < std::ssize(result.global_node); ++node) {
    if (const auto found = local_of.find(result.global_node[node]); found != local_of.end())
      found->second = node;
  }
  for (const mesh::Gate& gate : gates) {
    const int edge = assembler.edge_between(local_of[gate.nodes[0]], local_of[gate.nodes[1]]);
    if (edge >= 0) result.gates.push_back({edge, gate.zones, gate.width, gate.fences});
  }
}

}  // namespace

Discretisation discretise(const mesh::Mesh& mesh, const std::vector<mesh::Gate>& gates,
                          const Communicator& communicator) {
  Discretisation result;
  result.communicator = communicator;
  result.part = {.dimension = mesh.dimension, .zones = mesh.zones, .crs = mesh.crs};
  result.global_nodes = mesh.nodes.size();
  result.global_cells = mesh.cells.size();
  result.zone_areas = mesh.zone_areas();
  result.bounds = bounding_box(mesh.nodes);
  result.shares.resize(mesh.zones.size());
  result.couplings.resize(mesh.zones.size());

  Assembler assembler(mesh, result);
  if (mesh.dimension == 0) {
    assembler.begin({1, {0}, result.update_ghosts});
    assembler.add({0, true, {0, 0, 0}, {1, 0, 0}, {}});
  } else {
    std::vector<int> gate_nodes;
    for (const mesh::Gate& gate : gates)
      gate_nodes.insert(gate_nodes.end(), gate.nodes.begin(), gate.nodes.end());
    integrate_cells(
        mesh, gate_nodes, communicator,
        [&](NodeLayout layout) { assembler.begin(std::move(layout)); },
        [&](const Element& element) { assembler.add(element); });
    add_gates(gates, assembler, result);
  }
  assembler.finish();
  return result;
}

}  // namespace skerry::fem
