#include "scenario/sites.h"

#include "formula/parser.h"
#include "scenario/schema.h"
#include "scenario/sections.h"
#include "scenario/tables/dates_in_columns.h"
#include "scenario/tables/places.h"
#include "scenario/tables/times.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>
#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

const Row names_of_devices = {"trap",         "trapname", "trapcode", "trapid",    "trapno",
                              "trapnumber",   "trapnid",  "detector", "device",    "deviceid",
                              "deploymentid", "name",     "station",  "stationid", "code",
                              "camera",       "cameraid"};
const Row other_names = {"site", "siteid", "sitename", "id", "locationname", "location"};

/// Converts percentages to fractions, and secr usage strings to nights (11011 is 4 nights).
void read_percentages_and_usage(const DataTable& table, std::size_t column,
                                std::vector<double>& numbers) {
  const std::string& heading = table.header()[column];
  bool is_usage = plain_heading(heading) == "usage";
  for (std::size_t row = 0; row < table.rows() && is_usage; ++row) {
    const std::string_view cell = table.cell(row, column);
    is_usage = cell.find_first_not_of("01") == std::string::npos &&
               cell.size() == table.cell(0, column).size();
  }
  const bool is_percentage = heading.find('%') != std::string::npos || table.units[column] == "%";
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (is_usage)
      numbers[row] = static_cast<double>(std::ranges::count(table.cell(row, column), '1'));
    if (is_percentage) numbers[row] /= 100;
  }
}

}  // namespace

TableKind kind_of_sites() {
  TableKind kind{limits::sites, "Give their density as a raster instead.", time_headings(), true};
  for (const Row& more : {names_of_devices, other_names, Row{"count", "nights", "wkt", "geometry"}})
    kind.headings.insert(kind.headings.end(), more.begin(), more.end());
  return kind;
}

std::optional<std::size_t> column_of_site_names(const TableReader& reader) {
  const std::optional<std::size_t> device = reader.usual(names_of_devices);
  return device ? device : reader.usual(other_names);
}

std::string site_key(std::string_view name) { return lower_case(squeeze(plain_typography(name))); }

Sites::Sites(const SectionReader& section, Scenario& scenario)
    : reader(section, "Sites", kind_of_sites(), scenario), section_(section) {
  const Place& key = section.find("Sites")->setting.place;
  section.forbid("At", "Sites gives the places. Remove one of the two.");
  if (scenario.domain.kind == Domain::Kind::interval)
    refuse(key, "a file of points needs a domain with two dimensions. Set At instead.");
  const DataTable& table = reader.table();
  const std::vector<std::optional<Position>> places = read_places(reader, section);
  if (places.empty())
    refuse(table.source(),
           fmt::format("has no coordinates under headings such as lon and lat. Name their columns, "
                       "with the keys X and Y. Its columns are: {}.",
                       fmt::join(table.header(), ", ")));
  std::vector<std::size_t> placed;
  std::vector<Place> unplaced;
  for (std::size_t row = 0; row < places.size(); ++row) {
    places[row] ? placed.push_back(row) : unplaced.push_back(table.place(row));
    if (places[row])
      positions_.push_back(scenario.domain.kind == Domain::Kind::point ? Position{{}, key}
                                                                       : *places[row]);
  }
  if (placed.empty()) refuse(table.source(), "no row has coordinates. Give them.");
  if (const auto name = reader.usual(names_of_devices); name && !unplaced.empty()) {
    std::set<std::string_view> known;
    for (const std::size_t row : placed) known.insert(table.cell(row, *name));
    for (std::size_t row = 0; row < places.size(); ++row) {
      if (!places[row] && !table.cell(row, *name).empty() && known.contains(table.cell(row, *name)))
        refuse(table.place(row),
               "this row has no coordinates, though another of the same name has. Repeat them in "
               "each row.");
    }
  }
  if (!unplaced.empty())
    scenario.notes.push_back(warning_at({table.source().file},
                                        "rows with no coordinates are left out: {}.",
                                        list_of_rows(unplaced)));
  reader.keep_rows(placed);
}

