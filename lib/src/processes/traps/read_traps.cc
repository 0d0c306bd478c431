#include "processes/traps/trap_periods.h"
#include "scenario/sites.h"
#include "scenario/tables/numbers.h"
#include "support/text.h"

#include <fmt/format.h>
#include "processes/process.h"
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

class TrapReader {
 public:
  /// Returns the Control in a run configuration that holds the traps.
  using Home = std::function<Control&(RunConfig&)>;

  /// Reads everything except the dates.
  TrapReader(const SectionReader& section, Scenario& scenario, Home home)
      : section_(section), scenario_(scenario), sites_(section, scenario), home_(std::move(home)) {
    const Row names = sites_.names();
    for (std::size_t k = 0; k < sites_.size(); ++k)
      traps_.push_back({names[k], sites_.positions()[k]});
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
    std::vector<Trap> dated;
    for (const TrapPeriod& period : read_trap_periods(sites_, traps_)) {
      dated.push_back(traps_[period.site]);
      dated.back().from = period.from;
      dated.back().to = period.to;
    }
    traps_ = std::move(dated);
  }

  /// A survey always counts as made at the End, so its dates only give the number of nights.
  void count_nights_from_dates() {
    read_dates();
    refuse_doubled_traps(sites_, traps_, {});
    for (Trap& trap : traps_) {
      if (!trap.from || !trap.to) section_.required("Nights", "30");
      trap.nights = (*trap.to - *trap.from) / night();
      trap.from = trap.to = std::nullopt;
    }
  }

  /// Moves the traps into the run configuration.
  void finish() {
    refuse_doubled_traps(sites_, traps_, to_number(section_.optional("Nights").value));
    sites_.reader.finish();
    for (std::size_t k = 0; k < traps_.size(); ++k) {
      if (traps_[k].name.empty()) traps_[k].name = std::to_string(k + 1);
    }
    Control& control = home_(scenario_.config);
    control.kind = Control::Kind::traps;
    control.night = night();
    control.traps = std::move(traps_);
    for (const auto& key : keys_) {
      scenario_.numbers.add(key.first, EventNumbers::Range::non_negative, scenario_.statement,
                            scenario_.config, [home = home_, key](RunConfig& config, double value) {
                              for (Trap& trap : home(config).traps)
                                key.second(trap, value, key.first.place);
                            });
    }
  }

 private:
  [[nodiscard]] double night() const { return scenario_.statement.calendar.year() / 365.25; }

  /// Reads a value from its column now, or leaves its key for finish(). The value is optional if
  /// `example` is empty. `put_for` is told whether the numbers are bare, that is, without a unit.
  void read(const SiteValue& value, const std::string& example,
            const std::function<Put(bool)>& put_for) {
    if (const std::optional<Setting> source = sites_.source_of(value)) {
      const auto column = sites_.reader.named(source->value);
      const Put put = put_for(column && !unit_of(sites_.reader.table(), *column));
      const std::vector<double> numbers = sites_.numbers(*source, value);
      for (std::size_t k = 0; k < numbers.size(); ++k)
        put(traps_[k], numbers[k], traps_[k].at.place);
      return;
    }
    if (!example.empty()) section_.required(value.key, example);
    if (const Entry* const entry = section_.find(value.key))
      keys_.emplace_back(entry->setting,
                         put_for(!entry->has_unit && to_number(entry->setting.value)));
  }

  const SectionReader& section_;
  Scenario& scenario_;
  Sites sites_;
  Home home_;
  std::vector<Trap> traps_;
  std::vector<std::pair<Setting, Put>> keys_;
};

}  // namespace

void read_traps(const SectionReader& section, Scenario& scenario) {
  require(scenario.domain.kind, Form::traps, section.find("Sites")->setting.place);
  if (lower_case(section.optional("Zones", "all").value) != "all")
    section.forbid("Zones", "traps catch round their Sites, in any zone. Remove this.");
  TrapReader reader(section, scenario,
                    [k = scenario.config.controls.size() - 1](RunConfig& config) -> Control& {
                      return config.controls[k];
                    });
  reader.read_dates();
  reader.finish();
}

void read_devices(const SectionReader& section, Scenario& scenario) {
  TrapReader reader(section, scenario,
                    [k = scenario.config.surveys.size() - 1](RunConfig& config) -> Control& {
                      return config.surveys[k].devices;
                    });
  if (!reader.has_nights()) reader.count_nights_from_dates();
  reader.finish();
}

}  // namespace skerry::processes
