#include "processes/traps/trap_periods.h"

#include "geo/gis_file.h"
#include "scenario/tables/dates_in_columns.h"
#include "scenario/tables/times.h"
#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>
#include <utility>
#include "processes/process.h"

namespace skerry::processes {
namespace {

/// A kind of time that a table of traps may give (start, end or visit), and how to find its column.
struct Moment {
  std::string key;
  TimeRole role;
  Row plain_headings;  ///< accepted whatever the column holds
  Row headings;        ///< accepted if the column holds dates; may also have the word "date"
};

const Moment start = {"Start",
                      {"start", "set Start = {}"},
                      {"from", "start"},
                      {"from", "start", "starttime", "deploymentstart", "begin", "set", "setup",
                       "installed", "install", "installation", "deployed", "deploy", "deployment"}};
const Moment end = {
    "End",
    {"end", "set End = {}"},
    {"to", "end"},
    {"to", "end", "endtime", "deploymentend", "until", "stop", "finish", "retrieval", "retrieved",
     "removed", "removal", "takenup", "lifted", "collected"}};
const Moment visit_moment = {"Visit",
                             {"visit", "set Visit = {}"},
                             {},
                             {"visit", "visited", "check", "checked", "service", "serviced"}};

std::optional<Times> times_of_moment(const Moment& moment, Sites& sites) {
  TableReader& reader = sites.reader;
  if (const Entry* const entry = sites.section().find(moment.key))
    return times_from(reader, entry->setting, moment.role);
  std::vector<std::size_t> columns = reader.unused();
  std::erase_if(columns, [&](std::size_t column) {
    Row words = words_of(reader.heading(column));
    std::erase(words, "date");
    return !tells_when(reader.table(), column) ||
           std::ranges::count(moment.headings, fmt::to_string(fmt::join(words, ""))) == 0;
  });
  const auto column = columns.size() == 1 ? columns.front() : reader.usual(moment.plain_headings);
  return column ? std::optional(times_in(reader, *column, moment.role)) : std::nullopt;
}

void require_all(const std::optional<Times>& times, const Sites& sites,
                 const std::string& problem) {
  for (std::size_t site = 0; times && site < sites.size(); ++site) {
    if (std::isnan(times->values[site])) refuse(sites.reader.table().place(site), problem);
  }
}

/// The rows that are visits to one trap at one position, in order of time.
struct Visits {
  std::string name;
  std::vector<std::size_t> rows = {};
};

/// Whether two positions are the same to within GPS error.
bool are_one_place(const Position& a, const Position& b, const Scenario& scenario) {
  constexpr double gps_error = 50;  // m, under trees
  const Point p{a.coordinates[0], a.coordinates[1]};
  // Without a coordinate system, large coordinates are assumed to be metres of a national grid.
  const double metres = a.crs           ? a.crs->unit_in_metres()
                        : norm(p) > 1e4 ? 1
                                        : scenario.unit_of_length().size;
  return metres * distance(p, {b.coordinates[0], b.coordinates[1]}) < gps_error;
}

/// Whether the names identify traps, as opposed to records or areas.
bool have_own_names(const Sites& sites, const std::vector<Trap>& traps) {
  std::set<std::string> names;
  for (const Trap& trap : traps) names.insert(trap.name);
  return sites.names_devices() && !names.contains("") && names.size() < traps.size();
}

/// Groups the rows by trap: by name and approximate position, or without names by exact position. A
/// trap that is set again with a new start counts as another trap.
std::vector<Visits> visits_by_trap(const Sites& sites, const std::vector<Trap>& traps,
                                   const std::vector<double>& times,
                                   const std::optional<Times>& from) {
  const bool are_named = have_own_names(sites, traps);
  std::vector<std::size_t> order(traps.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return times[k]; });
  std::map<std::pair<std::string, std::vector<double>>, std::vector<std::size_t>> namesakes;
  std::vector<Visits> groups;
  for (const std::size_t k : order) {
    const std::string name = are_named ? traps[k].name : "";
    auto& known = namesakes[{name, are_named ? std::vector<double>() : traps[k].at.coordinates}];
    const auto same = std::find_if(known.rbegin(), known.rend(), [&](std::size_t group) {
      const std::size_t first = groups[group].rows.front();
      const bool is_set_anew = from && std::abs(from->values[k] - from->values[first]) > 0;
      // Simultaneous visits at different positions must be to different traps.
      const std::size_t last = groups[group].rows.back();
      const bool is_elsewhere =
          times[last] == times[k] && traps[last].at.coordinates != traps[k].at.coordinates;
      return !is_set_anew && !is_elsewhere &&
             are_one_place(traps[first].at, traps[k].at, sites.reader.scenario());
    });
    const std::size_t group = same != known.rend() ? *same : groups.size();
    if (group == groups.size()) {
      known.push_back(group);
      groups.push_back({name});
    }
    groups[group].rows.push_back(k);
  }
  std::ranges::sort(groups, {}, [](const Visits& visits) { return std::ranges::min(visits.rows); });
  return groups;
}

/// Returns the median time between successive visits to a trap, or nothing if no trap is visited
/// twice. Rows within an hour of each other count as one visit.
std::optional<double> usual_interval(const std::vector<Visits>& groups,
                                     const std::vector<double>& times, double hour) {
  std::vector<double> gaps;
  for (const auto& [name, rows] : groups) {
    for (std::size_t k = 1; k < rows.size(); ++k) {
      if (const double gap = times[rows[k]] - times[rows[k - 1]]; gap > hour) gaps.push_back(gap);
    }
  }
  if (gaps.empty()) return std::nullopt;
  const auto middle = gaps.begin() + std::ssize(gaps) / 2;
  std::ranges::nth_element(gaps, middle);
  return *middle;
}

/// A trap is active from its start or its first visit until its end. Without an end, it is assumed
/// to be rebaited at its last visit, and stays active for one more `interval` or until it is moved.
std::vector<TrapPeriod> periods_of_visits(const std::vector<Visits>& groups,
                                          const std::vector<Trap>& traps,
                                          const std::vector<double>& visits, double interval,
                                          const std::optional<Times>& from,
                                          const std::optional<Times>& to) {
  const auto start_of = [&](const Visits& group) {
    return std::fmin(visits[group.rows.front()], from ? from->values[group.rows.front()] : NAN);
  };
  std::map<std::string, std::set<double>> starts;
  for (const Visits& group : groups) starts[group.name].insert(start_of(group));
  std::vector<TrapPeriod> periods;
  for (const Visits& group : groups) {
    periods.push_back({group.rows.front(), start_of(group)});
    for (const std::size_t k : group.rows) {
      const Trap& last = traps[periods.back().site];
      if (last.g0 == traps[k].g0 && last.sigma == traps[k].sigma) continue;
      periods.back().to = visits[k];
      periods.push_back({k, visits[k]});
    }
    const double last_visit = visits[group.rows.back()];
    const std::set<double>& own = starts[group.name];
    const auto moved =
        group.name.empty()
            ? own.end()
            : own.upper_bound(std::max(start_of(group), std::nextafter(last_visit, -HUGE_VAL)));
    // If the log gives several starts for a trap, it is inactive from a last visit to the next.
    const bool is_closed = from && !group.name.empty() && own.size() > 1;
    const double taken_up = to ? to->values[group.rows.back()] : NAN;
    periods.back().to = !std::isnan(taken_up) ? std::max(taken_up, last_visit)
                        : is_closed           ? last_visit
                        : moved != own.end()  ? std::min(*moved, last_visit + interval)
                                              : last_visit + interval;
  }
  return periods;
}

/// Ignores the time of a GPX waypoint, which is when it was marked, not when the trap was set.
void pass_over_waypoint_times(Sites& sites) {
  const auto time = sites.reader.usual({"time"});
  if (!time || geo::extension_of(sites.reader.table().source().file) != ".gpx") return;
  const SectionReader& section = sites.section();
  if (section.find("Start") != nullptr) return;
  if (section.find("From") == nullptr)
    refuse(section.place(),
           "the waypoints have a `time`, which is when they were marked. Say when the traps are "
           "set: with From, or with `set Start = time`.");
  sites.reader.use(*time, "ignored");
}

}  // namespace

