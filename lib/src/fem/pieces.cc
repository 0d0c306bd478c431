#include "fem/pieces.h"

#include "fem/plugin.h"
#include "mesh/packed.h"

#include <unordered_map>

namespace skerry::fem {
namespace {

/// Divides `items` into nearly equal ranges, one for each piece.
struct Ranges {
  std::size_t items;
  std::size_t pieces;

  [[nodiscard]] int first(std::size_t piece) const {
    return static_cast<int>((piece * items + pieces - 1) / pieces);
  }
  [[nodiscard]] std::size_t piece_of(int item) const { return item * pieces / items; }
};

/// Nodes and edges keep their global numbers. An edge or face is in the pieces of both its nodes.
struct Piece {
  struct Node {
    int number;
    int in_mesh;
    Point place;
  };
  struct Edge {
    int number;
    std::array<int, 2> ends;
  };
  /// A Share or a Coupling.
  struct Part {
    int zone;
    int of;
    double value;
  };

  template <class Stream>
  void transfer(Stream& stream) {
    stream(nodes, mass, shares, edges, couplings, shore, cells);
    for (InterfaceCoupling& link : stream.sized(links))
      stream(link.edge, link.zones, link.width, link.fences);
  }

  std::vector<Node> nodes;  ///< its own, and those that its edges, faces and cells refer to
  std::vector<double> mass;
  std::vector<Part> shares;
  std::vector<Edge> edges;
  std::vector<Part> couplings;
  std::vector<ShoreFace> shore;
  std::vector<mesh::Cell> cells;
  std::vector<InterfaceCoupling> links;
};

template <class Space, class Stream>
void transfer_frame(Space& space, Stream& stream) {
  stream(space.global_nodes, space.global_cells, space.zone_areas, space.bounds);
}

void add_nodes(const Discretisation& whole, int first, int last, Piece& piece) {
  std::vector<int> named;
  for (int node = first; node < last; ++node) named.push_back(node);
  for (const Piece::Edge& edge : piece.edges)
    named.insert(named.end(), edge.ends.begin(), edge.ends.end());
  for (const ShoreFace& face : piece.shore)
    named.insert(named.end(), face.nodes.begin(), face.nodes.end());
  for (const mesh::Cell& cell : piece.cells)
    std::ranges::copy(whole.part.corners(cell), std::back_inserter(named));
  std::ranges::sort(named);
  named.erase(std::unique(named.begin(), named.end()), named.end());
  for (const int node : named)
    piece.nodes.push_back({node, whole.global_node[node], whole.part.nodes[node]});
  piece.mass.assign(whole.mass.begin() + first, whole.mass.begin() + last);
}

/// Builds a rank's part from pieces. The nodes keep their global numbers until finish().
class Joiner {
 public:
  Joiner(Discretisation frame, int first, int last) : space_(std::move(frame)), first_(first) {
    space_.owned = last - first;
    space_.shares.resize(space_.part.zones.size());
    space_.couplings.resize(space_.part.zones.size());
  }

  /// Pieces must be added in order. `start` is the number of the piece's first node.
  void add(const Piece& piece, int start) {
    const auto is_new = [&](const std::array<int, 2>& ends) {
      return std::ranges::none_of(ends, [&](int node) { return node >= first_ && node < start; });
    };
    for (const Piece::Node& node : piece.nodes) {
      if (!is_owned(node.number)) ghosts_[node.number] = node;
      if (node.number >= start && node.number < start + std::ssize(piece.mass)) append(node);
    }
    space_.mass.insert(space_.mass.end(), piece.mass.begin(), piece.mass.end());
    for (const auto& [zone, node, mass] : piece.shares)
      space_.shares[zone].push_back({node - first_, mass});
    std::unordered_map<int, int> edge_of;
    for (const auto& [number, ends] : piece.edges) {
      if (!is_new(ends)) continue;
      edge_of[number] = static_cast<int>(space_.edges.size());
      space_.edges.push_back(ends);
    }
    for (const auto& [zone, edge, weight] : piece.couplings) {
      if (edge_of.contains(edge)) space_.couplings[zone].push_back({edge_of[edge], weight});
    }
    for (const InterfaceCoupling& link : piece.links) {
      if (edge_of.contains(link.edge)) space_.links.emplace_back(link).edge = edge_of[link.edge];
    }
    std::ranges::copy_if(piece.shore, std::back_inserter(space_.shore), is_new, &ShoreFace::nodes);
    space_.part.cells.insert(space_.part.cells.end(), piece.cells.begin(), piece.cells.end());
  }

