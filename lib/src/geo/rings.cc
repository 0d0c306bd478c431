#include "geo/rings.h"

#include "geo/nearest.h"

#include <set>
#include <tuple>

namespace skerry::geo {
namespace {

bool is_closed(const Line& line) { return line.size() > 3 && line.front() == line.back(); }

double longest_step(const Line& line) {
  double longest = 0;
  for (std::size_t k = 1; k < line.size(); ++k) {
    longest = std::max(longest, distance(line[k - 1], line[k]));
  }
  return longest;
}

/// Line k has the ends 2k and 2k + 1. Returns the partner of each end, or -1.
std::vector<int> pair_ends(const std::vector<Line>& lines) {
  std::vector<Segment> ends;
  for (const Line& line : lines) {
    ends.push_back({line.front(), line.front()});
    ends.push_back({line.back(), line.back()});
  }
  const SegmentIndex index(ends);
  std::vector<std::tuple<double, int, int>> gaps;
  for (int a = 0; a < std::ssize(ends); ++a) {
    const Line& line = lines[a / 2];
    const double reach = std::max(line_length(line) / 10, 1.5 * longest_step(line));
    const Point p = ends[a].from;
    for (const std::size_t b : index.near(Box{p, p}.grown(reach))) {
      const double gap = distance(p, ends[b].from);
      const bool own = static_cast<int>(b) / 2 == a / 2;
      if (static_cast<int>(b) != a && gap <= reach && !(own && line.size() < 3)) {
        gaps.emplace_back(gap, a, b);
      }
    }
  }
  std::ranges::sort(gaps);
  std::vector<int> partner(ends.size(), -1);
  for (const auto& [gap, a, b] : gaps) {
    if (partner[a] >= 0 || partner[b] >= 0) continue;
    partner[a] = b;
    partner[b] = a;
  }
  return partner;
}

/// Removes duplicate lines, including those stored in reverse.
std::vector<Line> distinct(const std::vector<Line>& lines) {
  std::vector<Line> result;
  std::set<Line> seen;
  for (const Line& line : lines) {
    Line key = line;
    std::ranges::sort(key);
    key.erase(std::unique(key.begin(), key.end()), key.end());
    if (key.size() > 1 && seen.insert(std::move(key)).second) result.push_back(line);
  }
  return result;
}

}  // namespace

Rings close_rings(const std::vector<Line>& lines) {
  Rings rings;
  std::vector<Line> pieces;
  for (const Line& line : distinct(lines))
    (is_closed(line) ? rings.closed : pieces).push_back(line);
  std::vector<Line> open;
  for (const Line& line : merged(pieces)) (is_closed(line) ? rings.closed : open).push_back(line);

  const std::vector<int> partner = pair_ends(open);
  std::vector<bool> used(open.size());
  const auto follow = [&](int end) {
    Line chain;
    int pieces_joined = 0;
    for (; end >= 0 && !used[end / 2]; end = partner[end % 2 == 0 ? end + 1 : end - 1]) {
      used[end / 2] = true;
      Line& piece = open[end / 2];
      if (end % 2 == 1) std::ranges::reverse(piece);
      chain.insert(chain.end(), piece.begin(), piece.end());
      ++pieces_joined;
    }
    if (end < 0) return rings.left_open.push_back(chain);
    chain.push_back(chain.front());
    rings.closed.push_back(chain);
    rings.gaps_bridged += pieces_joined;
  };
  for (int end = 0; end < std::ssize(partner); ++end) {
    if (partner[end] < 0 && !used[end / 2]) follow(end);
  }
  for (int end = 0; end < std::ssize(partner); end += 2) {
    if (!used[end / 2]) follow(end);
  }
  return rings;
}

Region enclosed_by(const std::vector<Line>& rings, int* repairs) {
  struct Loop {
    Region region;
    Box box;
    double area;
    std::size_t depth;
  };
  std::vector<Loop> loops;
  for (const Line& ring : rings) {
    const Region region({{ring}}, repairs);
    if (region.area() > 0) loops.push_back({region, bounding_box(ring), region.area(), 0});
  }
  std::ranges::stable_sort(loops, std::greater(), &Loop::area);

  std::vector<std::vector<Polygon>> levels;
  for (auto loop = loops.begin(); loop != loops.end(); ++loop) {
    const Point inside = loop->region.inner_point();
    for (auto outer = loops.begin(); outer != loop; ++outer) {
      if (outer->box.contains(loop->box.low) && outer->box.contains(loop->box.high) &&
          outer->region.contains(inside)) {
        loop->depth = std::max(loop->depth, outer->depth + 1);
      }
    }
    levels.resize(std::max(levels.size(), loop->depth + 1));
    for (const Polygon& polygon : loop->region.polygons()) levels[loop->depth].push_back(polygon);
  }
  Region land;
  for (auto level = levels.rbegin(); level != levels.rend(); ++level)
    land = Region(*level).minus(land);
  return land;
}

}  // namespace skerry::geo
