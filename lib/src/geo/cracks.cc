#include "geo/cracks.h"

#include "geo/nearest.h"

#include <optional>

namespace skerry::geo {

std::vector<Point> cracks_in(const std::vector<Polygon>& land, double width, double length,
                             std::size_t kept, bool between_islands) {
  if (between_islands && land.size() < 2) return {};
  std::vector<Segment> segments;
  std::vector<std::size_t> island_of;
  for (std::size_t island = 0; island < land.size(); ++island) {
    for (const Line& ring : land[island]) add_segments(ring, segments);
    island_of.resize(segments.size(), island);
  }
  const SegmentIndex index(segments);
  // The opposite shore of a crack lies to the right of segment `own`, and runs the other way.
  const auto far_shore = [&](std::size_t own, Point p) -> std::optional<Point> {
    const Point ahead = segments[own].to - segments[own].from;
    for (const std::size_t k : index.near(Box{p, p}.grown(width))) {
      const auto [from, to] = segments[k];
      const Point foot = nearest_on_segment(p, from, to);
      if (dot(ahead, to - from) < -0.5 * norm(ahead) * distance(from, to) &&
          cross(ahead, foot - p) <= 1e-12 * norm(ahead) && distance(p, foot) <= width &&
          std::min(island_of[k], island_of[own]) < kept &&
          !(between_islands && island_of[k] == island_of[own]))
        return foot;
    }
    return std::nullopt;
  };
  // A crack starts at a vertex of one of its shores, so follow the shore both ways from a vertex.
  const auto runs_on = [&](std::size_t own, bool forwards) {
    double along = 0;
    for (int step = 0; step < 4; ++step) {
      along += length / 4;
      while (along > distance(segments[own].from, segments[own].to)) {
        along -= distance(segments[own].from, segments[own].to);
        const std::size_t next = forwards ? own + 1 : own - 1;
        if (next >= segments.size() || (forwards ? segments[next].from != segments[own].to
                                                 : segments[next].to != segments[own].from))
          return false;
        own = next;
      }
      const auto [from, to] =
          forwards ? segments[own] : Segment{segments[own].to, segments[own].from};
      if (!far_shore(own, from + along / distance(from, to) * (to - from))) return false;
    }
    return true;
  };
  std::vector<Point> found;
  double passed = 0;
  for (std::size_t k = 0; k < segments.size(); ++k) {
    // Where vertices are dense, test only one segment in each `length` / 4 of shore.
    passed += distance(segments[k].from, segments[k].to);
    if (passed < length / 4) continue;
    passed = 0;
    for (const auto& [p, forwards] : {std::pair(segments[k].from, true), {segments[k].to, false}}) {
      const auto foot = far_shore(k, p);
      if (!foot || !runs_on(k, forwards)) continue;
      const Point inwards = (forwards ? segments[k].to : segments[k].from) - p;
      found.push_back(midpoint(p, *foot) + std::min(length / norm(inwards), 1.0) / 2 * inwards);
    }
  }
  return found;
}

Region without_cracks(const Region& region, double width) {
  return region.buffered(width / 2, true).buffered(-width / 1.9999, true);
}

}  // namespace skerry::geo
