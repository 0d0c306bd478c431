#include "geo/linework.h"

#include "geo/nearest.h"

#include <map>
#include <optional>

namespace skerry::geo {
namespace {

/// A point on one of the existing lines.
struct Anchor {
  std::size_t line;
  std::size_t step;  ///< it lies between the points `step` and `step + 1`
  double arc;        ///< the distance along the line
  Point point;
};

class Anchors {
 public:
  Anchors(const std::vector<Line>& lines, double reach) : reach_(reach) {
    std::vector<Segment> segments;
    for (std::size_t l = 0; l < lines.size(); ++l) {
      add_segments(lines[l], segments);
      double arc = 0;
      for (std::size_t k = 0; k + 1 < lines[l].size(); ++k) {
        starts_.push_back({l, k, arc, lines[l][k]});
        arc += distance(lines[l][k], lines[l][k + 1]);
      }
      loop_length_.push_back(lines[l].front() == lines[l].back() ? arc : HUGE_VAL);
    }
    index_ = SegmentIndex(std::move(segments));
  }

  /// The snap point for `p`, or nothing if no line is within reach. Snap points divide each segment
  /// into equal steps of at most reach / 2.
  [[nodiscard]] std::optional<Anchor> near(Point p) const {
    const auto found = index_.nearest(p);
    if (found.distance > reach_) return std::nullopt;
    const auto [from, to] = index_[found.segment];
    const double length = distance(from, to);
    const double parts = std::ceil(2 * length / reach_);
    const double share = std::round(distance(from, found.point) / length * parts) / parts;
    Anchor anchor = starts_[found.segment];
    anchor.arc += share * length;
    anchor.point = share < 1 ? from + share * (to - from) : to;
    return anchor;
  }

  /// Whether a short stretch of existing line joins the two, so that no new line is needed.
  [[nodiscard]] bool joined(const Anchor& a, const Anchor& b) const {
    const double apart = std::abs(a.arc - b.arc);
    return a.point == b.point ||
           (a.line == b.line && std::min(apart, loop_length_[a.line] - apart) < 4 * reach_);
  }

 private:
  double reach_;
  std::vector<Anchor> starts_;
  std::vector<double> loop_length_;
  SegmentIndex index_;
};

/// A vertex of a new ring (`is_corner`), or a sample between two. `anchor` is set if it snapped.
struct Station {
  Point point;
  bool is_corner;
  std::optional<Anchor> anchor;
};

std::vector<Station> stations_on(const Line& ring, const Anchors& anchors, double spacing) {
  std::vector<Station> stations;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const Point step = k + 1 < ring.size() ? ring[k + 1] - ring[k] : Point{};
    const int parts = std::max(1, static_cast<int>(std::ceil(norm(step) / spacing)));
    for (int part = 0; part < parts; ++part) {
      const Point p = ring[k] + (1.0 * part / parts) * step;
      const std::optional<Anchor> anchor = anchors.near(p);
      stations.push_back({anchor ? anchor->point : p, part == 0, anchor});
    }
  }
  return stations;
}

/// The line through stations `first` to `last`: its vertices, and the two stations at each end.
Line stretch(const std::vector<Station>& stations, std::size_t first, std::size_t last) {
  Line line;
  for (std::size_t k = first; k <= last; ++k) {
    if (stations[k].is_corner || k <= first + 1 || k + 1 >= last) line.push_back(stations[k].point);
  }
  return line;
}

}  // namespace

void Linework::add(const std::vector<Line>& rings, const Region& land, double reach) {
  const Anchors anchors(lines_, reach);
  std::vector<Line> added;
  std::map<std::size_t, std::map<double, Anchor>> joints;  // by line index, then by arc length

  for (const Line& ring : rings) {
    const std::vector<Station> stations = stations_on(ring, anchors, reach / 2);
    for (std::size_t first = 0, last = 1; last < stations.size(); ++last) {
      if (!stations[last].anchor && last + 1 < stations.size()) continue;
      const Station& a = stations[first];
      const Station& b = stations[last];
      const bool is_chord = last == first + 1 && a.anchor && b.anchor;
      const Point probe =
          is_chord ? midpoint(a.point, b.point) : stations[a.anchor ? first + 1 : first].point;
      if (!(is_chord && anchors.joined(*a.anchor, *b.anchor)) && land.contains(probe)) {
        added.push_back(stretch(stations, first, last));
        for (const auto& end : {a.anchor, b.anchor}) {
          if (end) joints[end->line].emplace(end->arc, *end);
        }
      }
      first = last;
    }
  }

  for (const auto& [index, along] : joints) {
    Line jointed;
    auto joint = along.begin();
    for (std::size_t k = 0; k < lines_[index].size(); ++k) {
      jointed.push_back(lines_[index][k]);
      for (; joint != along.end() && joint->second.step == k; ++joint)
        jointed.push_back(joint->second.point);
    }
    jointed.erase(std::unique(jointed.begin(), jointed.end()), jointed.end());
    lines_[index] = std::move(jointed);
  }
  std::ranges::move(added, std::back_inserter(lines_));
}

}  // namespace skerry::geo
