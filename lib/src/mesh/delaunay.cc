#include "mesh/delaunay.h"

#include "mesh/shapes.h"
#include "mesh/topology.h"
#include "support/limits.h"

#include <deque>
#include <tuple>

namespace skerry::mesh {
namespace {

constexpr double least_angle = 22;  // degrees

/// A tolerance on cotangents, so that round-off does not make the right angles of a grid obtuse.
constexpr double slack = 1e-7;

double cotangent(Point apex, Point a, Point b) {
  return dot(a - apex, b - apex) / cross(a - apex, b - apex);
}

Point circumcentre(Point a, Point b, Point c) {
  const Point u = b - a;
  const Point v = c - a;
  return a + (0.5 / cross(u, v)) *
                 Point{v.y * dot(u, u) - u.y * dot(v, v), u.x * dot(v, v) - v.x * dot(u, u)};
}

/// The edge of `cell` that is opposite its corner k.
struct Side {
  int cell;
  int k;
};

class Editor {
 public:
  Editor(Mesh& mesh, FencedFacets* fences, std::function<double(Point)> cell_size,
         SizeTest size_test = {})
      : mesh_(mesh),
        fences_(fences),
        cell_size_(std::move(cell_size)),
        size_test_(std::move(size_test)),
        across_(neighbours(mesh)),
        node_budget_(size_test_ ? static_cast<std::size_t>(limits::cells) / 2
                                : 3 * mesh.nodes.size() + 10'000),
        fixed_sides_(mesh.nodes.size()) {
    for (int c = 0; c < std::ssize(mesh.cells); ++c) {
      for (Side s{c, 0}; s.k < 3; ++s.k) fixed_sides_[node(s, 1)] += is_fixed(s) ? 1 : 0;
    }
  }

  Repairs run() {
    for (int c = 0; c < std::ssize(mesh_.cells); ++c) {
      unchecked_.push_back(c);
      settle();
      if (cell_size_ && (!size_test_ || is_too_large(c))) unrated_.push_back(c);
    }
    for (; !unrated_.empty() && may_add(); unrated_.pop_front()) {
      improve(unrated_.front());
      settle();
    }
    for (int c = 0; c < std::ssize(mesh_.cells); ++c) {
      for (int k = 0; k < 3; ++k)
        repairs_.unresolved += is_fixed({c, k}) && cot({c, k}) < -slack ? 1 : 0;
    }
    divide_lines(mesh_, middles_);
    return repairs_;
  }

 private:
  /// Corner 0 is the apex; the edge runs from corner 1 to corner 2.
  [[nodiscard]] int node(Side s, int corner) const {
    return mesh_.cells[s.cell].nodes[(s.k + corner) % 3];
  }
  [[nodiscard]] Point point(Side s, int corner) const { return mesh_.nodes[node(s, corner)]; }
  [[nodiscard]] static Side turn(Side s, int by) { return {s.cell, (s.k + by) % 3}; }
  [[nodiscard]] int beyond(Side s) const { return across_[s.cell][s.k]; }
  [[nodiscard]] double cot(Side s) const {
    return cotangent(point(s, 0), point(s, 1), point(s, 2));
  }
  [[nodiscard]] double length(Side s) const { return distance(point(s, 1), point(s, 2)); }
  [[nodiscard]] bool is_junction(int n) const {
    return n < std::ssize(fixed_sides_) && fixed_sides_[n] > 2;
  }
  [[nodiscard]] bool may_add() const { return repairs_.added_nodes < node_budget_; }
  [[nodiscard]] double least_length(Point p) const { return cell_size_(p) / 30; }

  [[nodiscard]] bool is_too_large(int c) const {
    // The side of an equilateral triangle of the same area.
    return size_test_ && size_test_(mesh_.centre(mesh_.cells[c]),
                                    equilateral_side(mesh_.measure(mesh_.cells[c])));
  }

  [[nodiscard]] Side twin(Side s) const {
    Side other{beyond(s), 0};
    while (node(other, 2) != node(s, 1)) ++other.k;
    return other;
  }

  [[nodiscard]] bool is_fixed(Side s) const {
    return beyond(s) < 0 || mesh_.cells[beyond(s)].zone != mesh_.cells[s.cell].zone ||
           (fences_ != nullptr && fences_->contains(std::minmax({node(s, 1), node(s, 2)})));
  }

  int add_cell(int zone) {
    mesh_.cells.push_back({{}, zone});
    across_.emplace_back();
    return static_cast<int>(mesh_.cells.size()) - 1;
  }

  int add_node(Point p) {
    mesh_.nodes.push_back(p);
    ++repairs_.added_nodes;
    return static_cast<int>(mesh_.nodes.size()) - 1;
  }

  /// Sets the nodes and neighbours of cell c, and updates each neighbour to point back at c.
  void set_cell(int c, std::array<int, 3> nodes, std::array<int, 3> around) {
    mesh_.cells[c].nodes = nodes;
    across_[c] = around;
    for (int k = 0; k < 3; ++k) {
      for (Side other{around[k], 0}; other.cell >= 0 && other.k < 3; ++other.k) {
        if (node(other, 1) == nodes[(k + 2) % 3] && node(other, 2) == nodes[(k + 1) % 3]) {
          across_[other.cell][other.k] = c;
        }
      }
    }
    unchecked_.push_back(c);
    if (cell_size_) unrated_.push_back(c);
  }

  void flip(Side s) {
    const Side t = twin(s);
    const std::array<int, 4> n = {node(s, 0), node(s, 1), node(t, 0), node(s, 2)};
    const std::array<int, 4> rim = {beyond(turn(s, 2)), beyond(turn(t, 1)), beyond(turn(t, 2)),
                                    beyond(turn(s, 1))};
    set_cell(s.cell, {n[0], n[1], n[2]}, {rim[1], t.cell, rim[0]});
    set_cell(t.cell, {n[2], n[3], n[0]}, {rim[3], s.cell, rim[2]});
    ++repairs_.flips;
  }

  void divide(Side s, Point p) {
    const int middle = add_node(p);
    middles_.emplace(std::minmax({node(s, 1), node(s, 2)}), middle);
    if (fences_ != nullptr) {
      if (auto fenced = fences_->extract(std::minmax({node(s, 1), node(s, 2)}))) {
        fences_->emplace(Facet{node(s, 1), middle}, fenced.mapped());
        fences_->emplace(Facet{node(s, 2), middle}, fenced.mapped());
      }
    }
    const Side t = beyond(s) < 0 ? Side{-1, 0} : twin(s);
    const int s_second = add_cell(mesh_.cells[s.cell].zone);
    const int t_second = t.cell < 0 ? -1 : add_cell(mesh_.cells[t.cell].zone);
    const auto halve = [&](Side side, int second, int facing_first, int facing_second) {
      const std::array<int, 3> n = {node(side, 0), node(side, 1), node(side, 2)};
      const int before = beyond(turn(side, 2));
      const int after = beyond(turn(side, 1));
      set_cell(side.cell, {n[0], n[1], middle}, {facing_first, second, before});
      set_cell(second, {n[0], middle, n[2]}, {facing_second, after, side.cell});
    };
    halve(s, s_second, t_second, t.cell);
    if (t.cell >= 0) halve(t, t_second, s_second, s.cell);
  }

  void insert(int c, Point p) {
    const int middle = add_node(p);
    const std::array<int, 3> n = mesh_.cells[c].nodes;
    const std::array<int, 3> around = across_[c];
    const std::array<int, 3> parts = {c, add_cell(mesh_.cells[c].zone),
                                      add_cell(mesh_.cells[c].zone)};
    for (int k = 0; k < 3; ++k) {
      set_cell(parts[k], {middle, n[(k + 1) % 3], n[(k + 2) % 3]},
               {around[k], parts[(k + 1) % 3], parts[(k + 2) % 3]});
    }
  }

  /// Returns the point at which to split a fixed edge whose opposite angle is obtuse. The foot of
  /// the altitude leaves two right angles, so at a shore no further split is needed. In a wedge
  /// between two fixed edges, however, each foot could force another, without end, round the
  /// wedge's tip. There the split makes the two edges at the tip equally long, which cannot repeat.
  [[nodiscard]] Point dividing_point(Side s) const {
    const Point apex = point(s, 0);
    const auto claim = [&](int end) {  // prefer a junction of zones, and then the sharper wedge
      return std::tuple(is_fixed(turn(s, 3 - end)), is_junction(node(s, end)),
                        distance(apex, point(s, end)));
    };
    const int tip = claim(1) > claim(2) ? 1 : 2;
    const auto [in_wedge, at_junction, leg] = claim(tip);
    const bool is_sharper = leg >= distance(apex, point(s, 3 - tip));
    if (in_wedge && (beyond(s) >= 0 || cell_size_) && (at_junction || is_sharper)) {
      return point(s, tip) + (leg / length(s)) * (point(s, 3 - tip) - point(s, tip));
    }
    if (cell_size_ && length(s) > 4 * least_length(apex)) return midpoint(point(s, 1), point(s, 2));
    return nearest_on_segment(apex, point(s, 1), point(s, 2));
  }

  void settle() {
    while (!unchecked_.empty()) {
      const int c = unchecked_.back();
      unchecked_.pop_back();
      for (Side s{c, 0}; s.k < 3 && !mend(s);) ++s.k;
    }
  }

  /// Flips or splits the edge if it violates the angle condition. Returns whether the cell changed.
  bool mend(Side s) {
    const double own = cot(s);
    if (!is_fixed(s)) {
      const double other = cot(twin(s));
      if (own + other >= -slack * (1 + std::abs(own) + std::abs(other))) return false;
      flip(s);
      return true;
    }
    if (own >= -slack || !may_add()) return false;
    const Point p = dividing_point(s);
    if (std::min(distance(p, point(s, 1)), distance(p, point(s, 2))) < 1e-6 * length(s))
      return false;
    divide(s, p);
    return true;
  }

  /// If triangle c is too large or has too small an angle, inserts its circumcentre. If the
  /// circumcentre would encroach on a fixed edge, bisects that edge instead.
  void improve(int c) {
    const bool is_large = is_too_large(c);
    if (!is_large && mesh_.smallest_angle(mesh_.cells[c]) >= least_angle) return;
    const Side base = std::min({Side{c, 0}, Side{c, 1}, Side{c, 2}},
                               [&](Side a, Side b) { return length(a) < length(b); });
    const Point centre = circumcentre(point(base, 0), point(base, 1), point(base, 2));
    const double least = is_large ? length(base) / 8 : least_length(point(base, 1));
    if ((!is_large && is_fixed(turn(base, 1)) && is_fixed(turn(base, 2))) ||
        distance(centre, point(base, 0)) < least)
      return;

    std::vector<int> cavity = {c};  // the triangles whose circumcircles contain the centre
    int host = -1;
    for (std::size_t next = 0; next < cavity.size(); ++next) {
      const auto weights = mesh_.barycentric(mesh_.cells[cavity[next]], centre);
      if (std::ranges::min(weights) > -1e-12) host = cavity[next];
      for (Side s{cavity[next], 0}; s.k < 3; ++s.k) {
        if (!is_fixed(s)) {
          if (std::ranges::count(cavity, beyond(s)) == 0 && in_circumcircle(beyond(s), centre))
            cavity.push_back(beyond(s));
        } else if (dot(point(s, 1) - centre, point(s, 2) - centre) < 0) {
          if (length(s) < 2 * least) return;
          divide(s, midpoint(point(s, 1), point(s, 2)));
          return unrated_.push_back(c);
        }
      }
    }
    if (host < 0) return;
    const auto weights = mesh_.barycentric(mesh_.cells[host], centre);
    const auto nearest_side = static_cast<int>(std::ranges::min_element(weights) - weights.begin());
    if (weights[nearest_side] < 1e-6) return divide({host, nearest_side}, centre);
    insert(host, centre);
  }

  [[nodiscard]] bool in_circumcircle(int c, Point p) const {
    const Side s{c, 0};
    const Point centre = circumcentre(point(s, 0), point(s, 1), point(s, 2));
    return distance(centre, p) < distance(centre, point(s, 0));
  }

  Mesh& mesh_;
  FencedFacets* fences_;
  std::function<double(Point)> cell_size_;  ///< empty unless the quality is to be improved
  SizeTest size_test_;
  std::vector<std::array<int, 3>> across_;
  std::size_t node_budget_;
  std::vector<int> fixed_sides_;  ///< for each original node, how many fixed sides start there
  std::vector<int> unchecked_;
  std::deque<int> unrated_;
  std::map<Facet, int> middles_;  ///< the node at which each split edge was split
  Repairs repairs_;
};

}  // namespace

Repairs make_monotone(Mesh& mesh, FencedFacets* fences) {
  return mesh.dimension == 2 ? Editor(mesh, fences, {}).run() : Repairs{};
}

Repairs improve_quality(Mesh& mesh, const std::function<double(Point)>& cell_size) {
  return Editor(mesh, nullptr, cell_size).run();
}

Repairs refine_where(Mesh& mesh, const SizeTest& is_too_large) {
  return Editor(
             mesh, nullptr, [size = typical_cell(mesh)](Point /*anywhere*/) { return size; },
             is_too_large)
      .run();
}

}  // namespace skerry::mesh
