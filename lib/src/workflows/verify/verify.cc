#include <skerry/study/verify.h>

#include "accuracy/extrapolation.h"
#include "output/checkpoint.h"
#include "output/folder.h"
#include "output/recorder.h"
#include "support/stopping.h"
#include "support/table.h"
#include "support/text.h"
#include "support/threads.h"
#include "workflows/implementations.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "support/diagnostics.h"
#include "support/limits.h"
#include "support/rounding.h"

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* file_name = "verification.json";
/// A study of at most this much work refines twice, which takes seconds.
constexpr double cheap_study = 2e8;

/// The fate of each species in each zone, as this run has it.
std::vector<Verification::Fate> fates_of(const Measurement& run) {
  std::vector<Verification::Fate> fates;
  for (const accuracy::Figure& figure : run.figures) {
    if (figure.kind == "final_total")
      fates.push_back(
          {figure.species, figure.zone, run.fates[fates.size()], run.fates[fates.size()]});
  }
  return fates;
}

/// Notes in `fates` those that a finer run changes for the first time, and returns whether there
/// are any.
bool note_changes(const Measurement& finer, std::vector<Verification::Fate>& fates) {
  bool has_changed = false;
  for (const Verification::Fate& other : fates_of(finer)) {
    for (Verification::Fate& fate : fates) {
      if (fate.species != other.species || fate.zone != other.zone || fate.refined != fate.given ||
          other.given == fate.given)
        continue;
      fate.refined = other.given;
      has_changed = true;
    }
  }
  return has_changed;
}

/// Runs the scenario as it is, and again with finer steps and cells. Returns how often it halved
/// them.
int study_convergence(const Study::Implementation& study, const VerifyOptions& options,
                      const Notify& notify, Verification& result) {
  const setup::CompiledScenario& compiled = study.compiled;
  const scenario::RunConfig& config = compiled.config();
  if (4 * static_cast<double>(compiled.zoned().mesh.cells.size()) > limits::cells)
    throw InputError(
        fmt::format("halving the cells would make more than {:g}. Verify the scenario with cells "
                    "twice as large; the errors of this one are about a quarter of those.",
                    limits::cells));
  const Measurement given = run_trial(compiled, compiled.instantiate());
  std::ranges::for_each(given.doubts, notify);
  const int halvings = study.companions->work_of_finer(given, 2) <= cheap_study ? 2 : 1;
  const double work = given.work + study.companions->work_of_finer(given, halvings);
  double done = 0;
  const auto report = [&](double more) {
    if (options.progress) options.progress(std::min((done += more) / work, 0.999));
  };
  report(given.work);
  result.fates = fates_of(given);
  const auto trials = study.companions->finer_trials(
      {given, {}, class_widths_of(config)}, halvings,
      [&](const accuracy::Trial& trial, const Measurement& finer) {
        if (note_changes(finer, result.fates) && result.change.empty())
          result.change = trial.cell < 1 ? "cell" : "step";
        report(finer.work);
      });
  if (options.progress) options.progress(1);

  const accuracy::Errors errors = reported(accuracy::errors_of(trials, 0, order_in_steps(config)));
  for (const auto& [figure, error, by_cell, by_step] : errors)
    result.figures.push_back(
        {figure.kind, figure.species, figure.zone, figure.value, error, by_cell, by_step});
  const accuracy::FigureError worst = accuracy::largest(errors);
  const bool is_within = worst.relative(worst.error) <= config.accuracy.error;
  result.fates_hold = result.change.empty();
  result.advice =
      result.fates_hold ? "Every fate holds. " : "A fate changes with the " + result.change + ". ";
  if (result.fates_hold)
    result.change = is_within ? "neither" : worst.by_cell > worst.by_step ? "cell" : "step";
  result.advice +=
      result.change == "neither"
          ? fmt::format(
                "Every figure is within about {:g}%, so neither the cell nor the step need change.",
                100 * config.accuracy.error)
          : advice_on(worst, config, cell_size_of(compiled), given.step);
  return halvings;
}

Json verification_json(const Verification& result, int halvings) {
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

std::string verification_text(const Verification& result) {
  const bool has_zones = std::ranges::count(result.fates, result.fates.front().species,
                                            &Verification::Fate::species) > 2;
  std::vector<Row> rows = {{"species", "zone", "end", "peak", "arrives", "dies out", "fate"}};
  auto figure = result.figures.begin();
  for (const auto& [species, zone, given, refined] : result.fates) {
    Row row = {species, zone};
    for (const char* kind : {"final_total", "peak_total", "arrival", "extinction"}) {
      const bool is_there = figure != result.figures.end() && figure->kind == kind;
      row.push_back(is_there ? with_error(figure->value, figure->error) : "");
      if (is_there) ++figure;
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
  Verification result;
  const int halvings =
      study_convergence(study.implementation(), options, warnings.listener(), result);
  result.warnings = warnings.heard();
  result.text = verification_text(result);
  Json stored = verification_json(result, halvings);
  if (folder) {
    folder->write(file_name, stored.dump(2) + "\n");
    folder->remove("report.html");  // the old report lacks these error estimates
    const std::string file = decode((options.directory / file_name).string());
    stored["file"] = file;
    result.text += "The report now shows these errors, from " + file + ".\n";
  }
  result.json = stored.dump(2) + "\n";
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
