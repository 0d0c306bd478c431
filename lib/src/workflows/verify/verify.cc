#include <skerry/study/verify.h>

#include "accuracy/advice.h"
#include "accuracy/extrapolation.h"
#include "output/checkpoint.h"
#include "output/folder.h"
#include "output/recorder.h"
#include "support/stopping.h"
#include "support/table.h"
#include "support/text.h"
#include "support/threads.h"
#include "workflows/implementations.h"
#include "workflows/verify/refinement.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "support/diagnostics.h"

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;
using Entry = Headlines::Entry;

/// The relative error above which a smaller cell or step is advised.
constexpr double good_error = 0.01;

constexpr const char* file_name = "verification.json";

/// Finds the entry of `run` for the same species and zone. Returns null if there is none, since a
/// finer mesh may gain or lose a zone.
const Entry* like(const Entry& entry, const Refinement::Run& run) {
  const auto found = std::ranges::find_if(run, [&](const Entry& other) {
    return other.species == entry.species && other.zone == entry.zone;
  });
  return found != run.end() ? &*found : nullptr;
}

accuracy::Remainder remainder_in(const std::vector<Refinement::Run>& runs, const Entry& entry,
                                 std::size_t kind, double ratio, double end) {
  std::vector<double> values;
  for (const Refinement::Run& run : runs) {
    const Entry* const other = like(entry, run);
    if (other == nullptr) break;
    // An arrival or extinction that does not occur in this run is put at the End, a lower bound.
    values.push_back(std::isnan(other->between[kind]) ? end : other->between[kind]);
  }
  return accuracy::remainder_of(values, ratio);
}

/// The result with the largest relative error, which is `share`.
struct Worst {
  double share = 0;
  double by_cell = 0;  ///< the relative error due to the cell size
  double by_step = 0;
  std::string name = {};
};

std::vector<Verification::Figure> figures_of(const scenario::RunConfig& config,
                                             const Refinement& runs, Worst& worst) {
  constexpr std::array words = {"final total", "peak", "arrival", "extinction"};
  const double end = config.time.end;
  // The assumed ratio of successive differences under halving. It lies between 1/4, for second
  // order, and 1/2, for the first order that a discontinuity in the data leaves.
  constexpr double usual_ratio = 1.0 / 3;
  const double step_ratio = config.is_well_mixed()                        ? 0
                            : config.time.scheme == scenario::Scheme::lie ? 0.5
                                                                          : usual_ratio;
  std::vector<Verification::Figure> figures;
  for (const Entry& entry : runs.by_step.front()) {
    const double peak = like({entry.species, "all", {}, {}, {}}, runs.by_step.front())->reported[1];
    for (std::size_t kind = 0; kind < Headlines::kinds.size(); ++kind) {
      const double value = entry.reported[kind];
      if (std::isnan(value)) continue;
      accuracy::Remainder step = remainder_in(runs.by_step, entry, kind, step_ratio, end);
      step.value += entry.between[kind] - value;
      const accuracy::Remainder cell = remainder_in(runs.by_cell, entry, kind, usual_ratio, end);
      // The step's and the cell's errors may cancel, but not to less than their joint uncertainty.
      const double error = std::max(std::abs(step.value + cell.value), step.doubt + cell.doubt);
      figures.push_back({Headlines::kinds[kind], entry.species, entry.zone, value, error,
                         std::abs(cell.value), std::abs(step.value)});
      // A total that is almost 0, or a time near 0, need not have a small relative error.
      const double size = kind < 2 ? std::max(value, 1e-3 * peak) : std::max(value, 0.1 * end);
      if (error > 0 && error > 1.001 * worst.share * size) {
        worst = {error / size, std::abs(cell.value) / size, std::abs(step.value) / size,
                 fmt::format("the {} of {}{}", words[kind], entry.species,
                             entry.zone == "all" ? "" : " in " + quote(entry.zone))};
      }
    }
  }
  return figures;
}

