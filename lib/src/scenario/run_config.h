// What a scenario says besides its mesh and its equations: what is done and when, how it is
// stepped, and what is recorded. The solver sees these plain values, and nothing of the file.
#pragma once

#include <skerry/model/model.h>
#include "geo/crs.h"
#include "support/distribution.h"
#include "support/place.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

namespace skerry::scenario {

enum class DomainKind { mesh, coastline, rectangle, interval, point };

/// One or two coordinates, or none on a point.
struct Position {
  std::vector<double> coordinates;
  Place place;
  std::optional<geo::Crs> crs = {};  ///< that its file declares
  /// Only if it is from a file: the middle of all its points, which shows what system they are in.
  std::optional<Point> middle_of_file = {};
  bool is_on_mesh = false;  ///< it is said to be in the mesh's own coordinates
};

struct Release {
  std::size_t species;
  double count;
  Position at;
  double radius;
  double time;
  std::optional<double> age = {};     ///< by default, the species' usual ages
  bool has_automatic_radius = false;  ///< `radius` is then 0 until the mesh is known
};

/// From `from` up to, but without, `to`.
struct Period {
  double from = 0;
  double to = HUGE_VAL;
  /// Both ends of the period of an action that is not taken.
  static constexpr double called_off = 1e12;
  [[nodiscard]] bool contains(double time) const { return time >= from && time < to; }
};

/// In one night it catches an animal at the distance r with the chance g0 exp(-r² / 2 sigma²).
struct Trap {
  std::string name;
  Position at;
  double g0 = 0;
  double sigma = 0;
  std::optional<double> nights = {};  ///< by default, all of its period
  std::optional<double> from = {};    ///< by default, its control's
  std::optional<double> to = {};      ///< by default, when its nights are over
};

/// Some of the land, as a row of data names it. With nothing set, it is all of it.
struct Region {
  enum class Plot { none, circle, rectangle };
  Setting zone = {};
  Setting island = {};  ///< its number, as in results
  std::optional<Position> at = {};
  Plot plot = Plot::none;             ///< round `at`
  std::array<double, 2> extent = {};  ///< of the plot, along x and y
};

/// Animals that are known to have been taken.
struct Catch {
  double time;
  double count;
  std::size_t region;  ///< among its control's
};

struct Control {
  enum class Kind { rate, quota, fraction, traps, catches };
  std::string name;
  Place place = {};
  std::size_t species = 0;
  Setting zones;
  Period period;
  Kind kind = Kind::rate;
  Setting rate;
  double amount = 0;  ///< animals a year, or the fraction
  double every = 0;   ///< between the repeats of a fraction or of traps; 0 for none
  double cost = 0;    ///< for each animal removed
  double cost_per_year = 0;
  std::vector<Trap> traps = {};
  double night = 0;           ///< its length, in the unit of time
  double cost_per_night = 0;  ///< for each trap
  std::vector<Catch> catches = {};
  std::vector<Region> regions = {};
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

/// What steers one species besides diffusion. Any of the formulas may be empty.
struct Movement {
  struct Taxis {
    std::size_t attractant;
    Setting sensitivity;  ///< the velocity for each unit of the attractant's gradient
  };

  std::size_t species = 0;
  Setting preference = {};
  std::array<Setting, 2> drift = {};  ///< east and north
  std::vector<Taxis> taxis = {};
};

enum class Kernel { gaussian, exponential };

struct Jump {
  std::string name;
  Place place;
  std::size_t species = 0;
  Setting rate;
  Kernel kernel = Kernel::gaussian;
  double scale = 0;
  bool is_lost_at_sea = true;  ///< or else such a jump is not made
  bool flies = false;          ///< over fences
};

struct Ages {
  struct Group {
    std::size_t species;  ///< the place that it has among them
    Setting share;        ///< of the animals of each age
  };

  std::size_t species = 0;
  Place place = {};
  double oldest = 0;
  double width = 0;         ///< of a class
  bool has_cohorts = true;  ///< or else animals pass on at the rate 1 / width
  Setting fertility = {};
  Setting mortality = {};
  Setting distribution = {};  ///< empty for the stable one
  std::vector<Group> groups = {};
  bool has_automatic_width = false;  ///< `width` is then the widest until it has been tried

