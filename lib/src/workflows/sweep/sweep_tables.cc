#include "workflows/sweep/sweep_tables.h"

#include "numerics/sensitivity.h"
#include "support/table.h"
#include "support/text.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <array>
#include <utility>

namespace skerry::workflows {
namespace {

using nlohmann::json;

constexpr std::array row_columns = {"zone",      "species",   "final_total",     "mean_total",
                                    "min_total", "max_total", "extinction_time", "arrival_time",
                                    "removed"};
constexpr std::array run_columns = {"regime", "settled", "period", "lyapunov", "error"};

constexpr std::array chance_columns = {"absent", "absent_se", "chance_total"};

/// Returns a comma and the value as a CSV field, which is empty for null, NaN or infinity.
std::string field(const json& value) {
  if (value.is_string()) return "," + csv_text(value.get<std::string>());
  return value.is_null() || (value.is_number_float() && !std::isfinite(value.get<double>()))
             ? ","
             : "," + value.dump();
}

template <class Columns>
std::string fields(const json& object, const Columns& columns) {
  std::string text;
  for (const char* column : columns) text += field(object.value(column, json()));
  return text;
}

std::string run_fields(const analysis::Design& design, std::size_t run) {
  std::string text = std::to_string(run);
  for (const std::string& value : design.values(run))
    text += "," + (to_number(value) ? value : csv_text(value));
  return text;
}

/// Each output's value in every run, by output, zone and species.
using Outputs = std::map<std::array<std::string, 3>, std::vector<double>>;

std::string sensitivity_table(const analysis::Design& design, const Outputs& outputs,
                              std::uint64_t seed) {
  std::string text =
      "output,zone,species,parameter,first_order,first_low,first_high,total_order,total_low,total_"
      "high\n";
  for (const auto& [what, values] : outputs) {
    const auto indices = numerics::sobol_indices(values, design.axes().size(), seed);
    for (std::size_t a = 0; a < indices.size(); ++a) {
      text += what[0] + field(what[1]) + field(what[2]) + field(design.axes()[a].key);
      for (const numerics::Estimate& estimate : {indices[a].first_order, indices[a].total_order}) {
        text += field(estimate.value) + field(estimate.low) + field(estimate.high);
      }
      text += "\n";
    }
  }
  return text;
}

}  // namespace

SweepResult write_sweep_tables(const analysis::Design& design,
                               const std::map<std::size_t, std::string>& records,
                               std::uint64_t seed, output::Folder& folder) {
  const bool for_sensitivity = design.kind() == analysis::Design::Kind::sensitivity;
  std::string heading = "run";
  for (const analysis::Axis& axis : design.axes()) heading += field(axis.key);
  const bool has_chance = std::ranges::any_of(records, [](const auto& entry) {
    return entry.second.find("\"absent_se\":") != std::string::npos;
  });
  const auto more_columns = std::span(chance_columns).first(has_chance ? chance_columns.size() : 0);
  std::string table =
      fmt::format("{},{},{}{}{},final_total_error{}\n", heading, fmt::join(row_columns, ","),
                  fmt::join(run_columns, ","), has_chance ? "," : "", fmt::join(more_columns, ","),
                  has_chance ? ",eradication,eradication_if_animals_vary" : "");
  std::string sections = heading + ",time,species,total\n";
  std::string warnings = heading + ",warning\n";
  std::optional<std::size_t> last_warned;
  Outputs outputs;
  SweepResult result;
  result.runs = design.runs();
  result.files = {"sweep.csv", "poincare.csv"};
  for (const auto& [run, text] : records) {
    const json record = json::parse(text);
    const std::string start = run_fields(design, run);
    if (record.contains("error") && result.failed++ == 0)
      result.first_error = fmt::format("run {}: {}", run, record["error"].get<std::string>());
    for (const json& warning : record.value("warnings", json::array())) {
      warnings += start + field(warning) + "\n";
      if (std::exchange(last_warned, run) != run && result.warned++ == 0)
        result.first_warning = fmt::format("run {}. {}", run, warning.get<std::string>());
    }
    for (const json& row : record.value("rows", json::array({json::object()}))) {
      table += start + fields(row, row_columns) + fields(record, run_columns) +
               fields(row, more_columns) + field(row.value("final_total_error", json())) +
               (has_chance ? fields(row, std::array{"eradication", "eradication_if_animals_vary"})
                           : "") +
               "\n";
      for (const char* output : {"final_total", "mean_total"}) {
        if (!for_sensitivity || !row.value(output, json()).is_number()) continue;
        outputs.try_emplace({output, row["zone"], row["species"]}, design.runs(), NAN)
            .first->second[run] = row[output];
      }
    }
    for (const json& crossing : record.value("section", json::array()))
      sections += start + field(crossing[0]) + field(crossing[1]) + field(crossing[2]) + "\n";
  }
  folder.write("sweep.csv", table);
  folder.write("poincare.csv", sections);
  if (result.warned > 0) folder.write(result.files.emplace_back("warnings.csv"), warnings);
  if (for_sensitivity)
    folder.write(result.files.emplace_back("sensitivity.csv"),
                 sensitivity_table(design, outputs, seed));
  return result;
}

}  // namespace skerry::workflows
