#include <skerry/study/geography.h>

#include <skerry/geo/raster.h>
#include <skerry/mesh/topology.h>

#include <fmt/format.h>
#include <boost/container_hash/hash.hpp>

#include <mutex>
#include <unordered_map>

namespace skerry::study {
namespace {

class Atlas {
 public:
  Atlas(const mesh::Mesh& mesh, const std::vector<scenario::RasterField>& rasters,
        const Notify& notify)
      : crs_(mesh.crs), sea_(mesh::shore(mesh, false)) {
    const Box box = bounding_box(mesh.nodes);
    for (const scenario::RasterField& field : rasters) {
      const geo::Raster raster = blame(field.file.place, [&] {
        return geo::Raster(field.file.value, crs_, box, notify, mesh.file_defaults);
      });
      const auto gaps = std::ranges::count_if(raster.sample(mesh.nodes), is_missing);
      if (gaps == std::ssize(mesh.nodes)) {
        refuse(field.file.place, field.file.value +
                                     " has no data over the land. Check its coordinate system, and "
                                     "that it is of this island.");
      }
      if (gaps > 0) {
        notify(fmt::format("The raster {} has no data at {} of {} nodes; they take {}.", field.name,
                           gaps, mesh.nodes.size(),
                           field.fallback
                               ? fmt::to_string(*field.fallback)
                               : "the nearest value. For another, write FILE else VALUE"));
      }
      rasters_.emplace(field.name, std::pair(raster, field.fallback));
    }
  }

  std::vector<double> values(const std::string& name, std::span<const Point> points) {
    const std::scoped_lock lock(mutex_);
    std::vector<Point> places(points.begin(), points.end());
    std::vector<double> result;
    result.reserve(points.size());
    if (const auto found = rasters_.find(name); found != rasters_.end()) {
      const auto& [raster, fallback] = found->second;
      for (const auto& sample : raster.sample(std::move(places)))
        result.push_back(is_missing(sample) ? fallback.value_or(sample.value) : sample.value);
      return result;
    }
    if (crs_ && (name == "lon" || name == "lat"))
      geo::Transform(*crs_, geo::Crs::lon_lat())(places);
    for (const Point p : places)
      result.push_back(name == "coast"                ? distance_to_sea(p)
                       : name == "x" || name == "lon" ? p.x
                                                      : p.y);
    return result;
  }

 private:
  /// A shore and a raster's edge never agree to the pixel.
  static bool is_missing(const geo::Raster::Sample& sample) { return sample.gap > 1.5; }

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
  std::map<std::string, std::pair<geo::Raster, std::optional<double>>> rasters_;
};

}  // namespace

solver::Geography geography_of(const mesh::Mesh& mesh,
                               const std::vector<scenario::RasterField>& rasters,
                               const Notify& notify) {
  return [atlas = std::make_shared<Atlas>(mesh, rasters, notify)](const std::string& name,
                                                                  std::span<const Point> points) {
    return atlas->values(name, points);
  };
}

}  // namespace skerry::study
