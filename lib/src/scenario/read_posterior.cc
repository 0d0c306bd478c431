#include "scenario/sections.h"
#include "scenario/tables/numbers.h"
#include "scenario/tables/table_reader.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

/// Reads the fit.json next to a draws.csv. Returns null if there is none.
nlohmann::json fit_beside(const fs::path& draws, const Place& place) {
  const fs::path file = draws.parent_path() / "fit.json";
  if (draws.filename() != "draws.csv" || !fs::exists(file)) return {};
  nlohmann::json fit = nlohmann::json::parse(read_bytes(file, limits::gis_bytes), nullptr, false);
  if (!fit.is_object() || !fit["unknowns"].is_object() || !fit["warnings"].is_array() ||
      !std::ranges::all_of(fit["doubts"], &nlohmann::json::is_string))
    refuse(place, file.string() + " is damaged. Run `skerry fit` again.");
  if (fit["format_version"] != 1)
    refuse(place, file.string() + " is from a later Skerry. Use that one, or fit again.");
  if (fit["draws"] == 0)
    refuse(place, "this fit has no draws. Fit again without --draws 0, or run its fitted.prm.");
  return fit;
}

/// [column] Returns the matching parameter, or else the heading. A fit's headings must match
/// exactly; in a user's own draws they may differ in letter case, such as R for r.
Row names_of_columns(const TableReader& reader, const SectionReader& section, const Row& parameters,
                     bool is_from_fit) {
  Row names;
  std::ranges::transform(reader.table().header(), std::back_inserter(names), from_csv_text);
  for (const Entry& entry : section.entries()) {
    if (entry.key != "Column") continue;
    look_up({entry.name, entry.setting.place}, parameters, "parameter");
    std::ranges::replace(names, entry.name, std::string());
    names[reader.required(entry.setting)] = entry.name;
  }
  for (const std::size_t column : reader.unused()) {
    if (is_from_fit || std::ranges::count(parameters, names[column]) > 0) continue;
    Row alike;
    std::ranges::copy_if(parameters, std::back_inserter(alike), [&](const std::string& name) {
      return plain_heading(name) == plain_heading(names[column]) &&
             std::ranges::count(names, name) == 0;
    });
    if (alike.size() == 1) names[column] = alike.front();
  }
  return names;
}

/// Returns the parameters that keep the scenario's values instead of the draws: those in Except,
/// and those set on the command line.
Row excepted(const SectionReader& section, const Row& names,
             const std::map<std::string, Setting*>& parameters) {
  Row overridden;
  for (const std::string& name : names) {
    if (parameters.contains(name) && parameters.at(name)->place.file.starts_with("--"))
      overridden.push_back(name);
  }
  Row kept = overridden;
  const Setting except = section.optional("Except");
  for (const std::string& name : except.value.empty() ? Row() : csv_fields(except.value)) {
    look_up({name, except.place}, names, "fitted parameter");
    if (std::ranges::count(kept, name) == 0) kept.push_back(name);
  }
  Row fields;
  std::ranges::transform(kept, std::back_inserter(fields), csv_text);
  if (!overridden.empty()) section.record("Except", fmt::to_string(fmt::join(fields, ", ")));
  return kept;
}

void rule_out_misspellings(TableReader& reader, const Row& parameters, const Row& names) {
  for (const std::string& name : parameters) {
    if (std::ranges::count(names, name) > 0) continue;
    reader.rule_out(
        "the parameter " + name,
        [&reader, name](std::size_t column) {
          return is_misspelling(reader.heading(column), name) ||
                 plain_heading(reader.heading(column)) == plain_heading(name);
        },
        "add `set Column " + name + " = {}`");
  }
}

}  // namespace

Posterior read_posterior(const SectionReader& section, Scenario& scenario) {
  const Place place = section.required("Draws", "results/fit/draws.csv").place;
  const auto parameters = parameters_of(scenario);
  Row known;
  for (const auto& entry : parameters) known.push_back(entry.first);
  std::vector<fs::path> files;
  section.data_file(*section.find("Draws"), files, {"|"});
  nlohmann::json fit = fit_beside(files.front(), place);
  if (!fit.is_null()) files.push_back(files.front().parent_path() / "fit.json");
  TableReader reader(section, "Draws", {limits::draws, "Thin them.", known}, scenario);
  scenario.data_files.insert(scenario.data_files.end(), files.begin() + 1, files.end());
  const DataTable& table = reader.table();
  const Row names = names_of_columns(reader, section, known, !fit.is_null());
  const Row kept = excepted(section, names, parameters);

  Posterior posterior{section.place(), files, {}, std::vector<std::vector<double>>(table.rows())};
  Row unused;
  for (std::size_t column = 0; column < names.size(); ++column) {
    const std::string& name = names[column];
    const bool is_kept = std::ranges::count(kept, name) > 0 || reader.is_ignored(column);
    if (is_kept && parameters.contains(name)) reader.use(column, "left as the scenario has it");
    if (!parameters.contains(name) || is_kept) {
      unused.push_back(name);
      continue;
    }
    if (std::ranges::count(posterior.names, name) > 0)
      refuse(table.source(), "two columns are named " + quote(name) + ". Rename one.");
    std::vector<double> values = numbers_in(table, reader.use(column, ""));
    reader.explain("draws of", name == reader.heading(column)
                                   ? name
                                   : name + " from " + reader.heading(column));
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row]))
        refuse(table.place(row), "this draw has no " + name + ". Give it one, or remove the row.");
      posterior.draws[row].push_back(values[row]);
    }
    posterior.names.push_back(name);
    std::ranges::sort(values);
    const bool has_best = !fit.is_null() && fit["unknowns"][name]["best"].is_number();
    parameters.at(name)->value = fmt::to_string(
        has_best ? fit["unknowns"][name]["best"].get<double>() : values[values.size() / 2]);
  }
  if (fit.is_null()) rule_out_misspellings(reader, known, names);
  reader.finish();
  if (posterior.names.empty())
    refuse(place,
           fmt::format(
               "this scenario takes none of the fitted parameters, which are {}. {}",
               fmt::join(unused, ", "),
               kept.empty()
                   ? "Check the folder."
                   : "Those that --set gives, or that stand in Except, keep their own values."));
  if (!unused.empty() && !fit.is_null())
    scenario.notes.push_back(
        fmt::format("This scenario does not take {} from the fit.", fmt::join(unused, ", ")));
  for (const nlohmann::json& doubt : fit.is_null() ? fit : fit["doubts"])
    scenario.notes.push_back(warning("from the fit: {}", doubt.get<std::string>()));
  // The state refers to the draws by their rows, so it needs them all.
  if (!fit.is_null() && fit["draws"] == table.rows())
    read_fitted_state(section, scenario, posterior);
  return posterior;
}

}  // namespace skerry::scenario
