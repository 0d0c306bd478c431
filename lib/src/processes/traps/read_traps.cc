#include "processes/traps/trap_periods.h"
#include "scenario/sites.h"
#include "scenario/tables/numbers.h"
#include "support/text.h"

#include <fmt/format.h>
#include <regex>
#include "processes/process.h"
#include "processes/tracks/tracks.h"
#include "processes/traps/checks.h"
#include "processes/traps/read_traps.h"

namespace skerry::processes {
namespace {

/// Limits on sigma, in metres. It is over 5 m for mice and under 10 km even for bears and wolves,
/// so a bare number (one without a unit) outside the bare limits is probably in the wrong unit.
constexpr double widest_sigma = 15'000;
constexpr double widest_bare_sigma = 5'000;
constexpr double narrowest_bare_sigma = 1;

/// Checks a value and stores it in a trap.
using Put = std::function<void(Trap&, double, const Place&)>;

void put_g0(Trap& trap, double g0, const Place& place) {
  trap.g0 = g0;
  if (g0 >= 1) refuse(place, "g0 is a chance in one night, and must be below 1. Write 5% as 0.05.");
}

/// `metres` is the map's unit of length in metres, if it is known.
Put put_sigma(std::optional<double> metres, bool is_bare) {
  return [=](Trap& trap, double sigma, const Place& place) {
    trap.sigma = sigma;
    if (sigma == 0) refuse(place, "a trap with no reach catches nothing. Give more than 0.");
    const double size = sigma * metres.value_or(NAN);
    if (size > (is_bare ? widest_bare_sigma : widest_sigma))
      refuse(place,
             fmt::format("a sigma of {:g} km is wider than a home range. If it is in metres, write "
                         "`{:g} m`, or head its column `sigma (m)`. With the unit `km`, up to {:g} "
                         "km is accepted.",
                         size / 1000, size / 1000, widest_sigma / 1000));
    if (is_bare && size < narrowest_bare_sigma && *metres < 1000)
      refuse(place,
             fmt::format("on this mesh, that is a sigma of {:g} m. Give its unit, as in `{:g} km`.",
                         size, sigma));
  };
}

/// Whether a key's value is a distribution, such as lognormal(-3, 0.2), and not a formula.
bool is_distribution(const Setting& text) {
  static const std::regex name(R"((log ?)?(normal|uniform) ?\()", std::regex::icase);
  return std::regex_search(text.value, name, std::regex_constants::match_continuous);
}

/// Reads the devices of a table of Sites. For a Spacing, it reads one that stands for them all.
class TrapReader {
 public:
  /// Returns the Control in a run configuration that holds the traps.
  using Home = std::function<Control&(RunConfig&)>;

  /// Reads everything except the dates.
  TrapReader(const SectionReader& section, SectionSpecies species, Scenario& scenario, Home home)
      : section_(section), species_(species), scenario_(scenario), home_(std::move(home)) {
    if (section.find("Spacing") != nullptr) {
      read_spacing();
    } else {
      read_sites();
    }
    read({"g0", {"g0"}, {"g0"}}, "0.05", [](bool /*is_bare*/) { return put_g0; });
    read({"Sigma", {"sigma"}, {"sigma"}, scenario.unit_of_length()}, "300 m",
         [&](bool is_bare) { return put_sigma(scenario.domain.metres_per_unit, is_bare); });
    read({"Nights",
          {"nights", "tnights", "trapnights", "nnights", "nonights", "numnights", "numberofnights",
           "noofnights", "nightsset", "cameranights", "trapdays", "cameradays", "usage"},
          {"night", "nights", "days", "effort", "duration", "hours", "noches", "esfuerzo", "nuits",
           "occasions", "weeks", "months", "ctn", "exposure", "tn"},
          one_day},
         "", [](bool /*is_bare*/) {
           return [](Trap& trap, double nights, const Place& /*place*/) { trap.nights = nights; };
         });
  }

  [[nodiscard]] bool has_nights() const {
    return traps_.front().nights || section_.find("Nights") != nullptr;
  }

  void read_dates() {
    if (!sites_) return;
    std::vector<Trap> dated;
    for (const TrapPeriod& period : read_trap_periods(*sites_, traps_)) {
      dated.push_back(traps_[period.site]);
      dated.back().from = period.from;
      dated.back().to = period.to;
    }
    traps_ = std::move(dated);
    if (section_.find("Checks") == nullptr) return;
    traps_ = traps_between_checks(section_, traps_, scenario_);
    home_(scenario_.config).has_listed_checks = true;
  }

  /// A survey counts as made at one time, so the dates of its sites only give their nights.
  void count_nights_from_dates() {
    read_dates();
    if (sites_) refuse_doubled_traps(*sites_, traps_, {});
    for (Trap& trap : traps_) {
      if (!trap.from || !trap.to) section_.required("Nights", "30");
      trap.nights = (*trap.to - *trap.from) / night();
      trap.from = trap.to = std::nullopt;
    }
  }

  /// Moves the traps into the run configuration.
  void finish() {
    if (sites_) {
      refuse_doubled_traps(*sites_, traps_, to_number(section_.optional("Nights").value));
      sites_->reader.finish();
    }
    for (std::size_t k = 0; k < traps_.size(); ++k) {
      if (traps_[k].name.empty()) traps_[k].name = std::to_string(k + 1);
    }
    Control& control = home_(scenario_.config);
    control.kind = Control::Kind::traps;
    control.night = night();
    control.traps = std::move(traps_);
    for (const SharedValue& key : keys_) {
      const std::size_t formula = scenario_.numbers.formulas().size();
      scenario_.numbers.add(key.text, EventNumbers::Range::non_negative, scenario_.statement,
                            scenario_.config, [home = home_, key](RunConfig& config, double value) {
                              for (Trap& trap : home(config).traps)
                                key.put(trap, value, key.text.place);
                            });
      if (key.name == "g0" && section_.kind() == "Control") allow_years(formula, key.text.place);
    }
  }

