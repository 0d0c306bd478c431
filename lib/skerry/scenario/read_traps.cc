#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sites.h>
#include <skerry/support/csv.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

using Range = EventNumbers::Range;

class TrapReader {
 public:
  /// Where a protocol keeps the traps.
  using Home = std::function<Control&(Protocol&)>;

  TrapReader(const SectionReader& section, Scenario& scenario, Home home)
      : section_(section), scenario_(scenario), sites_(section, scenario), home_(std::move(home)) {
    Control& control = home_(scenario.protocol);
    control.kind = Control::Kind::traps;
    control.night = scenario.statement.calendar.year() / 365.25;
    const std::vector<Setting> names = sites_.column({"name", "site", "id", "trap"});
    for (std::size_t k = 0; k < sites_.positions().size(); ++k) {
      const std::string own = names.empty() ? "" : squeeze(names[k].value);
      traps().push_back({own.empty() ? std::to_string(k + 1) : own, sites_.positions()[k]});
    }
  }

  /// From the key or from a column. With no `example`, both may be missing.
  template <class Put>
  void read(const std::string& key, const Row& names, const std::string& example, Put put) {
    const std::vector<Setting> column = column_for(key, names, sites_, section_, scenario_);
    if (!column.empty()) {
      const std::vector<double> numbers = column_numbers(column, sites_.separator());
      for (std::size_t k = 0; k < numbers.size(); ++k) {
        if (numbers[k] < 0)
          refuse(column[k].place, quote(column[k].value) + " is negative. Give 0 or more.");
        put(traps()[k], numbers[k], column[k].place);
      }
      return;
    }
    const Setting text = example.empty() ? section_.optional(key) : section_.required(key, example);
    if (text.value.empty()) return;
    scenario_.numbers.add(
        text, Range::non_negative, scenario_.statement, scenario_.protocol,
        [home = home_, put, place = text.place](Protocol& protocol, double value) {
          for (Trap& trap : home(protocol).traps) put(trap, value, place);
        });
  }

  /// A column `year` stands for the whole of that year.
  void read_dates() {
    const std::vector<Setting> years = sites_.column({"year"});
    const std::vector<Setting> starts = sites_.column({"from", "start", "date", "time"});
    const std::vector<Setting> ends = sites_.column({"to", "end"});
    const std::vector<double> from = times_of(starts.empty() ? years : starts);
    const std::vector<double> to = times_of(ends, true);
    for (std::size_t k = 0; k < traps().size(); ++k) {
      Trap& trap = traps()[k];
      if (!from.empty()) trap.from = from[k];
      if (starts.empty() && !years.empty()) trap.to = from[k] + scenario_.statement.calendar.year();
      if (to.empty() || std::isnan(to[k])) continue;
      trap.to = to[k];
      if (!from.empty() && to[k] <= from[k])
        refuse(
            ends[k].place,
            "the trap is taken up no later than it is set. Give the morning after its last night.");
    }
  }

 private:
  std::vector<Trap>& traps() { return home_(scenario_.protocol).traps; }

  [[nodiscard]] std::vector<double> times_of(const std::vector<Setting>& column,
                                             bool may_lack = false) const {
    if (column.empty()) return {};
    for (const Setting& value : column) {
      if (!may_lack && is_missing(value.value))
        refuse(value.place, "this trap has no time. Give it one, or remove the row.");
    }
    std::vector<double> times =
        column_times(column, sites_.separator(), scenario_.statement.calendar);
    read_as_years(times, scenario_);
    return times;
  }

  const SectionReader& section_;
  Scenario& scenario_;
  Sites sites_;
  Home home_;
};

void read_catching(TrapReader& reader, const std::string& usual_nights) {
  reader.read("g0", {"g0"}, "0.05", [](Trap& trap, double g0, const Place& place) {
    trap.g0 = g0;
    if (g0 >= 1)
      refuse(place, "g0 is a chance in one night, and must be below 1. Write 5% as 0.05.");
  });
  reader.read("Sigma", {"sigma"}, "0.3", [](Trap& trap, double sigma, const Place& place) {
    trap.sigma = sigma;
    if (sigma == 0) refuse(place, "a trap with no reach catches nothing. Give more than 0.");
  });
  reader.read("Nights", {"nights", "tnights", "trap nights", "trap_nights"}, usual_nights,
              [](Trap& trap, double nights, const Place& /*place*/) { trap.nights = nights; });
}

}  // namespace

void read_traps(const SectionReader& section, Scenario& scenario) {
  if (scenario.domain.kind == DomainKind::point || scenario.domain.kind == DomainKind::interval)
    section.forbid("Sites",
                   "traps need a map with two dimensions. Give the Rate at which they catch.");
  section.forbid("Zones", "traps catch round their Sites, in any zone. Remove this.");
  TrapReader reader(section, scenario,
                    [k = scenario.protocol.controls.size() - 1](Protocol& protocol) -> Control& {
                      return protocol.controls[k];
                    });
  read_catching(reader, "");
  reader.read_dates();
}

void read_devices(const SectionReader& section, Scenario& scenario) {
  TrapReader reader(section, scenario,
                    [k = scenario.protocol.surveys.size() - 1](Protocol& protocol) -> Control& {
                      return protocol.surveys[k].devices;
                    });
  read_catching(reader, "30");
}

}  // namespace skerry::scenario
