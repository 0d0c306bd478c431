// Combines shores and zone boundaries into one set of lines, snapping those that nearly coincide.
#pragma once

#include "geo/geometry.h"

namespace skerry::geo {

/// Lines gathered in order of priority. Later ones snap to earlier ones, which never move.
class Linework {
 public:
  explicit Linework(std::vector<Line> fixed) : lines_(std::move(fixed)) {}

  /// Adds the parts of `rings` that are on `land` and do not run within `reach` of an existing
  /// line. Each part ends on an existing line, so every ring still encloses its area.
  void add(const std::vector<Line>& rings, const Region& land, double reach);

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }

 private:
  std::vector<Line> lines_;
};

}  // namespace skerry::geo
