// Evaluates a scenario's raster anywhere on the land, filling in where it has no data.
#pragma once

#include "geo/shore_strip.h"
#include "mesh/mesh.h"
#include "scenario/scenario.h"
#include "setup/domain/outline.h"

namespace skerry::setup {

/// For use by one thread at a time.
class RasterOnLand {
 public:
  RasterOnLand(const scenario::RasterField& field, const Outline& land, const Notify& notify);
  RasterOnLand(const RasterOnLand&) = delete;
  RasterOnLand& operator=(const RasterOnLand&) = delete;

  /// Reports how much land has no data, and which value is used there. Refuses a raster that has no
  /// data over the land.
  void report(const scenario::RasterField& field, const mesh::Mesh& mesh,
              const Notify& notify) const;

  [[nodiscard]] std::vector<double> values(std::size_t band, std::span<const Point> points);

 private:
  enum class Origin { data, shore, elsewhere };
  [[nodiscard]] Origin origin(std::size_t band, Point point, Point place) const;

  geo::Raster raster_;
  std::optional<double> fallback_;
  bool is_smooth_;
  /// [band] where gaps take a nearby pixel instead of the fallback; empty if there is no fallback.
  std::vector<geo::ShoreStrip> strips_;
  std::vector<Point> last_points_;  ///< cached, as all bands are read at the same points
  std::vector<Point> last_places_;
};

}  // namespace skerry::setup
