#include "geo/simplify.h"

#include "geo/nearest.h"

#include <boost/container/small_vector.hpp>

#include <array>
#include <cstdint>
#include <numbers>
#include <unordered_map>

namespace skerry::geo {
namespace {

template <class T>
using Few = boost::container::small_vector<T, 4>;
using Edge = PlanarMap::Edge;

/// In units of the cell size: shorter edges collapse, and edges over twice this length are split.
constexpr double shortest = 0.7;

/// A spatial hash of edges. Unlike a packed R-tree, it takes new entries cheaply.
class Buckets {
 public:
  explicit Buckets(double size) : size_(size) {}

  void add(int edge, Point a, Point b) {
    const int parts = 1 + static_cast<int>(distance(a, b) / size_);
    for (int k = 0; k < parts; ++k) {
      const std::array ends = {a + (1.0 * k / parts) * (b - a), a + ((k + 1.0) / parts) * (b - a)};
      for_keys(bounding_box(ends), [&](std::uint64_t key) {
        Few<int>& bucket = buckets_[key];
        if (std::ranges::find(bucket, edge) == bucket.end()) bucket.push_back(edge);
      });
    }
  }

  void find(const Box& box, std::vector<int>& edges) const {
    edges.clear();
    for_keys(box, [&](std::uint64_t key) {
      const auto found = buckets_.find(key);
      if (found != buckets_.end())
        edges.insert(edges.end(), found->second.begin(), found->second.end());
    });
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  }

 private:
  template <class Action>
  void for_keys(const Box& box, Action action) const {
    const auto cell = [&](double x) { return static_cast<std::int64_t>(std::floor(x / size_)); };
    for (auto i = cell(box.low.x); i <= cell(box.high.x); ++i) {
      for (auto j = cell(box.low.y); j <= cell(box.high.y); ++j) {
        action(static_cast<std::uint64_t>(i) * 0x100000001U + static_cast<std::uint64_t>(j));
      }
    }
  }

  double size_;
  std::unordered_map<std::uint64_t, Few<int>> buckets_;
};

/// An edge with its coordinates, before or after a proposed collapse.
struct PlacedEdge {
  Edge edge;
  Segment segment;

  [[nodiscard]] bool has_land_towards(Point p) const {
    return (signed_area(segment.from, segment.to, p) > 0 ? edge.left : edge.right) != water;
  }
};

/// The clearance of some edges: the narrowest gaps over land and water, and the sharpest land
/// angle.
struct Clearance {
  double land = HUGE_VAL;
  double sea = HUGE_VAL;
  double angle = std::numbers::pi;

