// Joins separate coastline pieces into rings, and the rings into land.
#pragma once

#include "geo/geometry.h"

namespace skerry::geo {

struct Rings {
  std::vector<Line> closed;
  int gaps_bridged = 0;
  std::vector<Line> left_open;
};

/// Joins lines end to end, the nearest ends first. A gap is bridged if it is at most a tenth of the
/// length of one of its lines, or 1.5 times that line's longest segment.
Rings close_rings(const std::vector<Line>& lines);

/// What the rings enclose: a ring inside one other is a lake, inside two an island in that lake.
Region enclosed_by(const std::vector<Line>& rings, int* repairs);

}  // namespace skerry::geo
