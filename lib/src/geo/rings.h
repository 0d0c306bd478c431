// From loose lines to land.
#pragma once

#include "geo/geometry.h"

namespace skerry::geo {

struct Rings {
  std::vector<Line> closed;
  int gaps_bridged = 0;
  std::vector<Line> left_open;
};

/// Joins lines end to end, the nearest ends first. A gap is bridged if it is short beside the
/// lines: under a tenth of their length, or about as long as their own longest step.
Rings close_rings(const std::vector<Line>& lines);

/// What the rings enclose: a ring inside one other is a lake, inside two an island in that lake.
Region enclosed_by(const std::vector<Line>& rings, int* repairs);

}  // namespace skerry::geo
