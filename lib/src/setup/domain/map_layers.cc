#include "setup/domain/map_layers.h"

#include "setup/domain/raster_field.h"
#include "solver/cell_means.h"

#include <boost/container_hash/hash.hpp>

#include <mutex>
#include <unordered_map>

namespace skerry::setup {
namespace {

class MapLayers {
 public:
  MapLayers(const Outline& land, const mesh::Mesh* mesh,
            const std::vector<scenario::RasterField>& rasters, const Notify& notify)
      : crs_(land.frame.crs), sea_(land.sea) {
    for (const scenario::RasterField& field : rasters) {
      const auto raster = std::make_shared<RasterOnLand>(field, land, notify);
      if (mesh != nullptr) raster->report(field, *mesh, notify);
      for (std::size_t band = 0; band < field.variables.size(); ++band)
        bands_[field.variables[band]] = {raster, band};
    }
  }

  std::vector<double> values(const std::string& name, std::span<const Point> points) {
    if (name == "x" || name == "y" || std::ranges::count(solver::box_variables, name) > 0) {
      std::vector<double> result;
      result.reserve(points.size());
      for (const Point p : points) result.push_back(name.front() == 'x' ? p.x : p.y);
      return result;
    }
    // Results are cached, because each stage of each run asks for the same few lists of points.
    const std::string_view bytes(reinterpret_cast<const char*>(points.data()), points.size_bytes());
    const Request request{name, points.size(), std::hash<std::string_view>()(bytes)};
    const std::scoped_lock lock(mutex_);
    if (const auto found = answers_.find(request); found != answers_.end()) return found->second;
    remembered_ += points.size() + 16;
    if (remembered_ > most_remembered) {
      answers_.clear();
      remembered_ = points.size();
    }
    return answers_[request] = look_up(name, points);
  }

 private:
  /// The key of the cache: the variable's name, and the number and the hash of the points.
  using Request = std::tuple<std::string, std::size_t, std::size_t>;
  static constexpr std::size_t most_remembered = 8'000'000;  ///< the cache's capacity, in values

  std::vector<double> look_up(const std::string& name, std::span<const Point> points) {
    if (const auto found = bands_.find(name); found != bands_.end())
      return found->second.first->values(found->second.second, points);
    std::vector<Point> places(points.begin(), points.end());
    std::vector<double> result;
    result.reserve(points.size());
    if (crs_ && (name == "lon" || name == "lat"))
      geo::Transform(*crs_, geo::Crs::lon_lat())(places);
    for (const Point p : places)
      result.push_back(name == "coast" ? distance_to_sea(p) : name == "lon" ? p.x : p.y);
    return result;
  }

  double distance_to_sea(Point p) {
    const auto [entry, added] = known_distances_.try_emplace({p.x, p.y}, 0);
    if (added) entry->second = sea_.nearest(p).distance;
    return entry->second;
  }

  std::mutex mutex_;
  std::map<Request, std::vector<double>> answers_;
  std::size_t remembered_ = 0;
  std::optional<geo::Crs> crs_;
  geo::SegmentIndex sea_;
  std::unordered_map<std::pair<double, double>, double, boost::hash<std::pair<double, double>>>
      known_distances_;
  std::map<std::string, std::pair<std::shared_ptr<RasterOnLand>, std::size_t>> bands_;
};

}  // namespace

solver::MapVariables map_variables_of(const Outline& land, const mesh::Mesh* mesh,
                                      const std::vector<scenario::RasterField>& rasters,
                                      const Notify& notify) {
  return [layers = std::make_shared<MapLayers>(land, mesh, rasters, notify)](
             const std::string& name, std::span<const Point> points) {
    return layers->values(name, points);
  };
}

}  // namespace skerry::setup