/// Lists each fate, and whether refinement changes it. Sets `cause` to "cell" or "step" if refining
/// that changes a fate.
std::vector<Verification::Fate> fates_of(const Refinement& runs, std::string& cause) {
  std::vector<Verification::Fate> fates;
  for (const Entry& entry : runs.by_step.front()) {
    std::string refined = entry.fate;
    for (const auto& [name, list] :
         {std::pair("step", &runs.by_step), std::pair("cell", &runs.by_cell)}) {
      for (const Refinement::Run& run : *list) {
        const Entry* const other = like(entry, run);
        if (other == nullptr || other->fate == entry.fate || refined != entry.fate) continue;
        refined = other->fate;
        if (cause.empty()) cause = name;
      }
    }
    fates.push_back({entry.species, entry.zone, entry.fate, refined});
  }
  return fates;
}

std::string remedy(const scenario::RunConfig& config, const Refinement& runs, const Worst& worst,
                   bool for_cell) {
  const double excess = (for_cell ? worst.by_cell : worst.by_step) / good_error;
  // Steps that are far too long converge at less than second order, so order 4/3 is assumed.
  const bool is_first_order = !for_cell && config.time.scheme == scenario::Scheme::lie;
  const double share = std::clamp(std::pow(excess, is_first_order ? -1
                                                   : for_cell     ? -0.5
                                                                  : -0.75),
                                  0.03, 0.5);
  if (for_cell) return accuracy::smaller_cells(config, share * runs.cell);
  std::string classes;
  for (const scenario::Ages& ages : config.ages) {
    if (ages.has_cohorts)
      classes += fmt::format(", and the Class width of {}, which counts as a step, to {}",
                             config.model().species[ages.species].name,
                             accuracy::rounded_down(share * ages.width));
  }
  if (config.time.step && !config.is_well_mixed())
    return accuracy::shorter_steps(config, share * runs.step) + classes;
  return "Set Time/Tolerance to " +
         accuracy::rounded_down(std::max(config.time.tolerance * std::pow(share, 3), 1e-13)) +
         " or less" + classes;
}

Verification result_of(const scenario::RunConfig& config, const Refinement& runs) {
  Worst worst;
  std::string change;
  Verification result;
  result.fates = fates_of(runs, change);
  result.figures = figures_of(config, runs, worst);
  const bool fates_hold = change.empty();
  std::string advice = fates_hold ? "Every fate holds." : "A fate changes with the " + change + ".";
  if (fates_hold)
    change = worst.share <= good_error       ? "neither"
             : worst.by_cell > worst.by_step ? "cell"
                                             : "step";
  if (change == "neither") {
    advice += " Every figure is within about 1%, so neither the cell nor the step need change.";
  } else {
    if (worst.share > good_error) {
      advice +=
          fmt::format(" The largest error is {}, in {}, and is mostly the {}'s.",
                      worst.share < 0.99 ? fmt::format("{:.2g}%", 100 * worst.share) : "over 99%",
                      worst.name, worst.by_cell > worst.by_step ? "cell" : "step");
    }
    advice += " " + remedy(config, runs, worst, change == "cell") + ".";
  }
  result.fates_hold = fates_hold;
  result.change = change;
  result.advice = advice;
  return result;
}

Json verification_json(const Verification& result, std::size_t halvings) {
  Json figures = Json::array();
  for (const auto& [kind, species, zone, value, error, cell_error, step_error] : result.figures)
    figures.push_back({{"kind", kind},
                       {"species", species},
                       {"zone", zone},
                       {"value", value},
                       {"error", error},
                       {"cell_error", cell_error},
                       {"step_error", step_error}});
  Json fates = Json::array();
  for (const auto& [species, zone, given, refined] : result.fates)
    fates.push_back({{"species", species},
                     {"zone", zone},
                     {"fate", given},
                     {"holds", refined == given},
                     {"refined", refined}});
  return {{"format_version", 1},     {"fates_hold", result.fates_hold},
          {"change", result.change}, {"advice", result.advice},
          {"figures", figures},      {"fates", fates},
          {"halvings", halvings},    {"warnings", texts_of(result.warnings)}};
}

