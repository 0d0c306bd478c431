// What a scenario says besides its mesh and its equations: what is done and when, how it is
// stepped, and what is recorded. The solver sees these plain values, and nothing of the file.
#pragma once

#include <skerry/geo/crs.h>
#include <skerry/model/model.h>
#include <skerry/support/place.h>

#include <cmath>
#include <memory>

namespace skerry::scenario {

enum class DomainKind { mesh, coastline, rectangle, interval, point };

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

/// A section that names several species makes one of these for each.
struct Shore {
  std::string name;
  Place place;
  std::size_t species = 0;
  Setting boundary = {};  ///< tagged lines; empty for all the shore
  Setting where = {};     ///< may be empty, like the next two
  Setting inflow = {};    ///< animals / (length x time)
  Setting loss = {};      ///< length / time
  bool is_lethal = false;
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
  std::optional<int> digits;  ///< of the numbers in frames; empty for all
  bool geotiff = false;
  Setting pixel_size;                        ///< empty for half a typical cell
  std::optional<double> checkpoint_seconds;  ///< empty for `auto`
  std::vector<Probe> probes;
  std::vector<double> presence;  ///< [species]; 0 for the default
};

struct Protocol {
  Place place;  ///< of the whole scenario
  std::shared_ptr<const Model> stated_model;
  DomainKind domain = DomainKind::point;
  std::vector<Release> releases = {};
  std::vector<Control> controls = {};
  std::vector<Fence> fences = {};
  std::vector<Shore> shores = {};
  std::vector<double> thresholds = {};  ///< [species]; 0 for none
  Time time = {};
  Output output = {};

  [[nodiscard]] const Model& model() const { return *stated_model; }
  [[nodiscard]] std::size_t species() const { return model().species.size(); }
  /// Whether the domain is a real coast, and no Shape.
  [[nodiscard]] bool has_coast() const {
    return domain == DomainKind::mesh || domain == DomainKind::coastline;
  }
  /// Whether it is integrated as ordinary differential equations, with no splitting.
  [[nodiscard]] bool is_well_mixed() const {
    return domain == DomainKind::point && time.scheme == Scheme::strang;
  }
};

}  // namespace skerry::scenario