  /// Updates the minima with the positions of the endpoints of `b` relative to `a`.
  void measure(const PlacedEdge& a, const PlacedEdge& b) {
    for (const bool first : {true, false}) {
      const int vertex = first ? b.edge.from : b.edge.to;
      const int other = first ? b.edge.to : b.edge.from;
      if (vertex == a.edge.from || vertex == a.edge.to) continue;
      const Point p = first ? b.segment.from : b.segment.to;
      double& gap = a.has_land_towards(p) ? land : sea;
      gap = std::min(gap, distance_to_segment(p, a.segment.from, a.segment.to));
      if ((other == a.edge.from || other == a.edge.to) && a.has_land_towards(p)) {
        const auto [apex, end] =
            other == a.edge.from ? a.segment : Segment{a.segment.to, a.segment.from};
        angle = std::min(
            angle, std::atan2(std::abs(cross(end - apex, p - apex)), dot(end - apex, p - apex)));
      }
    }
  }
};

Clearance room_of(const Few<PlacedEdge>& moving, const std::vector<PlacedEdge>& fixed) {
  Clearance room;
  for (const PlacedEdge& a : moving) {
    for (const PlacedEdge& b : moving) room.measure(a, b);
    for (const PlacedEdge& b : fixed) {
      room.measure(a, b);
      room.measure(b, a);
    }
  }
  return room;
}

bool strictly_inside(Point p, Point a, Point b, Point c) {
  const auto [low, high] =
      std::minmax({signed_area(a, b, p), signed_area(b, c, p), signed_area(c, a, p)});
  const double noise = 1e-12 * dot(b - a, b - a);
  return low > noise || high < -noise;
}

/// As crosses(), but false for collinear segments, which round-off may make appear to cross.
bool truly_cross(const Segment& s, const Segment& t) {
  const Point u = s.to - s.from;
  const Point v = t.to - t.from;
  return crosses(s, t) && std::abs(cross(u, v)) > 1e-9 * norm(u) * norm(v);
}

/// Candidates for the vertex that replaces b and c when the path a-b-c-d loses b-c, best first.
Few<Point> meeting_points(Point a, Point b, Point c, Point d, double scale) {
  const double area = signed_area(a, b, c) + signed_area(a, c, d);
  const Point middle = midpoint(b, c);
  const Point base = d - a;
  Few<std::pair<double, Point>> ranked;
  const auto consider = [&](Point e) {
    const auto off_new = [&](Point p) {
      return std::min(distance_to_segment(p, a, e), distance_to_segment(p, e, d));
    };
    const double shift =
        std::max({off_new(b), off_new(c),
                  std::min({distance_to_segment(e, a, b), distance_to_segment(e, b, c),
                            distance_to_segment(e, c, d)})});
    const double lost = std::abs(signed_area(a, e, d) - area);
    if (shift <= scale / 2 && lost <= scale * scale / 8 && distance(e, middle) <= scale) {
      ranked.emplace_back(shift + distance(e, middle) / 20 + 2 * std::sqrt(lost), e);
    }
  };
  // The points that preserve the area lie on a line parallel to a-d. Intersect it with the normal
  // to a-d through the midpoint of b-c, and with the extensions of a-b and d-c.
  for (const auto& [start, way] :
       {Segment{middle, {-base.y, base.x}}, Segment{b, b - a}, Segment{c, c - d}}) {
    const double slope = cross(way, base) / 2;
    if (slope != 0) consider(start + ((area - signed_area(a, start, d)) / slope) * way);
  }
  consider(middle);
  std::sort(ranked.begin(), ranked.end());
  Few<Point> points;
  for (const auto& entry : ranked) points.push_back(entry.second);
  return points;
}

class Simplifier {
 public:
  Simplifier(PlanarMap map, const std::function<double(Point)>& cell_size, double junction_distance)
      : map_(std::move(map)), cell_size_(cell_size), junction_distance_(junction_distance) {}

  PlanarMap run() {
    divide_long_edges();
    incident_.resize(map_.vertices.size());
    for (int e = 0; e < std::ssize(map_.edges); ++e) {
      incident_[map_.edges[e].from].push_back(e);
      incident_[map_.edges[e].to].push_back(e);
    }
    for (const Point p : map_.vertices) size_.push_back(cell_size_(p));
    // Collapse from fine to coarse, doubling the threshold each pass, so each search sees few
    // edges.
    for (int halvings = first_halvings(); halvings > 0; --halvings)
      pass(std::ldexp(shortest, -halvings));
    for (int repeat = 0; repeat < 8 && pass(shortest) > 0; ++repeat) {
    }
    std::erase_if(map_.edges, [](const Edge& edge) { return edge.from == edge.to; });
    divide_long_edges();
    return std::move(map_);
  }

 private:
  [[nodiscard]] Segment segment(int e) const {
    return {map_.vertices[map_.edges[e].from], map_.vertices[map_.edges[e].to]};
  }
  [[nodiscard]] double length(int e) const { return distance(segment(e).from, segment(e).to); }
  [[nodiscard]] bool alive(int e) const { return map_.edges[e].from != map_.edges[e].to; }
  [[nodiscard]] bool is_shore(int e) const {
    return map_.edges[e].left == water || map_.edges[e].right == water;
  }
  [[nodiscard]] int far_end(int e, int vertex) const {
    return map_.edges[e].from + map_.edges[e].to - vertex;
  }

