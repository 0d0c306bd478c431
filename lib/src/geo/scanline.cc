#include "geo/scanline.h"

namespace skerry::geo {

void for_each_span(const std::vector<Line>& rings, double first, double step, int count,
                   const std::function<void(int, double, double)>& action) {
  std::vector<std::pair<int, double>> crossings;
  for (const Line& ring : rings) {
    for (std::size_t k = 1; k < ring.size(); ++k) {
      const double a = (ring[k - 1].y - first) / step;
      const double b = (ring[k].y - first) / step;
      const auto line_at = [&](double level) {
        return static_cast<int>(std::clamp<double>(std::ceil(level), 0, count));
      };
      for (int line = line_at(std::min(a, b)); line < line_at(std::max(a, b)); ++line)
        crossings.emplace_back(line, std::lerp(ring[k - 1].x, ring[k].x, (line - a) / (b - a)));
    }
  }
  std::ranges::sort(crossings);
  for (std::size_t k = 1; k < crossings.size(); k += 2)
    action(crossings[k].first, crossings[k - 1].second, crossings[k].second);
}

void for_each_pixel(const Grid& grid, const std::vector<Polygon>& polygons,
                    const std::function<void(std::size_t)>& action) {
  const Point origin = grid.centre(0, 0);
  const auto column_at = [&](double x) {
    return static_cast<int>(
        std::clamp<double>(std::ceil((x - origin.x) / grid.pixel), 0, grid.columns));
  };
  for_each_span(rings_of(polygons), origin.y, -grid.pixel, grid.rows,
                [&](int row, double from, double to) {
                  for (int column = column_at(from), end = column_at(to); column < end; ++column)
                    action(static_cast<std::size_t>(row) * grid.columns + column);
                });
}

std::vector<Point> places_of(const std::vector<Plot>& plots) {
  std::vector<Point> places(plots.size());
  std::ranges::transform(plots, places.begin(), &Plot::place);
  return places;
}

std::vector<Plot> scatter(const std::vector<Polygon>& polygons, double count) {
  std::vector<Plot> plots;
  if (polygons.empty()) return plots;
  // The rows are rotated by 20.6°, an unlikely angle for a drawn edge. They are sixteen times
  // closer together than the points along each row.
  const auto turned = [](Point p, double sine) {
    return Point{0.936 * p.x - sine * p.y, sine * p.x + 0.936 * p.y};
  };
  constexpr double sine = 0.352;
  std::vector<Line> rings = rings_of(polygons);
  Box box;
  for (Line& ring : rings) {
    for (Point& p : ring) box.add(p = turned(p, sine));
  }
  const double area = total_area(polygons) / count;
  const double step = std::max(std::sqrt(area) / 4, box.height() / 1e6);
  const double spacing = area / step;
  for_each_span(
      rings, box.low.y + step / 2, step, static_cast<int>(box.height() / step) + 1,
      [&](int row, double from, double to) {
        const double phase = std::fmod(row * 0.6180339887498949, 1);
        for (double k = std::ceil(from / spacing - phase); (k + phase) * spacing < to; ++k)
          plots.push_back(
              {turned({(k + phase) * spacing, box.low.y + (row + 0.5) * step}, -sine), area});
      });
  return plots;
}

}  // namespace skerry::geo
