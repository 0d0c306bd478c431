#pragma once

#include "geo/geometry.h"

namespace skerry::geo {

/// Lines gathered in order of priority. Later ones snap to earlier ones, which never move.
class Linework {
 public:
  explicit Linework(std::vector<Line> fixed) : lines_(std::move(fixed)) {}

  /// Adds those parts of `rings` that are on `land` and do not follow, within `reach`, a line
  /// that is already here. Each part ends on such a line, so every ring still encloses its area.
  void add(const std::vector<Line>& rings, const Region& land, double reach);

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }

 private:
  std::vector<Line> lines_;
};

}  // namespace skerry::geo
