#include "scenario/tables/camtrap.h"

#include "geo/gis_file.h"
#include "scenario/tables/dates_in_columns.h"
#include "scenario/tables/numbers.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

struct Tally {
  double animals = 0;
  std::set<std::string_view> events;
};

DataTable read_deployments(const TableReader& observations, const SectionReader& section) {
  Scenario& scenario = observations.scenario();
  const fs::path file = observations.table().source().file;
  const bool is_in_zip = geo::extension_of(file) == ".zip";
  const fs::path usual = is_in_zip ? fs::path(file.string() + "|deployments.csv")
                                   : file.parent_path() / "deployments.csv";
  if (section.find("Deployments") == nullptr && !is_in_zip && !fs::exists(usual))
    refuse({file.string()},
           "holds Camtrap DP's observations, whose places and nights are in deployments.csv. Put "
           "that beside it, or name it with `set Deployments = FILE`.");
  const Setting named = section.data_file_or("Deployments", usual, scenario.data_files);
  return blame(named.place, [&] {
    return read_table(geo::layer_request(named.value),
                      {limits::sites, "Keep those on the island.", {"deploymentID"}},
                      [&](const Diagnostic& note) { scenario.notes.push_back(note); });
  });
}

/// Throws InputError if a deployment has observations of single pictures but none of events. It
/// would otherwise count as having seen nothing.
void require_events(const TableReader& observations) {
  const DataTable& table = observations.table();
  const std::size_t deployment = *observations.named("deploymentID");
  const std::size_t level = *observations.named("observationLevel");
  std::set<std::string_view> with_events;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view kind = table.cell(row, level);
    if (kind != "event" && kind != "media")
      look_up(table.setting(row, level), {"event", "media"}, "level");
    if (kind == "event") with_events.insert(table.cell(row, deployment));
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!with_events.contains(table.cell(row, deployment)))
      refuse(
          table.place(row),
          "this deployment has no row whose observationLevel is `event`, and single pictures would "
          "count one visit many times. Export the observations by event.");
  }
}

/// Returns the conditions that refer to a column of this table.
Setting conditions_for(const TableReader& reader, const Setting& conditions) {
  Row own = split(conditions.value, ";");
  std::erase_if(own, [&](const std::string& condition) {
    return !reader.named(trim(condition.substr(0, condition.find('='))));
  });
  return {fmt::to_string(fmt::join(own, "; ")), conditions.place};
}

/// Sums the observations by deployment. Rows for single pictures are skipped, because the rows for
/// events cover the same animals.
std::map<std::string_view, Tally> tallies_of(TableReader& observations) {
  const DataTable& table = observations.table();
  const auto column = [&](const std::string& name, const std::string& role) {
    return observations.use(observations.required({name, table.source()}), role);
  };
  const std::size_t deployment = column("deploymentID", "deployment");
  const std::vector<double> counts = numbers_in(table, column("count", "value"));
  const std::size_t event = column("eventID", "");
  const std::size_t level = column("observationLevel", "");
  const std::size_t type = column("observationType", "");
  std::map<std::string_view, Tally> tallies;
  std::size_t used = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.cell(row, level) != "event" || table.cell(row, type) != "animal") continue;
    Tally& tally = tallies[table.cell(row, deployment)];
    tally.animals += counts[row];
    tally.events.insert(table.cell(row, event));
    ++used;
  }
  observations.explain("summed by deployment", fmt::format("the {} row(s) of events", used));
  return tallies;
}

}  // namespace

bool is_camtrap_observations(const TableReader& reader) {
  return reader.named("observationID") && reader.named("deploymentID") &&
         reader.named("observationLevel");
}

std::unique_ptr<TableReader> counts_by_deployment(TableReader& observations,
                                                  const SectionReader& section,
                                                  const std::function<void(TableReader&)>& check) {
  const TableReader deployments(read_deployments(observations, section), observations.scenario());
  require_events(observations);
  const Setting conditions = section.optional("Select");
  const Setting of_deployments = conditions_for(deployments, conditions);
  Row others = split(conditions.value, ";");
  for (const std::string& condition : split(of_deployments.value, ";"))
    std::erase(others, condition);
  observations.select({fmt::to_string(fmt::join(others, "; ")), conditions.place});
  check(observations);
  std::map<std::string_view, Tally> tallies = tallies_of(observations);
  const DataTable& table = deployments.table();
  const auto column = [&](const std::string& name) {
    return deployments.required({name, table.source()});
  };
  const std::size_t id = column("deploymentID");
  const std::size_t start = column("deploymentStart");
  const std::size_t end = column("deploymentEnd");
  const auto starts = dates_in(table, start);
  const auto ends = dates_in(table, end);
  const auto in_utc = [](const CellDate& cell) {
    return cell.date - cell.zone.value_or(TimeZone(0));
  };

  Row header = table.header();
  header.insert(header.end(), {"count", "events", "nights", "date"});
  DataTable counts(table.source(), header, table.separator());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!starts[row] || !ends[row] || in_utc(*ends[row]) <= in_utc(*starts[row]))
      refuse(table.place(row), "this deployment needs a start, and a later end. Give both.");
    const std::chrono::duration<double, std::chrono::days::period> nights =
        in_utc(*ends[row]) - in_utc(*starts[row]);
    const Tally tally = std::move(tallies[table.cell(row, id)]);
    tallies.erase(table.cell(row, id));
    Row cells;
    for (std::size_t k = 0; k < table.header().size(); ++k) cells.emplace_back(table.cell(row, k));
    cells.insert(cells.end(),
                 {fmt::to_string(tally.animals), std::to_string(tally.events.size()),
                  fmt::format("{:.10f}", nights.count()),
                  section.find("Since") != nullptr ? cells[end] : cells[start] + "/" + cells[end]});
    counts.add_row(table.place(row).line, cells);
  }
  if (!tallies.empty())
    refuse(observations.table().source(),
           fmt::format("the deployment {} is not in {}. Add it there, or remove its observations.",
                       quote(tallies.begin()->first), table.source().file));
  observations.write_summary_note();
  auto reader = std::make_unique<TableReader>(std::move(counts), observations.scenario());
  reader->select(of_deployments);
  return reader;
}

}  // namespace skerry::scenario