 private:
  /// A key that gives one value for all the traps.
  struct SharedValue {
    std::string name;
    Setting text;
    Put put;
  };

  /// A year multiplies the hazards by its g0, divided by that of a usual year.
  void allow_years(std::size_t formula, const Place& place) {
    scenario_.numbers.allow_years(
        formula, [home = home_, place](RunConfig& config, const std::vector<double>& factors) {
          std::vector<double>& catchability = home(config).catchability = factors;
          for (double& factor : catchability) {
            if (!std::isfinite(factor))
              refuse(place,
                     "this is 0 in a usual year. In Parameters, give the Years' parameter its "
                     "usual value.");
            factor = std::max(factor, 0.0);
          }
        });
  }

  [[nodiscard]] double night() const { return scenario_.statement.calendar.year() / 365.25; }

  void read_sites() {
    for (const char* key : {"Tracks", "Swath"})
      section_.forbid(key, "these devices stand at their Sites. Remove this, or give a Spacing.");
    const Row names = sites_.emplace(section_, scenario_).names();
    for (std::size_t k = 0; k < sites_->size(); ++k)
      traps_.push_back({names[k], sites_->positions()[k]});
  }

  void read_spacing() {
    forbid_keys_of_sites(section_);
    section_.forbid("Swath", "devices reach as far as their Sigma says. Remove this.");
    const Setting spacing = section_.required("Spacing", "100 m");
    traps_.push_back({"", {{}, spacing.place}});
    home_(scenario_.config).tracks = read_tracks(section_, scenario_);
    scenario_.numbers.add(
        spacing, EventNumbers::Range::positive, scenario_.statement, scenario_.config,
        [home = home_](RunConfig& config, double value) { home(config).spacing = value; },
        EventNumbers::Derivative::none);
  }

  /// Gives every device the median, and leaves the draws to the replicates.
  void read_uncertain(const std::string& key, const Setting& text, const Put& put) {
    const Distribution distribution = read_distribution(text);
    if (!(distribution.quantile(0.05) > 0) || (key == "g0" && !(distribution.quantile(0.95) < 1)))
      refuse(text.place,
             "over a twentieth of this distribution is impossible: g0 lies between 0 and 1, and "
             "Sigma above 0. A lognormal takes the mean and the deviation of the logarithm.");
    Control& control = home_(scenario_.config);
    (key == "g0" ? control.uncertain_g0 : control.uncertain_sigma) = distribution;
    for (Trap& trap : traps_) put(trap, distribution.quantile(0.5), text.place);
  }

  /// Reads a value from its column now, or leaves its key for finish(). The value is optional if
  /// `example` is empty. `put_for` is told whether the numbers are bare, that is, without a unit.
  void read(const SiteValue& value, const std::string& example,
            const std::function<Put(bool)>& put_for) {
    if (const std::optional<Setting> source = sites_ ? sites_->source_of(value) : std::nullopt) {
      const Setting own = species_.own(*source);
      const auto column = sites_->reader.named(own.value);
      const Put put = put_for(column && !unit_of(sites_->reader.table(), *column));
      const std::vector<double> numbers = sites_->numbers(own, value);
      for (std::size_t k = 0; k < numbers.size(); ++k)
        put(traps_[k], numbers[k], traps_[k].at.place);
      return;
    }
    if (!example.empty()) section_.required(value.key, example);
    const Entry* const entry = section_.find(value.key);
    if (entry == nullptr) return;
    const Setting text = example.empty() ? entry->setting : species_.own(entry->setting);
    if (!example.empty() && is_distribution(text))
      return read_uncertain(value.key, text, put_for(!entry->has_unit));
    keys_.push_back({value.key, text, put_for(!entry->has_unit && to_number(text.value))});
  }

  const SectionReader& section_;
  SectionSpecies species_;
  Scenario& scenario_;
  std::optional<Sites> sites_;
  Home home_;
  std::vector<Trap> traps_;
  std::vector<SharedValue> keys_;
};

}  // namespace

void read_traps(const SectionReader& section, SectionSpecies species, Scenario& scenario) {
  const Entry& action = section.exactly_one({"Sites", "Spacing"});
  require(scenario.domain.kind, Form::traps, action.setting.place);
  if (action.key == "Sites" && lower_case(section.optional("Zones", "all").value) != "all")
    section.forbid("Zones", "traps catch round their Sites, in any zone. Remove this.");
  TrapReader reader(section, species, scenario,
                    [k = scenario.config.controls.size() - 1](RunConfig& config) -> Control& {
                      return config.controls[k];
                    });
  reader.read_dates();
  reader.finish();
}

void read_devices(const SectionReader& section, Scenario& scenario) {
  TrapReader reader(section, {}, scenario,
                    [k = scenario.config.surveys.size() - 1](RunConfig& config) -> Control& {
                      return config.surveys[k].devices;
                    });
  if (!reader.has_nights()) reader.count_nights_from_dates();
  reader.finish();
}

}  // namespace skerry::processes
