// One scenario as plain values. What needs the mesh, such as zones and formulas, is still text.
#pragma once

#include "geo/island.h"
#include "geo/raster_file.h"
#include "mesh/size_limit.h"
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
  double cell_size = 0;  ///< 0 for a Mesh, a point, or an automatic size that is not yet chosen
  bool has_automatic_cells = false;
  int coarsenings = 0;  ///< how often the mesh is coarsened before it is graded
  std::vector<mesh::SizeLimit> grading;
  bool refines_borders = false;   ///< whether the edges that leave a zone's border are halved
  bool follows_outlines = false;  ///< whether the cells are fitted to each Where and fence
  std::optional<double> metres_per_unit;  ///< of a coast, or of a mesh with a coordinate system
  /// The inputs that determine the mesh: its keys in order, with absolute paths, and their files.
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
  std::optional<double> fallback = {};      ///< fills gaps; if empty, the nearest data do
  bool is_smooth = false;                   ///< interpolate even if all values are integers
};

struct Scenario {
  /// The resolved document, with every default filled in and every path absolute.
  Section document;
  std::vector<fs::path> data_files;
  Diagnostics notes;  ///< the assumptions made in reading the scenario and its data

  bool states_time_zone = false;

  Domain domain;
  model::Statement statement;
  std::vector<RasterField> rasters;
  std::vector<Zone> zones;
  /// Numbers that are formulas of parameters are NaN here, until `numbers` assigns them.
  RunConfig config;
  /// The forms of user-defined processes as text, for the provenance of results.
  std::string user_forms;
  EventNumbers numbers;
  FitInput fit_input;
  Planning planning;

  /// Returns `statement`, with lon and lat added as variables if the mesh is georeferenced.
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

/// Reads a document into a Scenario, and makes every check that does not need the mesh.
Scenario interpret(const Section& document);

/// Returns the index of `name` in `zones`, ignoring typographic variants of dashes and spaces.
int find_zone(const Setting& name, const std::vector<std::string>& zones);

/// [zone] Whether it is in a comma-separated list, or the list is `all`. Names may be quoted.
std::vector<bool> zones_in(const Setting& list, const std::vector<std::string>& zones);

}  // namespace skerry::scenario
