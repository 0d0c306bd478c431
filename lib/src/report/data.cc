#include "report/data.h"

#include "report/wording.h"
#include "scenario/document.h"
#include "support/csv.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <set>

namespace skerry::report {
namespace {

/// The settings of the scenario, as rows of section, key and value.
Json settings_of(const fs::path& directory) {
  Json rows = Json::array();
  const auto add = [&](const scenario::Section& section, const std::string& title) {
    for (const scenario::Entry& entry : section.entries)
      rows.push_back({title, trim(entry.key + " " + entry.name), entry.setting.value});
  };
  for (const scenario::Section& section :
       scenario::read_document(directory / "scenario.prm").sections) {
    add(section, section.title());
    for (const scenario::Section& inner : section.sections) add(inner, inner.title());
  }
  return rows;
}

/// Converts rows of (time, first name, second name, value) to
/// `{"times": [...], "values": {first: {second: [...]}}}`. A long table is thinned.
Json series_of(const std::vector<Row>& rows, double most_values) {
  Json series = {{"times", Json::array()}, {"values", Json::object()}};
  const auto stride =
      static_cast<std::size_t>(std::ceil(static_cast<double>(rows.size()) / most_values));
  std::size_t record = 0;
  for (std::size_t r = 1; r < rows.size(); ++r) {
    const bool opens = r == 1 || rows[r][0] != rows[r - 1][0];
    record += opens && r > 1 ? 1 : 0;
    if (record % stride != 0 && rows[r][0] != rows.back()[0]) continue;
    if (opens) series["times"].push_back(number({rows[r][0]}));
    series["values"][rows[r][1]][rows[r][2]].push_back(rounded(rows[r][3]));
  }
  return series;
}

/// Returns a table as an object of columns. If the table has zones, only the rows for the whole
/// domain are kept.
Json columns_of(const fs::path& file, std::size_t most_rows) {
  Json columns = Json::object();
  if (!fs::exists(file)) return columns;
  std::vector<Row> rows = read_csv(file);
  const Row header = rows.front();
  const auto zone = static_cast<std::size_t>(std::ranges::find(header, "zone") - header.begin());
  rows.erase(rows.begin());
  std::erase_if(rows, [&](const Row& row) {
    return zone < row.size() && row[zone] != "all" && !row[zone].empty();
  });
  // Thin a long table by dropping entire runs. Multiples of the golden ratio choose them, so that
  // no part of a grid of parameters is favoured.
  const double kept = static_cast<double>(most_rows) / static_cast<double>(rows.size() + 1);
  std::erase_if(rows, [&](const Row& row) {
    return std::fmod(to_number(row[0]).value_or(0) * 0.6180339887498949, 1) > kept;
  });
  for (std::size_t c = 0; c < header.size(); ++c) {
    Json& column = columns[header[c]] = Json::array();
    for (const Row& row : rows)
      column.push_back(row[c].empty() || to_number(row[c]) ? rounded(row[c]) : Json(row[c]));
  }
  return columns;
}

/// Returns {species: {column: [...]}} from the rows for the whole domain. A long table is thinned.
Json columns_by_species(const fs::path& file) {
  constexpr std::size_t most_times = 1000;
  if (!fs::exists(file)) return Json::object();
  const std::vector<Row> rows = read_csv(file);
  const Row& header = rows.front();
  const std::size_t species = header[1] == "zone" ? 2 : 1;
  std::map<std::string, std::vector<const Row*>> by_species;
  for (const Row& row : std::span(rows).subspan(1)) {
    if (species == 1 || row[1] == "all") by_species[row[species]].push_back(&row);
  }
  Json columns = Json::object();
  for (const auto& [name, own] : by_species) {
    for (std::size_t r = 0; r < own.size(); ++r) {
      if (r % (own.size() / most_times + 1) != 0 && r + 1 < own.size()) continue;
      for (std::size_t c = 0; c < header.size(); ++c) {
        if (c == 0 || c > species) columns[name][header[c]].push_back(rounded(own[r]->at(c)));
      }
    }
  }
  return columns;
}

/// Returns {lineage: "0110..."}, with a 1 for each replicate in which the lineage is eradicated.
Json successes_in(const fs::path& file) {
  constexpr std::string_view prefix = "eradicated_";
  const std::vector<Row> rows = read_csv(file);
  Json successes = Json::object();
  for (std::size_t c = 0; c < rows.front().size(); ++c) {
    if (!rows.front()[c].starts_with(prefix)) continue;
    std::string marks;
    for (const Row& row : std::span(rows).subspan(1)) marks += row[c].empty() ? '0' : '1';
    successes[rows.front()[c].substr(prefix.size())] = marks;
  }
  return successes;
}

Json chance_data(const fs::path& directory, const Json& summary, double share) {
  Json chance = read_json(directory / "chance.json");
  chance["bands"] = columns_by_species(directory / "chance.csv");
  chance["absence"] = columns_by_species(directory / "eradication.csv");
  chance["pictures"] = still_maps(directory / "maps/chance.vtu", summary, share);
  const std::vector<Row> ends = read_csv(directory / "replicates.csv", 3);
  for (std::size_t c = 0; c < ends.front().size(); ++c) {
    for (std::size_t r = 1;
         r < std::min<std::size_t>(ends.size(), 1001) && ends.front()[c].starts_with("total_"); ++r)
      chance["ends"][ends.front()[c].substr(6)].push_back(rounded(ends[r][c]));
  }
  if (!chance.at("eradication").empty())
    chance["successes"] = successes_in(directory / "replicates.csv");
  return chance;
}

/// A whole table as an object of columns. The first column, names and dates are text.
Json table_in(const fs::path& file) {
  Json columns = Json::object();
  if (!fs::exists(file)) return columns;
  const std::set<std::string> names = {"zone", "control", "item"};
  const std::vector<Row> rows = read_csv(file, 3);
  for (std::size_t c = 0; c < rows.front().size(); ++c) {
    Json& column = columns[rows.front()[c]] = Json::array();
    for (const Row& row : std::span(rows).subspan(1))
      column.push_back(c == 0 || names.contains(rows.front()[c]) ||
                               rows.front()[c].ends_with("_date")
                           ? Json(row[c])
                           : Json(to_number(row[c]).value_or(NAN)));
  }
  return columns;
}

Json surveys_in(const fs::path& file) {
  const std::vector<Row> rows = read_csv(file);
  Json surveys = Json::array();
  for (const Row& row : std::span(rows).subspan(1)) {
    Json& survey = surveys.emplace_back();
    for (std::size_t c = 0; c < row.size(); ++c)
      survey[rows.front()[c]] = c < 2            ? Json(row[c])
                                : row[c].empty() ? Json()
                                                 : Json(number({row[c], {file.string()}}));
  }
  return surveys;
}

}  // namespace

Json read_json(const fs::path& file) {
  Json json = Json::parse(read_bytes(file, limits::gis_bytes));
  if (json.at("format_version") > 1)
    refuse({file.string()}, "was written by a later Skerry. Make the report with that version.");
  return json;
}

std::vector<Row> read_csv(const fs::path& file, std::size_t least_columns) {
  std::vector<Row> rows;
  for (const std::string& line : lines(decode(read_bytes(file, limits::gis_bytes)))) {
    Row& row = rows.emplace_back(csv_fields(line));
    std::ranges::transform(row, row.begin(), from_csv_text);
    if (row.size() != rows.front().size() || row.size() < least_columns) {
      refuse({file.string(), static_cast<int>(rows.size())},
             "this row is not as Skerry wrote it. Run the scenario again.");
    }
  }
  if (rows.empty()) refuse({file.string()}, "is empty. Run the scenario again.");
  return rows;
}

Json rounded(const std::string& text) {
  const auto value = to_number(text);
  return value ? Json(to_number(fmt::format("{:.6g}", *value)).value_or(0)) : Json();
}

Json run_data(const fs::path& directory, double share) {
  Json summary = read_json(directory / "summary.json");
  summary.erase("crossings");  // a long list that the page does not show
  const std::vector<Row> totals = read_csv(directory / "totals.csv");
  Json highest = Json::object();
  for (auto row = totals.begin() + 1; row != totals.end(); ++row) {
    highest[row->at(2)] =
        std::max(highest.value(row->at(2), 0.0), to_number(row->back()).value_or(0));
  }
  Json run = {{"summary", summary},
              {"totals", series_of(totals, 1e5 * share)},
              {"highest", highest},
              {"settings", settings_of(directory)},
              {"pictures", picture_data(directory, summary, highest, share)}};
  add_wording(run["settings"], run["summary"]);
  if (fs::exists(directory / "probes.csv"))
    run["probes"] = series_of(read_csv(directory / "probes.csv"), 5e4 * share);
  if (fs::exists(directory / "verification.json"))
    run["verification"] = read_json(directory / "verification.json");
  if (fs::exists(directory / "chance.json")) {
    run["chance"] = chance_data(directory, summary, share);
    run["summary"]["warnings"] = run["chance"].at("warnings");
  } else if (std::ranges::any_of(run["settings"], [](const Json& row) {
               return row[0] == "Chance" || row[0] == "Posterior";
             })) {
    run["summary"]["warnings"].push_back(
        "Warning: the replicates have not finished, and this page shows the deterministic run "
        "alone. Add --resume to the run's command.");
  }
  if (fs::exists(directory / "surveys.csv")) run["surveys"] = surveys_in(directory / "surveys.csv");
  if (fs::exists(directory / "absence.json")) {
    run["absence"] = read_json(directory / "absence.json");
    run["absence"]["pictures"] = still_maps(directory / "maps/absence.vtu", summary, share);
  }
  run["chance_sentences"] = chance_sentences(run);
  // Store the order of the zones, since JavaScript moves numeric keys to the front of an object.
  for (const auto& zone : summary.at("zones").items()) run["zone_order"].push_back(zone.key());
  run["sentences"] = outcome_sentences(run);
  return run;
}

Json funder_data(const fs::path& directory) {
  if (!fs::exists(directory / "campaign.json"))
    refuse({directory.string()},
           "a funder's page needs the file campaign.json. Run a scenario that has a Control or a "
           "Fence into this folder.");
  Json run = run_data(directory, 0.25);
  run.erase("pictures");
  run["campaign"] = read_json(directory / "campaign.json");
  run["costs"] = table_in(
      directory / (fs::exists(directory / "chance_costs.csv") ? "chance_costs.csv" : "costs.csv"));
  return run;
}

Json fit_data(const fs::path& directory) {
  Json fit = read_json(directory / "fit.json");
  Json order;
  for (const auto& unknown : fit.at("unknowns").items()) order.push_back(unknown.key());
  fit["order"] = order;
  for (const std::string name : {"residuals", "densities", "profiles"})
    fit[name] = table_in(directory / (name + ".csv"));
  fit["totals"] = columns_by_species(directory / "totals.csv");
  fit["settings"] = settings_of(directory);
  add_wording(Json(fit["settings"]), fit);
  fit["pictures"] = still_maps(directory / "maps/fitted.vtu", fit, 1);
  return fit;
}

Json plan_data(const fs::path& directory) {
  constexpr std::size_t most_maps = 20;
  Json plan = read_json(directory / "plan.json");
  for (const std::string name : {"schedule", "costs", "budgets"})
    plan[name] = table_in(directory / (name + ".csv"));
  plan["settings"] = settings_of(directory);

  plan["totals"] = columns_by_species(directory / "run/totals.csv");
  plan["absence"] = columns_by_species(directory / "run/eradication.csv");
  if (fs::exists(directory / "run/summary.json"))
    plan["species"] = read_json(directory / "run/summary.json").at("species");
  add_wording(Json(plan["settings"]), plan);
  for (const auto& [name, choice] : plan.at("choices").items()) {
    const fs::path file = directory / "maps" / (name + ".vtu");
    if (choice.at("by") == "land" || !fs::exists(file)) continue;
    const std::size_t pieces = choice.at("values").size();
    std::vector<std::string> wanted;
    for (std::size_t piece = 0; piece < pieces; piece += (pieces - 1) / most_maps + 1)
      wanted.push_back(fmt::format("{}_{}", name, piece + 1));
    if (plan.at("dimension") == 1) choice["profiles"] = profiles_in(file, wanted);
    choice["pictures"] = still_maps(file, plan, 1 / static_cast<double>(wanted.size()), wanted);
  }
  return plan;
}

Json sweep_data(const fs::path& directory) {
  Json sweep = read_json(directory / "sweep.json");
  sweep["settings"] = settings_of(directory);
  add_wording(Json(sweep["settings"]), sweep);
  sweep["table"] = columns_of(directory / "sweep.csv", 40'000);
  sweep["section"] = columns_of(directory / "poincare.csv", 60'000);
  sweep["sensitivity"] = columns_of(directory / "sensitivity.csv", 1'000'000);
  return sweep;
}

}  // namespace skerry::report
