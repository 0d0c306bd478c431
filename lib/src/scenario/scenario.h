// One scenario as plain values. What needs the mesh, such as zones and formulas, is still text.
#pragma once

#include "geo/island.h"
#include "geo/raster_file.h"
#include "model/equations.h"
#include "scenario/document.h"
#include "scenario/event_numbers.h"
#include "scenario/fit_input.h"
#include "scenario/planning.h"
#include "support/diagnostics.h"
#include "support/units.h"

namespace skerry::scenario {

struct Domain {
  using Kind = DomainKind;
  Kind kind = Kind::point;
  Setting file;
  geo::IslandRequest island;
  Point extent;
  double cell_size = 0;
  std::optional<double> metres_per_unit;  ///< of a coast, or of a mesh with a coordinate system
  /// All that it is made from: each key in order, with absolute paths, and the files that those
  /// name.
  std::vector<std::pair<std::string, Setting>> settings;
  std::vector<fs::path> files;
};

struct Zone {
  Setting name;
  Setting where;  ///< empty for a zone of the mesh
  model::Settings parameters;
};

struct RasterField {
  std::string name;
  Place place;
  geo::RasterRequest source;
  std::vector<std::string> variables = {};  ///< the name of each band, for formulas
  std::optional<double> fallback = {};      ///< where there is no data; the nearest data if empty
  bool is_smooth = false;                   ///< though it has only whole numbers
};

struct Scenario {
  /// With every default filled in and every path absolute.
  Section document;
  std::vector<fs::path> data_files;
  Diagnostics notes;  ///< on what was assumed in reading them

  bool states_time_zone = false;

  Domain domain;
  model::Statement statement;
  std::vector<RasterField> rasters;
  std::vector<Zone> zones;
  /// Its numbers that are formulas of parameters are NaN, until `numbers` assigns them.
  RunConfig config;
  /// What the sections of a user's own processes were turned into, for the provenance of results.
  std::string user_forms;
  EventNumbers numbers;
  FitInput fit_input;
  Planning planning;

  /// With lon and lat among its names, if the mesh has them.
  [[nodiscard]] model::Statement statement_on(bool georeferenced) const;

  /// A map with no unit of its own is taken to be in kilometres.
  [[nodiscard]] Unit unit_of_length() const {
    return {Unit::Of::length, domain.metres_per_unit.value_or(kilometre.size)};
  }
  [[nodiscard]] Unit unit_of_time() const {
    return {Unit::Of::time, 365.25 / statement.calendar.year()};
  }

  [[nodiscard]] const Model& model() const { return statement.model; }
  [[nodiscard]] std::size_t species() const { return statement.model.species.size(); }
};

/// Refuses what is wrong whatever the mesh.
Scenario interpret(const Section& document);

/// The position among `zones` of the one that `name` means. A scenario's dashes and spaces are
/// plain, and the mesh's may not be.
int find_zone(const Setting& name, const std::vector<std::string>& zones);

/// Which of `zones` are in a list with commas, or `all`. A name with a comma may be in quotes.
std::vector<bool> zones_in(const Setting& list, const std::vector<std::string>& zones);

}  // namespace skerry::scenario