Row Sites::names() {
  const Setting typed = section_.optional("Name");
  std::optional<std::size_t> column;
  if (!typed.value.empty()) column = reader.required(typed);
  const auto tells_rows_apart = [&](std::size_t candidate) {
    std::set<std::string_view> seen;
    for (std::size_t site = 0; site < size(); ++site)
      seen.insert(reader.table().cell(site, candidate));
    return seen.size() == size();
  };
  // Prefer the device column if its names repeat: a unique id then only numbers the records.
  const auto device = reader.usual(names_of_devices);
  if (const auto label = reader.usual({"name", "site", "id"});
      !column && label && device && tells_rows_apart(*label) && tells_rows_apart(*device))
    column = label;
  if (!column) column = column_of_site_names(reader);
  Row names(size());
  if (!column) return names;
  names_devices_ = !typed.value.empty() ||
                   std::ranges::count(names_of_devices, plain_heading(reader.heading(*column))) > 0;
  reader.use(*column, "name");
  for (std::size_t site = 0; site < size(); ++site)
    names[site] = squeeze(reader.table().cell(site, *column));
  return names;
}

std::optional<Setting> Sites::source_of(const SiteValue& value) {
  const model::Statement& statement = reader.scenario().statement;
  const Entry* const entry = section_.find(value.key);
  const std::optional<std::size_t> usual = reader.usual(value.headings);
  if (entry == nullptr) {
    if (usual) return Setting{reader.heading(*usual), reader.table().source()};
    reader.rule_out(
        "the " + lower_case(value.key),
        [this, value](std::size_t column) {
          const std::string& heading = reader.heading(column);
          // A date as a heading suggests a table that marks the nights on which each trap was set.
          return !holds_dates(reader.table(), column) &&
                 (has_word(heading, value.words) || (value.key == "Nights" && parse_date(heading)));
        },
        "add `set " + value.key + " = {}`");
    return std::nullopt;
  }
  const auto is_column = [&](const std::string& name) {
    return reader.named(name) && !to_number(name) && !statement.parameters.contains(name) &&
           std::ranges::count(statement.model.species, name, &Species::name) == 0;
  };
  const std::string& text = entry->setting.value;
  if (is_column(text) ||
      (!parse_date(text) && std::ranges::any_of(formula::identifiers_in(text), is_column)))
    return entry->setting;
  if (usual)
    reader.explain(lower_case(value.key),
                   fmt::format("{} at every site, and not the column {}", text,
                               reader.heading(reader.use(*usual, ""))));
  return std::nullopt;
}

std::vector<double> Sites::numbers(const Setting& source, const SiteValue& value) {
  std::vector<double> numbers = reader.numbers(source, lower_case(value.key), value.unit);
  if (const auto column = reader.named(source.value))
    read_percentages_and_usage(reader.table(), *column, numbers);
  for (std::size_t site = 0; site < size(); ++site) {
    if (std::isnan(numbers[site]))
      refuse(reader.table().place(site),
             fmt::format("this site has no {}. Give it one, or set {} for all sites.",
                         quote(source.value), value.key));
    if (numbers[site] < 0)
      refuse(reader.table().place(site),
             fmt::format("{} is negative here. Give 0 or more.", quote(source.value)));
  }
  return numbers;
}

std::vector<Probe> probes_at_sites(const SectionReader& section, Scenario& scenario) {
  Sites sites(section, scenario);
  const Row names = sites.names();
  sites.reader.finish();
  std::set<std::string> taken;
  for (const Probe& probe : scenario.config.output.probes) taken.insert(probe.name);
  std::vector<Probe> probes;
  for (std::size_t k = 0; k < sites.size(); ++k) {
    std::string name =
        names[k].empty() ? trim(fmt::format("{} {}", section.name(), k + 1)) : names[k];
    while (!taken.insert(name).second) name += fmt::format(" ({})", k + 1);
    probes.push_back({name, sites.positions()[k]});
  }
  return probes;
}

void forbid_keys_of_sites(const SectionReader& section) {
  for (const char* key :
       {"X", "Y", "CRS", "Select", "Ignore", "Name", "Start", "End", "Visit", "Checks"})
    section.forbid(key, "this says how to read a file of Sites. Give one, or remove this.");
}

}  // namespace skerry::scenario
