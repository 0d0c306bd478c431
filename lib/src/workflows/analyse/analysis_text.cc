#include "support/per_cent.h"
#include "workflows/absence/absence.h"
#include "workflows/analyse/analysis_parts.h"

#include "support/table.h"
#include "workflows/absence/declaration.h"
#include "workflows/replicates/varied.h"

#include <fmt/format.h>

#include <cmath>

namespace skerry::workflows {
namespace {

std::string figure(const Json& value) { return fmt::format("{:.7g}", value.get<double>()); }
std::string text_of(const Json& value) { return value.get<std::string>(); }

std::string state_text(const Json& state) {
  std::vector<std::string> parts;
  for (const auto& entry : state.items())
    parts.push_back(entry.key() + " = " + figure(entry.value()));
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string eigenvalue_text(const Json& values) {
  double largest = 0;  // a real part that is round-off relative to this is shown as 0
  for (const Json& value : values)
    largest = std::max(largest, std::hypot(value[0].get<double>(), value[1].get<double>()));
  std::vector<std::string> parts;
  for (const Json& value : values) {
    const double real =
        std::abs(value[0].get<double>()) < 1e-13 * largest ? 0 : value[0].get<double>();
    const double imaginary = value[1];
    if (imaginary >= 0)
      parts.push_back(imaginary > 0 ? fmt::format("{:.4g} ± {:.4g}i", real, imaginary)
                                    : fmt::format("{:.4g}", real));
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string invader_text(const Json& invaders) {
  std::vector<std::string> parts;
  for (const auto& entry : invaders.items()) {
    if (entry.value()["can_invade"] != true) continue;
    const double speed = entry.value()["speed"];
    parts.push_back(entry.key() + (speed > 0 ? fmt::format(" (front speed {:.4g})", speed) : ""));
  }
  return parts.empty() && !invaders.empty() ? "none" : fmt::to_string(fmt::join(parts, ", "));
}

std::string equilibria_text(const Json& zone) {
  std::vector<Row> rows = {{"equilibrium", "type", "eigenvalues", "can invade"}};
  std::string waves;
  for (const Json& equilibrium : zone["equilibria"]) {
    rows.push_back({state_text(equilibrium["state"]), text_of(equilibrium["type"]),
                    eigenvalue_text(equilibrium["eigenvalues"]),
                    invader_text(equilibrium["invaders"])});
    const Json peak = equilibrium.value("dispersion", Json::object()).value("peak", Json());
    if (peak.is_null() || peak["growth"] <= 0) continue;
    waves += fmt::format("  A pattern grows from {}: fastest at wavelength {}, at the rate {}.\n",
                         rows.back().front(), figure(peak["wavelength"]), figure(peak["growth"]));
  }
  return align_columns(rows) + waves +
         (zone["all_combinations_searched"] == true
              ? ""
              : "  With this many species, only some combinations of them were searched.\n");
}

std::string fate_text(const Json& fate) {
  std::string text = "  Well mixed, from the scenario's start: " + text_of(fate["kind"]);
  if (fate["kind"] == "equilibrium") text += " at " + state_text(fate["state"]);
  if (fate["kind"] == "cycle") text += " with period " + figure(fate["period"]);
  for (const Json& loss : fate["extinctions"]) {
    text +=
        "; " + text_of(loss["species"]) +
        (loss["finite"] == true ? " dies out at t = " + figure(loss["time"]) : " decays for ever");
  }
  return text + ".\n";
}

std::string thresholds_text(const Json& thresholds) {
  if (thresholds.empty()) return "  No threshold lies in that range.\n";
  std::vector<Row> rows = {{"threshold", "at", "unstable", "equilibrium", ""}};
  for (const Json& threshold : thresholds) {
    std::vector<std::string> details;
    for (const char* key : {"period", "wavenumber", "wavelength"}) {
      if (threshold.contains(key)) details.push_back(key + (" " + figure(threshold[key])));
    }
    if (!threshold.value("stable_when_mixed", true))
      details.emplace_back("already unstable when well mixed");
    if (threshold["kind"] == "fold")
      details.emplace_back("two equilibria meet, and are gone beyond it");
    rows.push_back({text_of(threshold["kind"]),
                    text_of(threshold["parameter"]) + " = " + figure(threshold["value"]),
                    threshold["unstable_above"] == true ? "above" : "below",
                    state_text(threshold["state"]), fmt::to_string(fmt::join(details, ", "))});
  }
  return "\n" + align_columns(rows);
}

std::string ages_text(const Json& ages) {
  std::string text;
  for (const auto& [name, entry] : ages.items()) {
    text +=
        fmt::format("  While {} is rare, among the others as they start, its growth rate is {}.\n",
                    name, figure(entry["growth_rate"]));
    if (entry["seasons_averaged"] == true)
      text += "  Its other figures are for the rates' means over the first year.\n";
    if (entry["stable_ages"].is_null()) {
      text += "  Too few are born to give it a stable distribution of ages.\n";
      continue;
    }
    text += fmt::format("  Its generation time is {}, and one animal leaves {} young.\n",
                        figure(entry["generation_time"]), figure(entry["lifetime_young"]));
    const Json& starts = entry["stable_ages"]["age"];
    const std::size_t stride = (starts.size() + 8) / 10;
    std::vector<Row> rows = {{"from the age"}, {"stable share"}};
    for (std::size_t k = 0; k < starts.size(); k += stride) {
      double share = 0;
      for (std::size_t part = k; part < std::min(k + stride, starts.size()); ++part)
        share += entry["stable_ages"]["share"][part].get<double>();
      rows[0].push_back(figure(starts[k]));
      rows[1].push_back(fmt::format("{:.3f}", share));
    }
    text += align_columns(rows);
  }
  return text +
         "  With Ages, equilibria are not sought. Run the scenario to see where it settles.\n";
}

std::string zone_text(const std::string& name, const Json& zone) {
  std::string text = "Zone " + name + "\n";
  if (zone.contains("read_at"))
    text += "  Its rates vary; they are read at " + state_text(zone["read_at"]) + ".\n";
  if (zone.contains("ages")) return text + ages_text(zone["ages"]) + "\n";
  text += equilibria_text(zone) + "\n" + fate_text(zone["fate"]);
  if (zone.contains("region"))
    text += fmt::format("  Gaucel's region {}: {}.\n", text_of(zone["region"]),
                        text_of(zone["region_meaning"]));
  for (const Json& criterion : zone["criteria"]) {
    text += fmt::format(
        "  Gaucel's {}: {} is {}.\n", text_of(criterion["source"]), text_of(criterion["condition"]),
        criterion["holds"] == true ? "true, so " + text_of(criterion["consequence"]) : "false");
  }
  return text + (zone.contains("thresholds") ? thresholds_text(zone["thresholds"]) : "") + "\n";
}

std::string establishment_text(const Json& entry) {
  constexpr std::size_t most_rows = 10;
  std::vector<Row> rows = {{"island", "area", "eigenvalue", "establishes", "best place"}};
  std::size_t open = 0;
  for (const Json& island : entry["islands"]) {
    const bool establishes = island["can_establish"];
    open += establishes ? 1 : 0;
    if (rows.size() > most_rows) continue;
    rows.push_back({island["island"].dump(), figure(island["area"]), figure(island["eigenvalue"]),
                    establishes ? "yes" : "no",
                    establishes
                        ? figure(island["best_place"][0]) + ", " + figure(island["best_place"][1])
                        : ""});
  }
  const std::size_t count = entry["islands"].size();
  std::string caveat = entry["period"].is_number()
                           ? "  With seasons, the eigenvalue is the Floquet exponent: the "
                             "mean growth over a period of " +
                                 figure(entry["period"]) + ".\n"
                           : "";
  if (entry.contains("joined_by_jumps"))
    caveat += "  It jumps, so all the land counts as one island. The map shows where it grows.\n";
  return fmt::format(
      "Arriving at t = {}, {} can establish on {} of {} island(s){}\n{}{}\n\n",
      figure(entry["time"]), fmt::join(entry["species"].get<std::vector<std::string>>(), " and "),
      open, count, count > most_rows ? "; the largest are below, and --json lists all." : ".",
      align_columns(rows) + caveat,
      entry.contains("map") ? "  The map is " + text_of(entry["map"]) + "."
                            : "  For a map, add -o DIR.");
}

/// Empty for a probability that was not estimated from replicates.
std::string sampling_text(const Json& entry) {
  if (entry["replicates"] == 0) return {};
  return fmt::format("(from {} replicates, with a standard error of {:.1f} points)",
                     entry["replicates"].dump(), 100 * entry["se"].get<double>());
}

std::string founding_text(const Json& entry, const Json& end) {
  constexpr std::size_t most_rows = 10;
  std::vector<Row> rows = {{"island", "area", "anywhere", "at the best place", ""}};
  std::size_t likely = 0;
  for (const Json& island : entry["islands"]) {
    likely += island["best"] >= 0.01 ? 1 : 0;
    if (rows.size() <= most_rows)
      rows.push_back({island["island"].dump(), figure(island["area"]),
                      per_cent(island["probability"]), per_cent(island["best"]),
                      sampling_text(island)});
  }
  return fmt::format(
      "As an individual, one {} that lands at t = {} has descendants at t = {} with these "
      "chances, under the scenario's controls. They reach 1% on {} of {} island(s).\n{}{}\n",
      text_of(entry["species"]), figure(entry["time"]), figure(end), likely,
      entry["islands"].size(), align_columns(rows),
      entry.contains("map") ? "  The map is " + text_of(entry["map"]) + ".\n" : "");
}

std::string chances_text(const Json& founding, const Json& eradication) {
  std::string text;
  for (const Json& entry : founding) text += founding_text(entry, eradication[0]["time"]);
  std::set<std::string> told;
  for (const Json& entry : eradication) {
    if (!told.insert(entry["lineage"]).second) continue;
    text += fmt::format("The chance that no {} is left{} at t = {} is {}{}.\n",
                        text_of(entry["lineage"]), text_of(entry["where"]), figure(entry["time"]),
                        per_cent(entry["probability"]),
                        entry["holds"] == true ? "" : " " + sampling_text(entry));
    if (const std::string varied = varied_text(entry); !varied.empty())
      text += "  " + varied + "\n";
  }
  return text + "\n";
}

}  // namespace

std::string analysis_text(const Json& result) {
  std::string text;
  for (const auto& zone : result["zones"].items()) text += zone_text(zone.key(), zone.value());
  for (const Json& entry : result.value("establishment", Json::array()))
    text += establishment_text(entry);
  if (result.contains("eradication"))
    text += chances_text(result["founding"], result["eradication"]);
  if (result.contains("surveys")) text += surveys_text(result["surveys"]) + "\n";
  if (result.contains("absence")) text += declarations_text(result["absence"]) + "\n";
  text.pop_back();
  return text;
}

}  // namespace skerry::workflows
