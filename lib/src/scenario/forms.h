// The general forms in which a process (src/processes) describes itself: local transitions, fluxes,
// kernels and impulses. The engines read these plain values, never sections or keys.
#pragma once

#include "geo/crs.h"
#include "scenario/prices.h"
#include "support/distribution.h"
#include "support/place.h"
#include "support/point.h"

#include <skerry/model/process.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace skerry::scenario {

/// One or two coordinates, or none in a well-mixed domain.
struct Position {
  std::vector<double> coordinates;
  Place place;
  std::optional<geo::Crs> crs = {};  ///< the system that its file declares
  /// The middle of all the points in its file, if any. It helps to infer their coordinate system.
  std::optional<Point> middle_of_file = {};
  bool is_on_mesh = false;  ///< declared to be in the mesh's own coordinates
};

/// The half-open interval [from, to).
struct Period {
  double from = 0;
  double to = HUGE_VAL;
  /// Both ends of the period of an action that is not taken.
  static constexpr double called_off = 1e12;
  [[nodiscard]] bool contains(double time) const { return time >= from && time < to; }
  friend bool operator==(const Period&, const Period&) = default;
};

/// The area that a row of data refers to. With nothing set, it is the whole domain.
struct Region {
  enum class Plot { none, circle, rectangle };
  Setting zone = {};
  Setting island = {};  ///< its number, as in results
  std::optional<Position> at = {};
  Plot plot = Plot::none;             ///< centred on `at`
  std::array<double, 2> extent = {};  ///< of the plot, along x and y
};

// Local transitions and impulses. Those of the model itself are in model/transitions.h.

/// An impulse that adds `count` animals, spread over a circle.
struct Release {
  std::size_t species;
  double count;
  Position at;
  double radius;
  double time;
  std::optional<double> age = {};     ///< by default, the species' age distribution
  bool has_automatic_radius = false;  ///< `radius` is then 0 until the mesh is known
};

/// In one night, a trap catches an animal at distance r with probability g0 exp(-r² / 2 sigma²).
struct Trap {
  std::string name;
  Position at;
  double g0 = 0;
  double sigma = 0;
  std::optional<double> nights = {};  ///< by default, all of its period
  std::optional<double> from = {};    ///< by default, its control's
  std::optional<double> to = {};      ///< by default, when its nights are over
};

/// Animals that are known to have been taken.
struct Catch {
  double time;
  double count;
  std::size_t region;  ///< an index into its control's `regions`
};

/// An impulse that scales the densities of some species to a total that a fit has found. It holds
/// after any known catches of its time.
struct KnownTotal {
  std::vector<std::size_t> species;
  double time;
  double count = 0;
  double caught = 0;  ///< the sum of those catches
};

/// A way of taking or finding animals, and how the animals differ in their response to it. An
/// animal keeps these traits for life, and does not pass them on.
struct Method {
  std::string name;
  double variation = 0;  ///< the coefficient of variation of a gamma factor on each animal's hazard
  double never = 0;      ///< the share of the animals that it cannot take
  double become_shy = 0;  ///< the share of its would-be removals that leave an animal so
  std::array<Setting, 3> typed = {};  ///< those three, where they were given

  [[nodiscard]] bool has_traits() const { return variation != 0 || never != 0 || become_shy != 0; }
};

/// Lines that are flown or walked.
struct Tracks {
  Setting file;
  double swath = 0;  ///< the width that they cover; 0 if they only carry devices
  /// The standard deviation of the home range within which an animal meets the swath. By default it
  /// is that of the species' individuals, or else 0.
  std::optional<double> sigma = {};
  std::shared_ptr<const std::vector<std::vector<Point>>> lines = {};  ///< on the map, once laid out
};

/// Stops a control when it has caught nothing for a while.
struct StoppingRule {
  double length;
  bool counts_nights;  ///< `length` is in trap nights, and not in time
};

/// Sets a control's traps only round the places at which another control takes or finds an animal.
struct Response {
  Setting after;  ///< that control's name
  double radius = 0;
  double delay = 0;
};

/// A removal of one species, with a tally of the animals taken and their cost. A Rate, a Quota and
/// traps are local transitions; a Fraction and known catches are impulses. A section that names
/// several species makes one of these for each, and they share its traps, bait and stopping rule.
struct Control {
  enum class Kind { rate, quota, fraction, traps, catches };
  std::string name;
  Place place = {};
  std::size_t species = 0;
  Setting zones;
  Period period;
  Kind kind = Kind::rate;
  Setting rate;       ///< the formula of a Rate, or of a Fraction that varies
  double amount = 0;  ///< animals per unit time, or the fraction
  double every = 0;   ///< the time between repeats of a fraction or traps; 0 for none
  std::vector<Trap> traps = {};
  double night = 0;  ///< the length of one night (24 h) in units of time
  std::vector<Catch> catches = {};
  std::vector<Region> regions = {};
  std::size_t member = 0;  ///< its position among the species of its section
  /// Whether parameters set its From or its If, so that another run of the scenario may differ.
  bool has_variable_start = false;
  /// [year] The factor on the hazards of its traps, if their g0 varies with the Years.
  std::vector<double> catchability = {};
  bool has_listed_checks = false;  ///< each of `traps` is then the time between two checks
  double last_recorded_catch = 0;  ///< its time, if Observations record this control's catches

