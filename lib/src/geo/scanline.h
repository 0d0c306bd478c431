// Scanline rasterisation of polygons, and evenly spread sample points inside them.
#pragma once

#include "geo/grid.h"

#include <functional>

namespace skerry::geo {

/// Calls action(k, from, to) for each stretch of x inside the rings on the line y = first + k step,
/// for k below `count`.
void for_each_span(const std::vector<Line>& rings, double first, double step, int count,
                   const std::function<void(int, double, double)>& action);

/// Calls `action` with the number of each pixel whose centre is inside the polygons, which must not
/// overlap.
void for_each_pixel(const Grid& grid, const std::vector<Polygon>& polygons,
                    const std::function<void(std::size_t)>& action);

/// A sample point, and the area of land that it represents.
struct Plot {
  Point place;
  double area;
};

std::vector<Point> places_of(const std::vector<Plot>& plots);

/// About `count` sample points of equal area, spread evenly and not aligned with straight edges.
std::vector<Plot> scatter(const std::vector<Polygon>& polygons, double count);

}  // namespace skerry::geo