  /// Collective.
  Discretisation finish() && {
    std::vector<int> ghosts;
    for (const auto& [number, node] : ghosts_) {
      ghosts.push_back(number);
      append(node);
    }
    const auto localise = [&](std::span<int> nodes) {
      for (int& node : nodes)
        node = is_owned(node)
                   ? node - first_
                   : static_cast<int>(space_.owned +
                                      (std::ranges::lower_bound(ghosts, node) - ghosts.begin()));
    };
    for (auto& edge : space_.edges) localise(edge);
    for (ShoreFace& face : space_.shore) localise(face.nodes);
    for (mesh::Cell& cell : space_.part.cells)
      localise(std::span(cell.nodes).first(space_.part.dimension + 1));
    if (space_.communicator.size() > 1)
      space_.update_ghosts = ghost_exchange(space_.global_nodes, first_, space_.owned, ghosts);
    return std::move(space_);
  }

 private:
  [[nodiscard]] bool is_owned(int node) const {
    return node >= first_ && space_.owns(node - first_);
  }

  void append(const Piece::Node& node) {
    space_.global_node.push_back(node.in_mesh);
    space_.part.nodes.push_back(node.place);
  }

  Discretisation space_;
  int first_;
  std::map<int, Piece::Node> ghosts_;
};

}  // namespace

std::size_t piece_count(std::size_t nodes) {
  // Pieces are small, so that they divide evenly among any useful number of ranks.
  constexpr std::size_t usual_size = 512;
  constexpr std::size_t least_size = 8;
  return std::max(
      {std::size_t{1}, nodes / usual_size, std::min<std::size_t>(nodes / least_size, 64)});
}

std::string packed_frame(const Discretisation& whole) {
  const mesh::Mesh& part = whole.part;
  Packer packer;
  mesh::pack({.dimension = part.dimension, .zones = part.zones, .crs = part.crs}, packer);
  transfer_frame(whole, packer);
  return packer.bytes;
}

void for_each_piece(const Discretisation& whole,
                    const std::function<void(const std::string&)>& take) {
  std::vector<Piece> pieces(piece_count(whole.owned));
  const Ranges nodes{whole.owned, pieces.size()};
  const auto add = [&](const std::array<int, 2>& ends, auto list, const auto& item) {
    const std::size_t one = nodes.piece_of(ends[0]);
    const std::size_t other = nodes.piece_of(ends[1]);
    (pieces[one].*list).push_back(item);
    if (other != one) (pieces[other].*list).push_back(item);
  };
  for (int e = 0; e < std::ssize(whole.edges); ++e)
    add(whole.edges[e], &Piece::edges, Piece::Edge{e, whole.edges[e]});
  for (int z = 0; z < std::ssize(whole.shares); ++z) {
    for (const auto& [node, mass] : whole.shares[z])
      add({node, node}, &Piece::shares, Piece::Part{z, node, mass});
    for (const auto& [edge, weight] : whole.couplings[z])
      add(whole.edges[edge], &Piece::couplings, Piece::Part{z, edge, weight});
  }
  for (const InterfaceCoupling& link : whole.links)
    add(whole.edges[link.edge], &Piece::links, link);
  for (const ShoreFace& face : whole.shore) add(face.nodes, &Piece::shore, face);

  const Ranges cells{whole.part.cells.size(), pieces.size()};
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    Piece piece = std::move(pieces[p]);
    piece.cells.assign(whole.part.cells.begin() + cells.first(p),
                       whole.part.cells.begin() + cells.first(p + 1));
    add_nodes(whole, nodes.first(p), nodes.first(p + 1), piece);
    Packer packer;
    piece.transfer(packer);
    take(packer.bytes);
  }
}

Discretisation joined_pieces(std::string_view frame,
                             const std::function<std::string(std::size_t)>& piece,
                             const Communicator& ranks) {
  Discretisation space;
  space.communicator = ranks;
  Unpacker unpacker(frame);
  space.part = mesh::unpack_mesh(unpacker);
  transfer_frame(space, unpacker);
  const Ranges nodes{space.global_nodes, piece_count(space.global_nodes)};
  const std::size_t first = nodes.pieces * ranks.rank() / ranks.size();
  const std::size_t last = nodes.pieces * (ranks.rank() + 1) / ranks.size();
  Joiner joiner(std::move(space), nodes.first(first), nodes.first(last));
  ranks.together([&] {
    for (std::size_t p = first; p < last; ++p) {
      const std::string bytes = piece(p);
      Unpacker stream(bytes);
      Piece next;
      next.transfer(stream);
      joiner.add(next, nodes.first(p));
    }
  });
  return std::move(joiner).finish();
}

}  // namespace skerry::fem