  /// How many times to halve the threshold for the first pass. In a long run of edges under half
  /// the threshold, one vertex would absorb all the others, and drag an ever longer edge behind it.
  [[nodiscard]] int first_halvings() const {
    const auto much_shorter = [&](int halvings) {
      int count = 0;
      for (int e = 0; e < std::ssize(map_.edges); ++e)
        count +=
            length(e) < std::ldexp(shortest, -halvings - 1) * size_[map_.edges[e].from] ? 1 : 0;
      return count;
    };
    int halvings = 12;
    while (halvings < 30 && much_shorter(halvings) > 10'000) ++halvings;
    return halvings;
  }

  void divide_long_edges() {
    for (int e = 0; e < std::ssize(map_.edges);) {
      const auto [a, b] = segment(e);
      const double cells =
          length(e) / std::min({cell_size_(a), cell_size_(b), cell_size_(midpoint(a, b))});
      if (cells <= 2 * shortest) {
        ++e;
        continue;
      }
      const double parts = std::max(2.0, std::round(cells));
      Edge rest = map_.edges[e];
      rest.from = map_.edges[e].to = static_cast<int>(map_.vertices.size());
      map_.vertices.push_back(a + (std::floor(parts / 2) / parts) * (b - a));
      map_.edges.push_back(rest);
    }
  }

  /// Collapses edges shorter than `share` of a cell, the shortest first. Returns how many.
  int pass(double share) {
    const auto scale = [&](int e) {
      return share * std::min(size_[map_.edges[e].from], size_[map_.edges[e].to]);
    };
    std::vector<std::pair<double, int>> short_edges;
    double total_length = 0;
    double count = 0;
    for (int e = 0; e < std::ssize(map_.edges); ++e) {
      if (!alive(e)) continue;
      total_length += length(e);
      ++count;
      if (length(e) < scale(e)) short_edges.emplace_back(length(e), e);
    }
    if (short_edges.empty()) return 0;
    std::ranges::sort(short_edges);
    Buckets buckets(3 * total_length / count);
    for (int e = 0; e < std::ssize(map_.edges); ++e) {
      if (alive(e)) buckets.add(e, segment(e).from, segment(e).to);
    }
    int collapsed = 0;
    for (const auto& entry : short_edges) {
      const int e = entry.second;
      if (alive(e) && length(e) < scale(e) && collapse(e, scale(e), buckets)) ++collapsed;
    }
    return collapsed;
  }

  [[nodiscard]] Few<Point> targets(int e, double scale) const {
    const int b = map_.edges[e].from;
    const int c = map_.edges[e].to;
    const auto beyond = [&](int v) {
      return map_.vertices[far_end(incident_[v][0] + incident_[v][1] - e, v)];
    };
    const auto [pb, pc] = segment(e);
    const bool b_joins = incident_[b].size() > 2;
    const bool c_joins = incident_[c].size() > 2;
    if (!b_joins && !c_joins) return meeting_points(beyond(b), pb, pc, beyond(c), scale);
    if (b_joins != c_joins) {
      const double lost = std::abs(signed_area(pb, pc, beyond(b_joins ? c : b)));
      return lost <= scale * scale / 4 ? Few<Point>{b_joins ? pb : pc} : Few<Point>{};
    }
    const auto on_shore = [&](int v) {
      return std::ranges::any_of(incident_[v], [&](int edge) { return is_shore(edge); });
    };
    if (length(e) > junction_distance_ || (on_shore(b) && on_shore(c) && !is_shore(e))) return {};
    if (on_shore(b) != on_shore(c)) return {on_shore(b) ? pb : pc};
    return {midpoint(pb, pc), pb, pc};
  }

  bool collapse(int e, double scale, Buckets& buckets) {
    const int b = map_.edges[e].from;
    const int c = map_.edges[e].to;
    Few<int> arms;  // the other edges at b and c
    Few<int> tips;  // their far ends
    for (const int v : {b, c}) {
      for (const int arm : incident_[v]) {
        if (arm == e) continue;
        if (std::ranges::count(tips, far_end(arm, v)) > 0) return false;  // a triangle would vanish
        arms.push_back(arm);
        tips.push_back(far_end(arm, v));
      }
    }
    for (const Point target : targets(e, scale)) {
      if (!may_move(e, arms, tips, target, scale, buckets)) continue;
      map_.vertices[b] = target;
      incident_[b] = arms;
      map_.edges[e].to = b;
      for (const int arm : arms) {
        Edge& edge = map_.edges[arm];
        if (edge.from == c) edge.from = b;
        if (edge.to == c) edge.to = b;
        buckets.add(arm, segment(arm).from, segment(arm).to);
      }
      return true;
    }
    return false;
  }

  bool may_move(int e, const Few<int>& arms, const Few<int>& tips, Point target, double scale,
                const Buckets& buckets) {
    Few<PlacedEdge> before = {{map_.edges[e], segment(e)}};
    Few<PlacedEdge> after;
    Box box{target, target};
    for (std::size_t k = 0; k < arms.size(); ++k) {
      PlacedEdge stroke{map_.edges[arms[k]], segment(arms[k])};
      before.push_back(stroke);
      box.add(stroke.segment.from);
      box.add(stroke.segment.to);
      const bool outward = stroke.edge.to == tips[k];
      (outward ? stroke.edge.from : stroke.edge.to) = map_.edges[e].from;
      (outward ? stroke.segment.from : stroke.segment.to) = target;
      after.push_back(stroke);
    }
    const double wanted = 0.4 * scale;
    box = box.grown(wanted);
    buckets.find(box, nearby_);
    fixed_.clear();
    for (const int other : nearby_) {
      const Box span = bounding_box(std::array{segment(other).from, segment(other).to});
      if (other == e || !alive(other) || std::ranges::count(arms, other) > 0 ||
          span.low.x > box.high.x || span.high.x < box.low.x || span.low.y > box.high.y ||
          span.high.y < box.low.y) {
        continue;
      }
      fixed_.push_back({map_.edges[other], segment(other)});
      if (is_swept(fixed_.back(), before, after, target)) return false;
    }
    const Clearance has = room_of(before, fixed_);
    const Clearance gets = room_of(after, fixed_);
    return gets.land >= std::min(0.95 * has.land, wanted) &&
           gets.sea >= std::min(0.5 * has.sea, wanted / 20) &&
           gets.angle >= std::min(0.999 * has.angle, 0.7);
  }

  /// Whether any edge would sweep over `other` as the collapsing vertices move to `target`.
  static bool is_swept(const PlacedEdge& other, const Few<PlacedEdge>& before,
                       const Few<PlacedEdge>& after, Point target) {
    const auto covers_an_end = [&](const PlacedEdge& stroke) {
      const auto [p, q] = stroke.segment;
      return strictly_inside(other.segment.from, p, q, target) ||
             strictly_inside(other.segment.to, p, q, target);
    };
    const auto cuts = [&](const PlacedEdge& stroke) {
      const auto shares = [&](int v) { return v == other.edge.from || v == other.edge.to; };
      return !shares(stroke.edge.from) && !shares(stroke.edge.to) &&
             truly_cross(stroke.segment, other.segment);
    };
    return std::ranges::any_of(before, covers_an_end) || std::ranges::any_of(after, cuts) ||
           truly_cross({before[0].segment.from, target}, other.segment) ||
           truly_cross({before[0].segment.to, target}, other.segment);
  }

  PlanarMap map_;
  const std::function<double(Point)>& cell_size_;
  double junction_distance_;
  std::vector<Few<int>> incident_;
  std::vector<double> size_;
  std::vector<int> nearby_;
  std::vector<PlacedEdge> fixed_;
};

}  // namespace

PlanarMap simplify(PlanarMap map, const std::function<double(Point)>& cell_size,
                   double junction_distance) {
  return Simplifier(std::move(map), cell_size, junction_distance).run();
}

}  // namespace skerry::geo