std::vector<TrapPeriod> read_trap_periods(Sites& sites, const std::vector<Trap>& traps) {
  TableReader& reader = sites.reader;
  const Calendar& calendar = reader.scenario().statement.calendar;
  const bool has_nights = traps.front().nights || sites.section().find("Nights") != nullptr;
  pass_over_waypoint_times(sites);
  std::optional<Times> from = times_of_moment(start, sites);
  const std::optional<Times> to = times_of_moment(end, sites);
  const std::optional<Times> visits = times_of_moment(visit_moment, sites);
  // A plain date is the start, but several dates for a trap without nights are read as visits.
  std::optional<Times> dates;
  if (!visits && (!from || (!has_nights && reader.usual({"date"}))))
    dates = find_times(reader, {"date", start.role.naming}, false);
  reader.rule_out(
      "a date of the traps",
      [&reader, has_dates = from || dates || visits](std::size_t column) {
        return tells_when(reader.table(), column) ||
               (!has_dates && has_word(reader.heading(column),
                                       {"start", "end", "from", "until", "year", "month"}));
      },
      "name it with the key that fits, which is Start, End or Visit; for a time when the traps did "
      "not work, give a column of their nights");
  for (const auto* times : {&std::as_const(dates), &visits})
    require_all(*times, sites, "this trap has no time. Give it one, or remove the row.");

  if (!has_nights && (visits || (dates && !dates->are_years && (from || !to)))) {
    const std::vector<double>& times = (visits ? visits : dates)->values;
    const std::vector<Visits> groups = visits_by_trap(sites, traps, times, from);
    if (const auto interval = usual_interval(groups, times, calendar.year() / 365.25 / 24)) {
      reader.explain(
          "each row is a visit",
          fmt::format("to {} trap(s), each of which works for {:.3g} days after its last",
                      groups.size(), *interval * 365.25 / calendar.year()));
      return periods_of_visits(groups, traps, times, *interval, from, to);
    }
  }
  if (dates && !from && !to && !has_nights)
    reader.rule_out(
        "the outcome of a visit, though no trap has two rows",
        {"strikes", "catch", "catches", "caught", "captures", "rebaited", "sprung"},
        "name the column that tells the traps apart with the key Name, or give their Nights");
  if (visits && !traps.front().nights && !from)
    refuse(reader.table().source(),
           "has dates of visits, but does not show how long the traps were set. Give a column of "
           "the nights before each visit, or of when each trap was set; or several visits and no "
           "Nights.");
  if (!from) from = std::exchange(dates, {});
  require_all(from, sites, "this trap has no time. Give it one, or remove the row.");
  require_all(
      to, sites,
      "this trap has no end, as the others do. Give it one; for a trap that stays, any time "
      "after the End of the run.");
  if (from && to) require_known_zones(reader, *from, *to);
  std::vector<TrapPeriod> periods;
  for (std::size_t k = 0; k < traps.size(); ++k) {
    TrapPeriod& period = periods.emplace_back(TrapPeriod{k});
    if (from) period.from = from->values[k];
    if (to || visits) period.to = (to ? to : visits)->values[k];
    if (!period.to && from && from->are_years && sites.section().find("Start") == nullptr)
      period.to = *period.from + calendar.year();
    if (!from && visits) period.from = *period.to - *traps[k].nights * calendar.year() / 365.25;
    if (from && period.to && *period.to <= *period.from)
      refuse(
          reader.table().place(k),
          "the trap is taken up no later than it is set. Give the morning after its last night.");
  }
  return periods;
}

