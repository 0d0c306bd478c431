// Polygons as rows of spans, and as even scatters of points.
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

/// A point that stands for some land.
struct Plot {
  Point place;
  double area;
};

std::vector<Point> places_of(const std::vector<Plot>& plots);

/// About `count` plots that share the polygons evenly, and line up with no straight edge.
std::vector<Plot> scatter(const std::vector<Polygon>& polygons, double count);

}  // namespace skerry::geo
