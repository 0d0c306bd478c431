// The run configuration: the processes, time stepping and output of a scenario, without its mesh
// and equations. The solver sees only these plain values, never the scenario file.
#pragma once

#include <skerry/model/model.h>
#include "geo/crs.h"
#include "support/distribution.h"
#include "support/place.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include "scenario/forms.h"

namespace skerry::scenario {

enum class DomainKind { mesh, coastline, rectangle, interval, point };

/// A search that has found nothing.
struct Survey {
  Control devices;                        ///< its `zones` are where a survivor may be
  std::vector<std::size_t> species = {};  ///< detected equally; the first is `devices.species`
  std::optional<double> prior = {};       ///< of absence; by default P(eradication)
  std::vector<double> times = {};         ///< of its rounds; empty for one round at the End
  double cost = 0;                        ///< of one round
  double cost_per_night = 0;              ///< of one device

  [[nodiscard]] bool seeks_same_animals(const Survey& other) const {
    return std::ranges::is_permutation(species, other.species) &&
           devices.zones.value == other.devices.zones.value;
  }
  [[nodiscard]] bool is_uncertain() const {
    return devices.uncertain_g0 || devices.uncertain_sigma;
  }
};

/// What the surveys assume when their results are added up.
struct Absence {
  bool is_stated = false;
  Setting risk = {};      ///< the formula of where an animal is likely to be; may be empty
  double reinvasion = 0;  ///< the probability in a year that an animal reaches clear land
  std::optional<double> cost_of_error = {};
  std::size_t new_devices = 10;
};

struct Chance {
  /// A species that is simulated as individuals.
  struct Individuals {
    std::size_t species;
    Setting deaths;         ///< per capita; empty if the model's transitions give them
    double home_range = 0;  ///< 0 for none
  };
  /// A parameter that is drawn afresh for each year.
  struct Yearly {
    Setting parameter;
    Distribution distribution;
  };

  Place place = {};
  std::size_t replicates = 0;  ///< 0 without a Chance or Posterior section
  std::uint64_t seed = 0;
  bool has_poisson_start = false;
  std::optional<double> step = {};  ///< empty for `auto`
  double map_cell = 0;              ///< 0 for the default
  double from = 0;                  ///< before this time, all species are densities
  double fates_from = 0;            ///< the same in a fit
  std::vector<Individuals> individuals = {};
  std::vector<Yearly> years = {};
  Setting target = {};  ///< the zones that must be clear; empty for the treated land
  double females = 1;   ///< their share of the individuals; 1 if the sexes are not told apart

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
  /// The fewest fixed steps between two events. Raising it as the step is shortened refines the
  /// steps within a brief cull too.
  int least_steps = 1;

  /// Changes the step, and `least_steps` in proportion if that is in use.
  void set_step(std::optional<double> length) {
    if (step && length && least_steps > 1)
      least_steps =
          static_cast<int>(std::clamp(std::round(least_steps * *step / *length), 1.0, 1e3));
    step = length;
  }
};

struct Accuracy {
  double error = 0.01;    ///< the relative error allowed in the figures of a run
  double work_limit = 0;  ///< nodes x steps x densities, in the finest run
  bool is_estimated = true;
  bool chooses_tolerance = false;
};

/// Returns the largest class width up to `most` that is 1, 2 or 5 times a power of ten, to fit
/// seasons and usual steps. It is then rounded down to a multiple of a shorter fixed step.
double round_class_width(double most, const Time& time);

struct Probe {
  std::string name;
  Position at;
};

struct Output {
  double every = 0;
  bool frames = true;
  std::optional<int> digits;  ///< significant digits in frames; empty for full precision
  bool geotiff = false;
  Setting pixel_size;                        ///< empty for half a typical cell
  std::optional<double> checkpoint_seconds;  ///< empty for `auto`
  std::vector<Probe> probes;
  std::vector<double> presence;  ///< [species]; 0 for the default
};

/// A time at which the solver reports its state, for an observation or a quadrature node.
struct ObservationTime {
  /// The order relative to other events at the same time. A count (`with_counts`) comes after
  /// releases and culls, but before the known catch of that time.
  enum class Order { first, with_counts, last };
  double time;
  Order turn = Order::with_counts;
};

struct RunConfig {
  Place place;  ///< of the whole scenario
  std::shared_ptr<const Model> stated_model;
  DomainKind domain = DomainKind::point;
  bool has_provisional_cells = false;  ///< a run will choose others, so they need no advice
  double year = 1;                     ///< the length of a year in units of time
  std::vector<Release> releases = {};
  std::vector<Control> controls = {};
  std::vector<KnownTotal> known_totals = {};
  std::vector<Method> methods = {};
  std::vector<Fence> fences = {};
  std::vector<Shore> shores = {};
  std::vector<Movement> movements = {};
  std::vector<WeakFormTerm> weak_form_terms = {};
  std::vector<Jump> jumps = {};
  std::vector<Ages> ages = {};
  std::vector<Survey> surveys = {};
  Absence absence = {};
  Chance chance = {};
  std::vector<double> thresholds = {};  ///< [species]; 0 for none
  Time time = {};
  Accuracy accuracy = {};
  Output output = {};
  std::vector<ObservationTime> observation_times = {};  ///< in order of time

