// One scenario as plain values. What needs the mesh, such as zones and formulas, is still text.
#pragma once

#include <skerry/geo/island.h>
#include <skerry/geo/raster_file.h>
#include <skerry/model/equations.h>
#include <skerry/scenario/document.h>

namespace skerry::scenario {

struct Domain {
  enum class Kind { mesh, coastline, rectangle, interval, point };
  Kind kind = Kind::point;
  Setting file;
  geo::IslandRequest island;
  Point extent;
  double cell_size = 0;
};

struct Zone {
  Setting name;
  Setting where;  ///< empty for a zone of the mesh
  model::Settings parameters;
};

/// One or two coordinates, or none on a point.
struct Position {
  std::vector<double> coordinates;
  Place place;
  std::optional<geo::Crs> crs = {};  ///< that its file declares
  bool from_file = false;
};

struct Release {
  std::size_t species;
  double count;
  Position at;
  double radius;
  double time;
};

/// From `from` up to, but without, `to`.
struct Period {
  double from = 0;
  double to = HUGE_VAL;
  [[nodiscard]] bool contains(double time) const { return time >= from && time < to; }
};

struct Control {
  enum class Kind { rate, quota, fraction };
  std::string name;
  std::size_t species = 0;
  Setting zones;
  Period period;
  Kind kind = Kind::rate;
  Setting rate;
  double amount = 0;  ///< animals a year, or the fraction
  double every = 0;   ///< between the repeats of a fraction; 0 for none
  double cost = 0;    ///< for each animal removed
  double cost_per_year = 0;
};

struct Fence {
  std::string name;
  Setting line;  ///< either this or `zone`
  Setting zone;
  std::vector<bool> stops;  ///< [species]
  Period period;
  double permeability = 0;  ///< flux for each unit of the jump in density: length / time
  double cost = 0;          ///< once
};

struct RasterField {
  std::string name;
  Place place;
  geo::RasterRequest source;
  std::vector<std::string> variables = {};  ///< the name of each band, for formulas
  std::optional<double> fallback = {};      ///< where there is no data; the nearest data if empty
};

enum class Scheme { strang, lie };

struct Time {
  double end = 0;
  std::optional<double> step;  ///< empty for `auto`
  double tolerance = 0;
  Scheme scheme = Scheme::strang;
};

struct Probe {
  std::string name;
  Position at;
};

struct Output {
  double every = 0;
  bool frames = true;
  bool geotiff = false;
  Setting pixel_size;                        ///< empty for half a typical cell
  std::optional<double> checkpoint_seconds;  ///< empty for `auto`
  std::vector<Probe> probes;
  std::vector<double> presence;  ///< [species]; 0 for the default
};

struct Scenario {
  /// With every default filled in and every path absolute.
  Section document;
  std::vector<fs::path> data_files;
  std::vector<std::string> notes;  ///< on what was assumed in reading them

  Domain domain;
  model::Statement statement;
  std::vector<RasterField> rasters;
  std::vector<Zone> zones;
  std::vector<Release> releases;
  std::vector<Control> controls;
  std::vector<Fence> fences;
  std::vector<double> thresholds;  ///< [species]; 0 for none
  Time time;
  Output output;

  [[nodiscard]] const Model& model() const { return statement.model; }
  [[nodiscard]] std::size_t species() const { return statement.model.species.size(); }
};

/// Refuses what is wrong whatever the mesh.
Scenario interpret(Section document);

/// The position among `zones` of the one that `name` means. A scenario's dashes and spaces are
/// plain, and the mesh's may not be.
int find_zone(const Setting& name, const std::vector<std::string>& zones);

/// Which of `zones` are in a list with commas, or `all`. A name with a comma may be in quotes.
std::vector<bool> zones_in(const Setting& list, const std::vector<std::string>& zones);

}  // namespace skerry::scenario
