// Observations that name a Control: a table of what it has caught. workflows/fit/catch_rows.cc
// joins these records to the traps, once those are laid out.
#include "scenario/sections.h"
#include "scenario/sites.h"
#include "scenario/tables/numbers.h"
#include "scenario/tables/times.h"
#include "support/csv.h"
#include "support/diagnostics.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

const Row catch_headings = {"count",   "value",    "catch",  "catches",         "caught",
                            "capture", "captures", "kills",  "individualcount", "animals",
                            "number",  "n",        "removed"};

std::size_t recorded_control(const SectionReader& section, const Scenario& scenario) {
  const std::vector<Control>& controls = scenario.config.controls;
  const Setting name = section.required("Control", "traps");
  Row names;
  for (const Control& control : controls) names.push_back(control.name);
  std::size_t c = look_up(name, names, "control");
  if (std::ranges::count(names, name.value) > 1 || section.find("Species") != nullptr) {
    const Setting species =
        section.required("Species", scenario.model().species[controls[c].species].name);
    while (c < names.size() && names[c] == name.value &&
           controls[c].species != species_named(species, scenario))
      ++c;
    if (c == names.size() || names[c] != name.value)
      refuse(species.place, "the control does not take this species. Name one that it takes.");
  }
  const Control& control = controls[c];
  if (control.kind == Control::Kind::quota || control.kind == Control::Kind::catches)
    refuse(name.place,
           "a Quota takes its number, so its catches say nothing. Name a control with Sites, a "
           "Rate or a Fraction.");
  if (!control.removes)
    refuse(name.place,
           "this control removes nothing. For sightings, give Expected and Error in place of "
           "Control.");
  if (control.until || control.response)
    refuse(name.place,
           "the records say when these traps were set, so they need no rule or response. Describe "
           "the past by its dates, and give the future a Control of its own.");
  if (control.uncertain_g0 || control.uncertain_sigma)
    refuse(name.place,
           "a fit learns g0 and Sigma from the catches. Give each of them a parameter, and that "
           "parameter an Unknown with the distribution as its Prior.");
  for (const Observations& other : scenario.fit_input.observations) {
    if (other.catches && other.catches->control == c)
      refuse(name.place, "other Observations record this control too. Join the two tables.");
  }
  return c;
}

/// [row] With no column of counts, each row is one animal.
std::vector<double> counts_in(TableReader& reader, const SectionReader& section) {
  if (const Setting typed = section.optional("Value"); !typed.value.empty())
    return reader.numbers(typed, "count");
  if (const auto column = reader.usual(catch_headings)) {
    const DataTable& table = reader.table();
    std::vector<double> counts = numbers_in(table, reader.use(*column, "count"));
    if (counts.size() > 4 && std::ranges::adjacent_find(counts, [](double a, double b) {
                               return b != a + 1;
                             }) == counts.end())
      refuse(table.source(), fmt::format("the column {} numbers the rows, and would be read as the "
                                         "catch. If each row is one animal, add `set Value = 1`.",
                                         quote(reader.heading(*column))));
    const bool has_zeros = std::ranges::count(counts, 0) > 0;
    for (std::size_t row = 0; row < counts.size() && !has_zeros; ++row) {
      if (table.cell(row, *column).empty())
        refuse(table.place(row),
               "this count is empty, and the table has no zeros. Write 0 if nothing was caught, or "
               "NA if the catch is not known.");
    }
    return counts;
  }
  reader.explain("count", "none, so each row is one animal");
  reader.rule_out("the number caught",
                  {"count", "catch", "catches", "caught", "captures", "capturas", "kills", "total",
                   "strikes", "result", "outcome", "status"},
                  "add `set Value = {}`, or Select the rows that are animals");
  return std::vector<double>(reader.rows(), 1);
}

/// Sets the time up to which the records are complete, and leaves out the rows after it.
void read_until(const SectionReader& section, Scenario& scenario, CatchRecords& catches) {
  const Control& control = scenario.config.controls[catches.control];
  const double end = scenario.config.time.end;
  const Setting typed = section.optional("Until");
  catches.is_until_stated = !typed.value.empty();
  if (catches.is_until_stated) {
    catches.until = scenario.statement.calendar.time_in_run(typed);
    if (catches.until > end) refuse(typed.place, "this is after the End. Give an earlier time.");
    const std::size_t later = std::erase_if(
        catches.records,
        [&](const CatchRecords::Record& record) { return record.time > catches.until; });
    if (later > 0)
      scenario.notes.push_back(
          warning_at(typed.place, "{} rows come after this time, and are not fitted.", later));
    if (catches.records.empty())
      refuse(typed.place, "this is before the first row. Give a later time.");
    if (catches.implies_zeros) return;
    catches.until = 0;
  }
  for (const CatchRecords::Record& record : catches.records)
    catches.until = std::max(catches.until, record.time);
  if (catches.implies_zeros && control.has_listed_checks) {
    for (const Trap& trap : control.traps)
      catches.until = std::max(catches.until, std::min(trap.to.value(), end));
  }
}

}  // namespace

