#pragma once

#include "support/point.h"

namespace skerry::mesh {

/// Asks for cells of at most `size` within `radius` of a point.
struct SizeLimit {
  Point at;
  double radius = 0;
  double size = 0;
};

}  // namespace skerry::mesh