/// The reason why the directory holds no finished run of this scenario; nothing if it holds one.
std::optional<std::string> mismatch(const fs::path& directory, const scenario::Scenario& scenario) {
  if (!fs::exists(directory / "summary.json") || !fs::exists(directory / "scenario.prm"))
    return "it holds no finished run";
  const auto change = [](output::Provenance now, output::Fingerprint then) {
    for (const char* key :
         {"Output/Frames", "Output/GeoTIFF", "Output/Pixel size", output::mesh_size_key}) {
      now.erase(key);
      then.erase(key);
    }
    return now.change_since(then, true);
  };
  // Only a checkpoint records what the data files held at the time of the run.
  if (const nlohmann::json shared = output::latest_shared_part(directory); !shared.is_null()) {
    if (auto found = change(output::provenance_of_run(scenario, {}), shared.at("fingerprint")))
      return found;
  }
  try {
    const scenario::Scenario stored =
        scenario::interpret(scenario::read_document(directory / "scenario.prm"));
    return change(output::Provenance(scenario), output::Provenance(stored).fingerprint());
  } catch (const InputError&) {
    return "its scenario.prm no longer loads";
  }
}

std::string with_error(const Verification::Figure& figure) {
  const auto text = [](double value, int digits) {
    if (value < std::pow(10, digits) || value >= 1e9) return fmt::format("{:.{}g}", value, digits);
    const double unit = std::pow(10, std::floor(std::log10(value)) + 1 - digits);
    return fmt::format("{:.0f}", unit * std::round(value / unit));
  };
  return text(figure.value, 6) + " ± " + text(figure.error, 2);
}

std::string verification_text(const Verification& result) {
  const bool has_zones = std::ranges::count(result.fates, result.fates.front().species,
                                            &Verification::Fate::species) > 2;
  std::vector<Row> rows = {{"species", "zone", "end", "peak", "arrives", "dies out", "fate"}};
  auto figure = result.figures.begin();
  for (const auto& [species, zone, given, refined] : result.fates) {
    Row row = {species, zone};
    for (const char* kind : Headlines::kinds) {
      const bool is_there = figure != result.figures.end() && figure->kind == kind;
      row.push_back(is_there ? with_error(*figure++) : "");
    }
    row.push_back(given + (refined == given ? ": holds" : ": when refined, " + refined));
    if (has_zones || zone == "all") rows.push_back(row);
  }
  return "Each figure of the scenario, with its estimated distance from the converged one:\n" +
         align_columns(rows) + "\n" + result.advice + "\n";
}

Verification verified(const Study& study, const VerifyOptions& options) {
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  std::optional<output::Folder> folder;
  if (!options.directory.empty()) {
    const auto why = mismatch(options.directory, compiled.scenario());
    if (why && options.must_match) {
      refuse({options.directory.string()},
             "the errors would not be those of these results: " + *why +
                 ". Run the scenario into this folder first, or leave out -o.");
    }
    if (!why) folder.emplace(options.directory, options.notify).reserve(file_name);
  }
  setup::Warnings warnings(setup::listener(options.notify), study.diagnostics());
  if (compiled.config().chance.replicates > 0)
    warnings.listener()(
        "This verifies the deterministic run. To try the replicates too, run them again with "
        "smaller cells or a shorter Chance/Step.");
  const Refinement runs = refine(compiled, warnings.listener(), [&](double share) {
    if (options.progress) options.progress(share);
  });
  Verification result = result_of(compiled.config(), runs);
  result.warnings = warnings.heard();
  result.text = verification_text(result);
  Json json = verification_json(result, runs.by_step.size() - 1);
  if (folder) {
    folder->write(file_name, json.dump(2) + "\n");
    folder->remove("report.html");  // the old report lacks these error estimates
    const std::string file = decode((options.directory / file_name).string());
    json["file"] = file;
    result.text += "The report now shows these errors, from " + file + ".\n";
  }
  result.json = json.dump(2) + "\n";
  return result;
}

}  // namespace
}  // namespace skerry::workflows

skerry::Verification skerry::verify(const Study& study, const VerifyOptions& options) {
  Verification findings;
  with_threads(study.implementation().threads, [&] {
    with_stop_check(options.should_stop, [&] { findings = workflows::verified(study, options); });
  });
  return findings;
}
