#include "geo/survey.h"

#include "geo/planar_map.h"

#include <map>
#include <set>

namespace skerry::geo {

using Kind = ZoneSource::Kind;

Survey::Survey(const Region& land, std::vector<ZoneSource> zones)
    : land_(land), zones_(std::move(zones)), figures_(zones_.size() + 1) {
  Region left = measure_polygons();
  std::vector<Plot> taken;
  if (std::ranges::count(zones_, Kind::raster, &ZoneSource::kind) > 0) {
    taken = measure_rasters(left.polygons());
    measure_guesses(left.polygons());
  }
  for (std::size_t z = 0; z < zones_.size(); ++z) {
    if (zones_[z].kind != Kind::band) continue;
    const Region piece = left.within(zones_[z].source);
    figures_[z].area = piece.area();
    for (const Plot& plot : taken) figures_[z].area -= piece.contains(plot.place) ? plot.area : 0;
    figures_[z].area = std::max(figures_[z].area, 0.0);
    left = left.minus(zones_[z].source);
  }
  double rest = land_.area();
  for (const ZoneFigures& zone : figures_) rest -= zone.area;
  figures_.back().area = std::max(rest, 0.0);
}

Region Survey::measure_polygons() {
  std::vector<Region> pieces;
  std::vector<Polygon> all;
  double sum = 0;
  for (std::size_t z = 0; z < zones_.size() && zones_[z].kind == Kind::polygons; ++z) {
    pieces.push_back(zones_[z].source.within(land_));
    sum += figures_[z].area = pieces.back().area();
    std::ranges::move(pieces.back().polygons(), std::back_inserter(all));
  }
  if (all.empty()) return land_;
  const Region whole = pieces.size() == 1 ? pieces.front() : Region(all);
  if (sum > whole.area() * (1 + 1e-7)) {
    std::vector<Box> boxes;
    for (const Region& piece : pieces) boxes.push_back(box_around(piece.polygons()));
    for (std::size_t z = 1; z < pieces.size(); ++z) {
      for (std::size_t earlier = 0; earlier < z; ++earlier) {
        if (overlap(boxes[earlier], boxes[z])) pieces[z] = pieces[z].minus(pieces[earlier]);
      }
      figures_[z].covered = figures_[z].area - pieces[z].area();
      figures_[z].area = pieces[z].area();
    }
  }
  return zones_.back().kind == Kind::polygons ? Region() : land_.minus(whole);
}

std::vector<Survey::ZoneAssignment> Survey::by_rasters(const std::vector<Point>& points,
                                                       std::size_t end, bool with_guesses) const {
  std::vector<ZoneAssignment> verdicts(points.size(), {zones_.size(), false});
  std::map<const ZoneRaster*, std::vector<ZoneRaster::Reading>> readings;
  for (std::size_t z = 0; z < end; ++z) {
    const ZoneSource& zone = zones_[z];
    if (zone.kind != Kind::raster) continue;
    auto& read = readings[zone.raster.get()];
    if (read.empty()) read = zone.raster->read(points);
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (verdicts[k].zone == zones_.size() && (with_guesses || !read[k].guessed) &&
          zone.values->holds(zone.raster->pixels(), read[k].pixel))
        verdicts[k] = {z, read[k].guessed};
    }
  }
  return verdicts;
}

std::vector<Plot> Survey::measure_rasters(const std::vector<Polygon>& left) {
  std::vector<Plot> taken;
  for (std::size_t z = 0; z < zones_.size(); ++z) {
    const ZoneSource& zone = zones_[z];
    if (zone.kind != Kind::raster) continue;
    const std::vector<Plot> plots = zone.raster->count(*zone.values, left);
    const std::vector<ZoneAssignment> earlier = by_rasters(places_of(plots), z, false);
    for (std::size_t k = 0; k < plots.size(); ++k) {
      const bool is_free = earlier[k].zone == zones_.size();
      (is_free ? figures_[z].area : figures_[z].covered) += plots[k].area;
      if (is_free && zones_.back().kind == Kind::band) taken.push_back(plots[k]);
    }
    if (zones_.front().kind != Kind::polygons) continue;
    double on_all_land = 0;
    for (const Plot& plot : zone.raster->count(*zone.values, land_.polygons()))
      on_all_land += plot.area;
    figures_[z].covered = std::max(on_all_land - figures_[z].area, 0.0);
  }
  return taken;
}

void Survey::measure_guesses(const std::vector<Polygon>& left) {
  const std::vector<Plot> plots = scatter(left, 2e5);
  const std::vector<Point> points = places_of(plots);
  const std::vector<ZoneAssignment> verdicts = by_rasters(points, zones_.size(), true);
  for (std::size_t k = 0; k < plots.size(); ++k)
    figures_[verdicts[k].zone].guessed += verdicts[k].guessed ? plots[k].area : 0;
  std::set<const ZoneRaster*> seen;
  for (const ZoneSource& zone : zones_) {
    if (zone.kind != Kind::raster || !seen.insert(zone.raster.get()).second) continue;
    RasterFigures& raster = rasters_.emplace_back(RasterFigures{zone.raster->raster().file()});
    for (const auto& [pixel, guessed] : zone.raster->read(points)) {
      raster.guessed += guessed ? plots.front().area : 0;
      raster.without_data += pixel == Pixels::none ? plots.front().area : 0;
    }
  }
}

Survey::Drawing Survey::draw(const Grid& grid) const {
  const int rest = static_cast<int>(zones_.size());
  Drawing drawing{std::vector(grid.size(), water), std::vector<bool>(grid.size())};
  for_each_pixel(grid, land_.polygons(), [&](std::size_t k) { drawing.zones[k] = rest; });
  const auto paint = [&](Kind kind) {
    for (int z = 0; z < rest; ++z) {
      if (zones_[z].kind != kind) continue;
      for_each_pixel(grid, zones_[z].source.polygons(), [&](std::size_t k) {
        drawing.zones[k] = drawing.zones[k] == rest ? z : drawing.zones[k];
      });
    }
  };
  paint(Kind::polygons);
  std::vector<std::size_t> open;
  std::vector<Point> points;
  for (std::size_t k = 0; k < grid.size(); ++k) {
    if (drawing.zones[k] != rest) continue;
    open.push_back(k);
    points.push_back(
        grid.centre(static_cast<int>(k % grid.columns), static_cast<int>(k / grid.columns)));
  }
  const std::vector<ZoneAssignment> plain = by_rasters(points, zones_.size(), false);
  const std::vector<ZoneAssignment> guesses = by_rasters(points, zones_.size(), true);
  for (std::size_t k = 0; k < open.size(); ++k) {
    drawing.zones[open[k]] = static_cast<int>(plain[k].zone);
    drawing.guessed[open[k]] = guesses[k].guessed;
  }
  paint(Kind::band);
  return drawing;
}

}  // namespace skerry::geo
