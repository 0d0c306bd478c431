#pragma once

#include "geo/shore_strip.h"
#include "mesh/mesh.h"
#include "scenario/scenario.h"
#include "setup/domain/outline.h"

namespace skerry::setup {

/// A scenario's raster on a mesh, with a value everywhere. For one thread at a time.
class RasterOnLand {
 public:
  RasterOnLand(const scenario::RasterField& field, const Outline& land, const Notify& notify);
  RasterOnLand(const RasterOnLand&) = delete;
  RasterOnLand& operator=(const RasterOnLand&) = delete;

  /// Says how much land has no data, and what it takes. Refuses a raster that misses the land.
  void report(const scenario::RasterField& field, const mesh::Mesh& mesh,
              const Notify& notify) const;

  [[nodiscard]] std::vector<double> values(std::size_t band, std::span<const Point> points);

 private:
  enum class Origin { data, shore, elsewhere };
  [[nodiscard]] Origin origin(std::size_t band, Point point, Point place) const;

  geo::Raster raster_;
  std::optional<double> fallback_;
  bool is_smooth_;
  std::vector<geo::ShoreStrip> strips_;  ///< [band], if there is a fallback to tell them from
  std::vector<Point> last_points_;       ///< each band of a stack is asked for at the same ones
  std::vector<Point> last_places_;
};

}  // namespace skerry::setup