  [[nodiscard]] const Model& model() const { return *stated_model; }
  [[nodiscard]] std::size_t species() const { return model().species.size(); }
  /// Whether the domain comes from a Mesh or a Coastline, as opposed to a Shape.
  [[nodiscard]] bool has_coast() const {
    return domain == DomainKind::mesh || domain == DomainKind::coastline;
  }
  /// Whether the model is integrated as a system of ODEs, without operator splitting.
  [[nodiscard]] bool is_well_mixed() const {
    return domain == DomainKind::point && time.scheme == Scheme::strang && ages.empty() &&
           has_plain_controls();
  }
  [[nodiscard]] bool has_traits(const Control& control) const {
    return control.method && methods[*control.method].has_traits();
  }
  /// Whether the control treats all animals at a node alike, whatever has happened before. Only
  /// such a control is a linear term, which the adjoint, the eigenvalue and the branching equation
  /// need.
  [[nodiscard]] bool is_plain(const Control& control) const {
    return !has_traits(control) && control.removes && !control.has_swath() &&
           control.doses == HUGE_VAL && !control.can_close() && !control.until &&
           !control.response && !control.has_varying_fraction() && !starts_a_response(control);
  }
  [[nodiscard]] bool starts_a_response(const Control& control) const {
    return std::ranges::any_of(controls, [&](const Control& other) {
      return other.response && other.response->after.value == control.name;
    });
  }
  [[nodiscard]] bool has_plain_controls() const {
    return std::ranges::all_of(controls, [&](const Control& control) { return is_plain(control); });
  }
  [[nodiscard]] bool has_plain_controls(std::span<const std::size_t> lineage) const {
    return std::ranges::all_of(controls, [&](const Control& control) {
      return is_plain(control) || std::ranges::count(lineage, control.species) == 0;
    });
  }
  [[nodiscard]] bool has_uncertain_devices() const {
    return std::ranges::any_of(controls, [](const Control& control) {
      return control.uncertain_g0 || control.uncertain_sigma;
    });
  }
  /// The position of a method among those that have traits.
  [[nodiscard]] std::size_t trait_slot(std::size_t method) const {
    return std::ranges::count_if(std::span(methods).first(method), &Method::has_traits);
  }
  /// The first control of the section that control `c` belongs to. It holds what they share.
  [[nodiscard]] std::size_t lead_of(std::size_t c) const { return c - controls[c].member; }
  /// Returns the species' Movement, whose formulas are empty if it has no such section.
  [[nodiscard]] Movement movement_of(std::size_t s) const {
    const auto found = std::ranges::find(movements, s, &Movement::species);
    return found != movements.end() ? *found : Movement{s};
  }
  /// [fence] Whether it stands at this time.
  [[nodiscard]] std::vector<bool> fences_standing(double when) const {
    std::vector<bool> standing;
    for (const Fence& fence : fences) standing.push_back(fence.period.contains(when));
    return standing;
  }

  [[nodiscard]] bool has_traps() const {
    return std::ranges::count(controls, Control::Kind::traps, &Control::kind) > 0;
  }
  [[nodiscard]] bool has_weak_form_terms(std::size_t s) const {
    return std::ranges::count(weak_form_terms, s, &WeakFormTerm::species) > 0;
  }

  [[nodiscard]] bool has_jumps(std::size_t s) const {
    return std::ranges::count(jumps, s, &Jump::species) > 0;
  }
  /// Returns the species' index in `ages`, if it has an age structure.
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
