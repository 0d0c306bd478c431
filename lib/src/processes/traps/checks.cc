#include "processes/traps/checks.h"

#include "scenario/sites.h"
#include "scenario/tables/times.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::processes {
namespace {

struct Check {
  Place place;
  double time;
  double start;  ///< NaN if the row does not give it
};

std::map<std::string, std::size_t> stations_by_name(const std::vector<Trap>& stations) {
  std::map<std::string, std::size_t> by_name;
  for (const Trap& station : stations) {
    if (station.name.empty())
      refuse(station.at.place,
             "this station has no name, by which the Checks could find it. Give it one, or name "
             "the column with the key Name.");
    if (const auto [other, is_new] = by_name.emplace(site_key(station.name), by_name.size());
        !is_new)
      refuse(
          station.at.place,
          fmt::format("the station {} is also in {}. With Checks, give each station one row.",
                      quote(station.name), list_of_rows({&stations[other->second].at.place, 1})));
  }
  return by_name;
}

/// [station] Its checks, in order of time.
std::vector<std::vector<Check>> read_checks_of(const SectionReader& section,
                                               const std::vector<Trap>& stations,
                                               Scenario& scenario) {
  TableKind kind{limits::sites, "Give Checked every instead.", kind_of_sites().headings};
  TableReader reader(TableReader::read_file(section, "Checks", kind, scenario), scenario);
  reader.explain("for", "the checks of " + section.place().key);
  const DataTable& table = reader.table();
  const std::optional<std::size_t> site = column_of_site_names(reader);
  if (!site) refuse(table.source(), "has no column that names the stations. Head it `station`.");
  reader.use(*site, "station");
  std::vector<double> starts(table.rows(), NAN);
  if (const auto set = reader.usual({"start", "from", "dateset", "setdate", "set"}))
    starts = times_in(reader, *set, {"start", "head that column `start`"}).values;
  std::vector<double> nights(table.rows(),
                             to_number(section.optional("Nights").value).value_or(NAN));
  if (const auto own = reader.usual({"nights", "trapnights", "nightsset", "trapdays"}))
    nights = reader.numbers({reader.heading(*own), table.source()}, "nights", one_day);
  const std::optional<Times> times = find_times(reader, {"check", "head that column `date`"}, true);
  if (!times) refuse(table.source(), "has no column with the dates of the checks. Head it `date`.");
  reader.rule_out(
      "whether the trap was working",
      {"status", "state", "open", "closed", "active", "operational", "working"},
      "give the checks of a closed trap 0 in a column `nights`, and rename this column");
  reader.finish();

  const std::map<std::string, std::size_t> by_name = stations_by_name(stations);
  std::vector<std::vector<Check>> checks(stations.size());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto station = by_name.find(site_key(table.cell(row, *site)));
    if (station == by_name.end())
      refuse(table.place(row),
             quote(table.cell(row, *site)) +
                 " is not among the Sites. Correct the name, or add the station.");
    const double time = times->values[row];
    if (std::isnan(time)) refuse(table.place(row), "this check has no date. Give it one.");
    if (nights[row] < 0 || starts[row] > time)
      refuse(table.place(row), "this trap is checked before it is set. Correct the row.");
    checks[station->second].push_back({table.place(row), time,
                                       std::isnan(starts[row])
                                           ? time - nights[row] * scenario.config.year / 365.25
                                           : starts[row]});
  }
  for (std::vector<Check>& own : checks) std::ranges::stable_sort(own, {}, &Check::time);
  return checks;
}

}  // namespace

std::vector<Trap> traps_between_checks(const SectionReader& section,
                                       const std::vector<Trap>& stations, Scenario& scenario) {
  for (const char* key : {"Every", "Checked every", "Visit"})
    section.forbid(key, "the Checks say when the traps were visited. Remove this.");
  const double night = scenario.config.year / 365.25;
  const std::vector<std::vector<Check>> checks = read_checks_of(section, stations, scenario);
  std::vector<Trap> traps;
  std::vector<Place> unchecked;
  for (std::size_t k = 0; k < stations.size(); ++k) {
    if (checks[k].empty()) unchecked.push_back(stations[k].at.place);
    std::optional<double> last = stations[k].from;
    for (const Check& check : checks[k]) {
      if (&check != &checks[k].front() && check.time == last)
        refuse(check.place, "this station has another check at the same time. Remove one.");
      if ((last && std::fmin(check.start, check.time) < *last - night / 2) ||
          check.time > stations[k].to.value_or(HUGE_VAL) + night)
        refuse(check.place,
               "these nights begin before the station's start or its previous check, or lie after "
               "its end. Correct the dates.");
      // With no other word of its start, a station's first row is the day on which it was set.
      const double from = std::fmax(check.start, last.value_or(std::fmin(check.start, check.time)));
      last = check.time;
      if (!(from < check.time)) continue;
      Trap& trap = traps.emplace_back(stations[k]);
      trap.nights.reset();
      trap.from = from;
      trap.to = check.time;
    }
  }
  if (traps.empty())
    refuse(section.find("Checks")->setting.place,
           "no station is checked twice, so it is not known how long any was set. Give a column of "
           "the nights before each check.");
  if (!unchecked.empty())
    scenario.notes.push_back(warning_at({unchecked.front().file},
                                        "stations that are never checked are left out: {}.",
                                        list_of_rows(unchecked)));
  return traps;
}

}  // namespace skerry::processes
