#include <skerry/study/map_layers.h>

#include <skerry/mesh/topology.h>
#include <skerry/study/raster_field.h>

#include <boost/container_hash/hash.hpp>

#include <mutex>
#include <unordered_map>

namespace skerry::study {
namespace {

class MapLayers {
 public:
  MapLayers(const mesh::Mesh& mesh, const std::vector<scenario::RasterField>& rasters,
            const Notify& notify)
      : crs_(mesh.crs), sea_(mesh::shore(mesh, false)) {
    for (const scenario::RasterField& field : rasters) {
      const auto raster = std::make_shared<RasterOnLand>(field, mesh, notify);
      for (std::size_t band = 0; band < field.variables.size(); ++band)
        bands_[field.variables[band]] = {raster, band};
    }
  }

  std::vector<double> values(const std::string& name, std::span<const Point> points) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = bands_.find(name); found != bands_.end())
      return found->second.first->values(found->second.second, points);
    std::vector<Point> places(points.begin(), points.end());
    std::vector<double> result;
    result.reserve(points.size());
    if (crs_ && (name == "lon" || name == "lat"))
      geo::Transform(*crs_, geo::Crs::lon_lat())(places);
    for (const Point p : places)
      result.push_back(name == "coast"                ? distance_to_sea(p)
                       : name == "x" || name == "lon" ? p.x
                                                      : p.y);
    return result;
  }

 private:
  double distance_to_sea(Point p) {
    const auto [entry, added] = known_distances_.try_emplace({p.x, p.y}, 0);
    if (added) entry->second = sea_.nearest(p).distance;
    return entry->second;
  }

  std::mutex mutex_;
  std::optional<geo::Crs> crs_;
  geo::SegmentIndex sea_;
  std::unordered_map<std::pair<double, double>, double, boost::hash<std::pair<double, double>>>
      known_distances_;
  std::map<std::string, std::pair<std::shared_ptr<RasterOnLand>, std::size_t>> bands_;
};

}  // namespace

solver::MapVariables map_variables_of(const mesh::Mesh& mesh,
                                      const std::vector<scenario::RasterField>& rasters,
                                      const Notify& notify) {
  return [layers = std::make_shared<MapLayers>(mesh, rasters, notify)](
             const std::string& name, std::span<const Point> points) {
    return layers->values(name, points);
  };
}

}  // namespace skerry::study