Observations read_catch_records(const SectionReader& section, Scenario& scenario) {
  for (const char* key : {"Expected", "Error", "Since", "Zone", "Island", "Plot", "Removes",
                          "Removed", "Deployments", "Device", "X", "Y", "CRS"})
    section.forbid(key, "the Control says where and how these animals were caught. Remove this.");
  Observations set{section.name(), section.place(), {"1", section.place()}};
  CatchRecords& catches = set.catches.emplace(CatchRecords{recorded_control(section, scenario)});
  Control& control = scenario.config.controls[catches.control];

  section.required("File", "catches.csv");
  TableKind kind{limits::observations, "Sum them by trap and by check.", kind_of_sites().headings};
  kind.headings.insert(kind.headings.end(), catch_headings.begin(), catch_headings.end());
  TableReader reader(section, "File", kind, scenario);
  require_one_species(reader);
  const DataTable& table = reader.table();
  const bool has_traps = control.kind == Control::Kind::traps;
  if (!has_traps) section.forbid("Site", "this control has no traps. Remove this.");
  const Setting named = section.optional("Site");
  std::optional<std::size_t> site;
  if (has_traps) site = named.value.empty() ? column_of_site_names(reader) : reader.required(named);
  const std::size_t column_of_site = site.value_or(0);
  if (site) reader.use(column_of_site, "site");
  if (!site) reader.explain("site", "none, so each row is for all of the control");
  if (!site && has_traps)
    reader.rule_out("the trap", {"trap", "site", "station", "device", "trampa"},
                    "add `set Site = {}`");
  const TimeRole role{"time", "set Time = {}"};
  const Setting typed = section.optional("Time");
  const std::optional<Times> times =
      typed.value.empty() ? find_times(reader, role, true) : times_from(reader, typed, role);
  if (!times) section.required("Time", "date");
  const std::vector<double> counts = counts_in(reader, section);

  catches.implies_zeros = std::ranges::count(counts, 0) == 0;
  if (catches.implies_zeros) reader.explain("zeros", "none, so every other check caught nothing");
  reader.finish();
  std::vector<Place> unknown;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const CatchRecords::Record& record = catches.records.emplace_back(
        CatchRecords::Record{table.place(row), site ? squeeze(table.cell(row, column_of_site)) : "",
                             times->values[row], counts[row]});
    if (site && is_missing(record.site))
      refuse(record.place, "this row names no trap. Give it one.");
    if (std::isnan(record.time))
      refuse(record.place, "this row has no date. Give it one; or remove it, if it is a total.");
    if (record.time < 0 || record.time > scenario.config.time.end)
      refuse(record.place,
             fmt::format("this row lies outside the run, from {} to {}. Remove it, or change Start "
                         "or End in `subsection Time`.",
                         scenario.statement.calendar.text_of(0),
                         scenario.statement.calendar.text_of(scenario.config.time.end)));
    if (std::isnan(record.count)) unknown.push_back(record.place);
    if (record.count < 0 || std::floor(record.count) < record.count)
      refuse(record.place,
             "a catch is a whole number of animals. Write NA for one that is not known.");
  }
  if (!unknown.empty())
    scenario.notes.push_back(warning_at({unknown.front().file},
                                        "{} of {} rows have no count, and are not fitted: {}.",
                                        unknown.size(), table.rows(), list_of_rows(unknown)));
  read_until(section, scenario, catches);
  for (const CatchRecords::Record& record : catches.records) {
    if (record.count > 0)
      control.last_recorded_catch = std::max(control.last_recorded_catch, record.time);
  }
  set.spread = section.optional("Variation");
  set.has_variation = !set.spread.value.empty();
  if (set.has_variation && !site)
    refuse(set.spread.place,
           "this is the variation between traps, and the table names none. Remove it.");
  return set;
}

}  // namespace skerry::scenario