void refuse_doubled_traps(const Sites& sites, const std::vector<Trap>& traps,
                          std::optional<double> nights) {
  const double night = sites.reader.scenario().statement.calendar.year() / 365.25;
  const bool has_nights = sites.section().find("Nights") != nullptr;
  std::vector<const Trap*> order;
  for (const Trap& trap : traps) {
    // A row whose own nights are spread over a period may share that period with other rows.
    if (!trap.name.empty() && !(trap.nights && (trap.to || !trap.from))) order.push_back(&trap);
  }
  const auto identity = [](const Trap* trap) { return std::tie(trap->name, trap->at.coordinates); };
  std::ranges::stable_sort(order, [&](const Trap* a, const Trap* b) {
    return std::pair(identity(a), a->from) < std::pair(identity(b), b->from);
  });
  for (std::size_t k = 1; k < order.size(); ++k) {
    const Trap& first = *order[k - 1];
    const Trap& second = *order[k];
    const double length = first.nights ? *first.nights : has_nights ? nights.value_or(0) : HUGE_VAL;
    // Allow half a night of overlap: a trap that is taken up in the morning may be reset that day.
    const double until = first.to.value_or(first.from.value_or(0) + length * night) - 0.5 * night;
    if (identity(&first) == identity(&second) &&
        (first.from == second.from || *second.from < until))
      refuse(
          second.at.place,
          fmt::format("the trap {} is here at the same time as in {}, and would count twice. Give "
                      "it one row for each period; or, for a row at each visit, a column of dates "
                      "and no Nights. Two traps in one place need two names.",
                      quote(second.name), list_of_rows({&first.at.place, 1})));
  }
}

}  // namespace skerry::processes