  /// Before the last, which gathers all from `oldest` on.
  [[nodiscard]] std::size_t classes() const {
    return static_cast<std::size_t>(std::ceil(oldest / width - 1e-9));
  }
};

/// A search that has found nothing.
struct Survey {
  Control devices;                        ///< its traps, and its `zones` where a survivor may be
  std::vector<std::size_t> species = {};  ///< that they find alike; the first is theirs
  std::optional<double> prior = {};       ///< of absence; by default the chance of eradication
};

struct Chance {
  /// A species that is simulated as individuals.
  struct Individuals {
    std::size_t species;
    Setting deaths;         ///< for each animal; empty if the model's transitions give them
    double home_range = 0;  ///< 0 for none
  };
  /// A parameter that is drawn afresh for each year.
  struct Yearly {
    Setting parameter;
    Distribution distribution;
  };

  Place place = {};
  std::size_t replicates = 0;  ///< 0 if there is no such section, and no Posterior
  std::uint64_t seed = 0;
  bool has_poisson_start = false;
  std::optional<double> step = {};  ///< empty for `auto`
  double map_cell = 0;              ///< 0 for the default
  double from = 0;                  ///< until this time, all species are densities
  double year = 1;                  ///< in the unit of time
  std::vector<Individuals> individuals = {};
  std::vector<Yearly> years = {};

  [[nodiscard]] bool has_individuals(std::size_t s) const {
    return std::ranges::count(individuals, s, &Individuals::species) > 0;
  }
};

enum class Scheme { strang, lie };

struct Time {
  double end = 0;
  std::optional<double> step;  ///< empty for `auto`
  double tolerance = 0;
  Scheme scheme = Scheme::strang;
};

/// The widest age class up to `most` that is 1, 2 or 5 times a power of ten, so that seasons and
/// usual steps fit it. If a fixed step is shorter, it is cut to a whole number of those.
double round_class_width(double most, const Time& time);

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

/// A time at which a Trace is shown the state.
struct ObservationTime {
  /// Among the events of that time. A count sees a release or a cull, and comes before its own
  /// catch.
  enum class Turn { first, of_a_count, last };
  double time;
  Turn turn = Turn::of_a_count;
};

struct RunConfig {
  Place place;  ///< of the whole scenario
  std::shared_ptr<const Model> stated_model;
  DomainKind domain = DomainKind::point;
  std::vector<Release> releases = {};
  std::vector<Control> controls = {};
  std::vector<Fence> fences = {};
  std::vector<Shore> shores = {};
  std::vector<Movement> movements = {};
  std::vector<Jump> jumps = {};
  std::vector<Ages> ages = {};
  std::vector<Survey> surveys = {};
  Chance chance = {};
  std::vector<double> thresholds = {};  ///< [species]; 0 for none
  Time time = {};
  Output output = {};
  std::vector<ObservationTime> observation_times = {};  ///< in order

  [[nodiscard]] const Model& model() const { return *stated_model; }
  [[nodiscard]] std::size_t species() const { return model().species.size(); }
  /// Whether the domain is a real coast, and no Shape.
  [[nodiscard]] bool has_coast() const {
    return domain == DomainKind::mesh || domain == DomainKind::coastline;
  }
  /// Whether it is integrated as ordinary differential equations, with no splitting.
  [[nodiscard]] bool is_well_mixed() const {
    return domain == DomainKind::point && time.scheme == Scheme::strang && ages.empty();
  }
  /// With no formula, if the species has no section.
  [[nodiscard]] Movement movement_of(std::size_t s) const {
    const auto found = std::ranges::find(movements, s, &Movement::species);
    return found != movements.end() ? *found : Movement{s};
  }
  [[nodiscard]] bool has_traps() const {
    return std::ranges::count(controls, Control::Kind::traps, &Control::kind) > 0;
  }
  [[nodiscard]] bool has_jumps(std::size_t s) const {
    return std::ranges::count(jumps, s, &Jump::species) > 0;
  }
  /// The species' place in `ages`, if it has one.
  [[nodiscard]] std::optional<std::size_t> ages_of(std::size_t s) const {
    const auto found = std::ranges::find(ages, s, &Ages::species);
    return found != ages.end() ? std::optional<std::size_t>(found - ages.begin()) : std::nullopt;
  }
  /// The species that `s` is an age group of, or else `s` itself.
  [[nodiscard]] std::size_t species_of_group(std::size_t s) const {
    for (const Ages& entry : ages) {
      if (std::ranges::count(entry.groups, s, &Ages::Group::species) > 0) return entry.species;
    }
    return s;
  }
};

}  // namespace skerry::scenario