  std::optional<std::size_t> method = {};  ///< an index into RunConfig::methods
  bool removes = true;                     ///< if false, it only finds animals
  std::optional<Tracks> tracks = {};
  double half_life = HUGE_VAL;  ///< of a Rate, from the start of its period
  double doses = HUGE_VAL;      ///< the lethal doses of bait on each unit of area

  /// The distance between devices that are laid out on the map; 0 for Sites. Until they are laid
  /// out, `traps` holds one that has their common values.
  double spacing = 0;
  double capacity = HUGE_VAL;  ///< of each trap
  double check_interval = 0;   ///< 0 if the traps are emptied only when they are taken up
  double bycatch = 0;          ///< the nightly probability that something else closes a trap
  /// Each replicate draws these for all the traps, which otherwise have the medians.
  std::optional<Distribution> uncertain_g0 = {};
  std::optional<Distribution> uncertain_sigma = {};
  std::optional<StoppingRule> until = {};
  std::optional<Response> response = {};

  PerItem money = {};
  PerItem person_days = {};
  double hectares = 0;    ///< treated in one pass
  double kilometres = 0;  ///< of its tracks

  [[nodiscard]] double year() const { return 365.25 * night; }
  [[nodiscard]] double catchability_at(double time) const {
    const auto index = static_cast<std::size_t>(catchability.empty() ? 0 : time / year());
    return catchability.empty() ? 1 : catchability[std::min(index, catchability.size() - 1)];
  }
  [[nodiscard]] bool is_single_fraction() const { return kind == Kind::fraction && every == 0; }
  [[nodiscard]] bool has_swath() const { return tracks && tracks->swath != 0; }
  [[nodiscard]] bool can_close() const { return capacity != HUGE_VAL || bycatch != 0; }
  [[nodiscard]] bool has_varying_fraction() const {
    return kind == Kind::fraction && !rate.value.empty();
  }
};

/// Transitions between the age classes of one species, with their births and deaths.
struct Ages {
  struct Group {
    std::size_t species;  ///< the group's own index among the model's species
    Setting share;        ///< the weight of an animal, as a formula of age
  };

  std::size_t species = 0;
  Place place = {};
  double oldest = 0;
  double width = 0;         ///< of a class
  bool has_cohorts = true;  ///< if false, animals move up a class at the rate 1 / width
  Setting fertility = {};
  Setting mortality = {};
  Setting distribution = {};  ///< empty for the stable age distribution
  std::vector<Group> groups = {};
  bool has_automatic_width = false;  ///< if true, `width` is an upper bound until set-up refines it

  /// The number of age classes, not counting the last, which holds all ages from `oldest` on.
  [[nodiscard]] std::size_t classes() const {
    return static_cast<std::size_t>(std::ceil(oldest / width - 1e-9));
  }
};

// Fluxes.

/// The flux -d g ∇(u / g) + w u, with g the preference and w the drift plus the taxis. Any of the
/// formulas may be empty.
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

/// A boundary flux across the coast. A section makes one of these for each species that it names.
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

/// An interface flux across a cut in the mesh, proportional to the jump in density.
struct Fence {
  std::string name;
  Setting line;  ///< either this or `zone`
  Setting zone;
  std::vector<bool> stops;  ///< [species]
  Period period;
  double permeability = 0;  ///< flux for each unit of the jump in density: length / time
  double cost = 0;          ///< paid once
};

/// A user's own term in one species' weak form.
struct WeakFormTerm {
  Place place;
  std::size_t species;
  std::vector<Setting> coefficients;
  CellIntegral integral;
};

// Kernels.

enum class Kernel { gaussian, exponential };

/// Each animal jumps at `rate` to a destination that is drawn from the dispersal kernel.
struct Jump {
  std::string name;
  Place place;
  std::size_t species = 0;
  Setting rate;
  Kernel kernel = Kernel::gaussian;
  double scale = 0;
  bool is_lost_at_sea = true;  ///< if false, a jump that would end at sea is not made
  bool flies = false;          ///< if true, jumps cross fences
};

}  // namespace skerry::scenario
