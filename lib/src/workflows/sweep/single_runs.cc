#include "workflows/sweep/single_runs.h"
#include "workflows/replicates/replicates.h"
#include "workflows/replicates/statistics.h"

#include "analysis/long_run.h"
#include "output/census.h"
#include "output/provenance.h"
#include "support/text.h"

#include <nlohmann/json.hpp>

#include <set>
#include "accuracy/extrapolation.h"
#include "support/diagnostics.h"
#include "support/stopping.h"
#include "workflows/replicates/varied.h"
#include "workflows/resolution/statement.h"

namespace skerry::workflows {
namespace {

using nlohmann::json;

/// Accumulates the time integral, minimum and maximum of each total over the second half of a run.
class Averages {
 public:
  void observe(double time, double from, const std::vector<std::vector<solver::Total>>& totals) {
    std::size_t k = 0;
    for (const auto& by_zone : totals) {
      for (const solver::Total& total : by_zone) {
        if (k == entries_.size()) entries_.emplace_back();
        Entry& entry = entries_[k++];
        if (time > from) {
          // The trapezium rule, on the part of this step that lies in the window.
          const double start = std::max(time_, from);
          const double first =
              time_ >= from ? entry.last
                            : std::lerp(entry.last, total.sum, (from - time_) / (time - time_));
          entry = {entry.integral + (time - start) * (first + total.sum) / 2,
                   std::min({entry.min, first, total.sum}), std::max({entry.max, first, total.sum}),
                   0};
        }
        entry.last = total.sum;
      }
    }
    time_ = time;
  }

  struct Entry {
    double integral = 0;
    double min = HUGE_VAL;
    double max = 0;
    double last = 0;
  };
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;  ///< [species][zone]
  double time_ = 0;
};

json outcome_of_run(const setup::CompiledScenario& compiled, solver::ModelInstance instance,
                    Measurement& measurement) {
  // No tables are written, and a well-mixed run is as accurate with fewer output times.
  if (scenario::RunConfig& wanted = instance.config; wanted.is_well_mixed())
    wanted.output.every = wanted.time.end / 200;
  solver::Evolution evolution = compiled.evolution(std::move(instance));
  const scenario::RunConfig& config = evolution.problem().config;
  const double half = config.time.end / 2;
  output::Census census(evolution.problem());
  Averages averages;

  const analysis::LongRun run = analysis::long_run(evolution, [&](solver::State& state) {
    census.observe(state);

    averages.observe(state.time, half, census.totals());
  });

  measurement =
      measurement_of(evolution.problem(), run.state, census, compiled.zoned().map_variables);
  json record = {{"regime", run.regime.name},
                 {"settled", run.regime.settled},
                 {"period", run.regime.period > 0 ? run.regime.period : NAN},
                 {"lyapunov", run.lyapunov},

                 {"rows", json::array()},
                 {"section", json::array()}};
  const std::size_t zones = census.zone_names().size();
  for (std::size_t s = 0; s < config.species(); ++s) {
    for (std::size_t z = zones == 2 ? 1 : 0; z < zones; ++z) {
      const output::Fate& fate = census.fates()[s][z];
      const Averages::Entry& average = averages.entries()[s * zones + z];
      record["rows"].push_back(
          {{"zone", census.zone_names()[z]},
           {"species", config.model().species[s].name},
           {"final_total", fate.latest},
           {"mean_total", average.integral / half},
           {"min_total", average.min},
           {"max_total", average.max},
           {"extinction_time", fate.extinction},
           {"arrival_time", fate.arrival},
           {"removed", z + 1 == zones ? solver::removed_of(run.state, config, s) : NAN}});
    }
  }
  const auto& section = run.regime.section;
  for (auto crossing = section.end() - std::min<std::ptrdiff_t>(std::ssize(section), 200);
       crossing != section.end(); ++crossing) {
    for (std::size_t s = 0; s < config.species(); ++s)
      record["section"].push_back(
          {crossing->time, config.model().species[s].name, crossing->totals[s]});
  }
  return record;
}

void add_errors(const ErrorStatement& statement, json& record) {
  record["warnings"] = texts_of(statement.warnings);
  for (json& row : record["rows"]) {
    for (const accuracy::FigureError& one : statement.errors) {
      if (one.figure.kind == "final_total" && row["species"] == one.figure.species &&
          row["zone"] == one.figure.zone)
        row["final_total_error"] = one.error;
    }
  }
}

/// Adds any replicates to the record. All runs have the same seed (common random numbers).
json with_replicates(json record, const setup::CompiledScenario& compiled,
                     solver::ModelInstance run, const formula::Values& values) {
  const scenario::Chance chance = run.config.chance;
  if (chance.replicates == 0) return record;
  if (chance.step) run.config.time.set_step(chance.step);
  const std::optional<double> step = run.config.time.step;
  const std::size_t species = run.config.species();
  const Surveys surveys(compiled);
  const RecordLayout layout(compiled, surveys);
  Replicates replicates(compiled, std::move(run), {values});
  std::vector<std::array<double, 2>> sums(layout.regions * species);  // times absent, sum of totals
  std::vector<double> successes(layout.lineages.size());
  for (std::size_t replicate = 0; replicate < chance.replicates; ++replicate) {
    Record found = layout.blank();
    replicates.run(replicate,
                   [&](const solver::State& state, const stochastic::Population& population) {
                     if (state.time == layout.times.back())
                       layout.note(state, population, replicates.config(), replicate, found);
                   });
    for (std::size_t k = 0; k < successes.size(); ++k)
      successes[k] += found.numbers[layout.in_target(layout.times.size() - 1, k)] == 0 ? 1 : 0;
    for (std::size_t row = 0; row < sums.size(); ++row) {
      const double total = found.numbers[layout.total(layout.times.size() - 1, row % layout.regions,
                                                      row / layout.regions)];
      sums[row] = {sums[row][0] + (total < 1 ? 1 : 0), sums[row][1] + total};
    }
  }
  const auto count = static_cast<double>(chance.replicates);
  for (std::size_t row = 0; row < sums.size(); ++row)
    record["rows"][row].update(
        {{"absent", sums[row][0] / count},
         {"absent_se", standard_error(sums[row][0] / count, chance.replicates)},
         {"chance_total", sums[row][1] / count}});
  tasks::TaskRunner runner({.should_stop = is_asked_to_stop});
  const std::optional<Frequencies> varied =
      with_usual_variation(compiled, layout.targets, {values}, step, runner, ignore_diagnostic);
  for (std::size_t k = 0; k < successes.size(); ++k) {
    for (const std::size_t s : layout.lineages[k]) {
      json& row = record["rows"][(s + 1) * layout.regions - 1];
      row["eradication"] = successes[k] / count;
      if (varied) row["eradication_if_animals_vary"] = varied->mean(k);
    }
  }
  return record;
}

json on_given_cells(const setup::CompiledScenario& compiled, const Companions& companions,
                    solver::ModelInstance run, const formula::Values& values) {
  Measurement measurement;
  json record = outcome_of_run(compiled, run, measurement);
  // On a point, the errors are near the tolerance, and would take as long to estimate as the run.
  if (!run.config.is_well_mixed())
    add_errors(statement_of(companions, {measurement, values, class_widths_of(run.config)},
                            run.config, cell_size_of(compiled), 0),
               record);
  return with_replicates(std::move(record), compiled, std::move(run), values);
}

/// Each run gets the cells and steps that its own values need.
json on_automatic_cells(const scenario::Scenario& scenario, setup::MeshCache& meshes) {
  ResolutionSearch search(scenario, meshes);
  const auto compiled_at = [&](const Resolution& resolution) {
    const scenario::Scenario own = resolution.applied_to(scenario);
    return setup::CompiledScenario(own, meshes.mesh_for(own, ignore_diagnostic), ignore_diagnostic);
  };
  while (true) {
    const bool is_settled = search.propose().has_value();
    const setup::CompiledScenario compiled = compiled_at(search.proposal().resolution);
    Measurement measurement;
    json record = outcome_of_run(compiled, compiled.instantiate(), measurement);
    if (!is_settled && !search.accepts(measurement)) continue;
    add_errors(statement_of(search.proposal(), measurement, compiled.config()), record);
    const std::optional<Resolution>& coarser = search.proposal().for_replicates;
    const setup::CompiledScenario for_replicates = coarser ? compiled_at(*coarser) : compiled;
    return with_replicates(std::move(record), for_replicates, for_replicates.instantiate(), {});
  }
}

/// Returns the name in formula::Values of the parameter that 'Section/Key' sets, or "" if none.
std::string parameter_of(const std::string& key) {
  scenario::Section document;
  apply_override(document, key + "=1");
  const scenario::Section& section = document.sections.front();
  if (section.kind == "Zone")
    return model::parameter_key(section.name, section.entries.front().key);
  return section.kind == "Parameters" ? section.entries.front().key : "";
}

}  // namespace

scenario::Scenario SweepRunner::scenario_of(std::size_t run) const {
  scenario::Section document = document_;
  const std::vector<std::string> values = design_.values(run);
  for (std::size_t a = 0; a < values.size(); ++a)
    apply_override(document, design_.axes()[a].key + "=" + values[a], "--vary");
  // A key may be spelt in several ways, so duplicates are found by counting the entries set.
  std::size_t varied = 0;
  const auto count_in = [&](const scenario::Section& section) {
    varied += std::ranges::count(section.entries, "--vary", [](const scenario::Entry& entry) {
      return entry.setting.place.file;
    });
  };
  for (const scenario::Section& section : document.sections) {
    count_in(section);
    std::ranges::for_each(section.sections, count_in);
  }
  if (varied < values.size()) refuse({"--vary"}, "a key is varied twice. Remove one.");
  return scenario::interpret(document);
}

const setup::CompiledScenario& SweepRunner::prepare(std::size_t run, const Notify& notify) {
  scenario::Scenario scenario = scenario_of(run);
  // Automatic cells are chosen for each run. Here the first, coarse mesh serves to check the
  // scenario.
  const bool is_automatic = scenario.domain.has_automatic_cells;
  if (is_automatic)
    scenario = ResolutionSearch(scenario, *meshes_).proposal().resolution.applied_to(scenario);
  const Notify on_mesh = is_automatic ? Notify(ignore_diagnostic) : notify;
  setup::AssembledMesh mesh = meshes_->mesh_for(scenario, on_mesh);
  shared_.emplace(std::move(scenario), std::move(mesh), on_mesh).warn_of_patches(on_mesh);
  companions_ = std::make_shared<const Companions>(shared_->scenario(),
                                                   SharedScenario(SharedScenario(), &*shared_));
  parameters_.clear();
  for (const analysis::Axis& axis : design_.axes()) parameters_.push_back(parameter_of(axis.key));
  return *shared_;
}

std::optional<formula::Values> SweepRunner::values_of(std::size_t run) const {
  if (shared_->scenario().domain.has_automatic_cells) return std::nullopt;
  const solver::ParsedScenario& parsed = shared_->parsed();
  const std::vector<std::string> texts = design_.values(run);
  formula::Values values;
  for (std::size_t a = 0; a < texts.size(); ++a) {
    const auto value = to_number(texts[a]);
    if (!value || !parsed.parameters.contains(parameters_[a]) ||
        parsed.shaping.contains(parameters_[a]))
      return std::nullopt;
    values[parameters_[a]] = *value;
  }
  return values;
}

std::vector<fs::path> SweepRunner::files_of_all_runs() const {
  std::vector<fs::path> files;
  // Each value that may name a file is examined once, in the first valid run that has it.
  std::set<std::pair<std::size_t, std::string>> seen;
  for (std::size_t run = 0; run < design_.runs(); ++run) {
    const std::vector<std::string> values = design_.values(run);
    decltype(seen) unseen;
    for (std::size_t a = 0; a < values.size(); ++a) {
      if (!to_number(values[a]) && !seen.contains({a, values[a]})) unseen.emplace(a, values[a]);
    }
    if (unseen.empty()) continue;
    try {
      std::ranges::copy(scenario_of(run).data_files, std::back_inserter(files));
      seen.merge(unseen);
    } catch (const InputError&) {
      // The error is reported when this run is performed.
    }
  }
  return files;
}

std::string SweepRunner::own_inputs(const scenario::Scenario& scenario) const {
  const scenario::Scenario& shared = shared_->scenario();
  std::string sums;
  for (const fs::path& file : scenario.data_files) {
    if (std::ranges::count(shared.data_files, file) == 0) sums += output::checksum_of_data(file);
  }
  if (scenario.model().name != shared.model().name)
    sums += output::checksum_of_model(scenario.model());
  return sums;
}

std::string SweepRunner::own_inputs(std::size_t run) const {
  try {
    return values_of(run) ? "" : own_inputs(scenario_of(run));
  } catch (const InputError& error) {
    return error.what();
  }
}

json SweepRunner::perform(std::size_t run) const {
  const Notify silence = setup::listener({});
  json record;
  try {
    if (const auto values = values_of(run)) {
      record = on_given_cells(*shared_, *companions_,
                              shared_->instantiate(*values, silence, "--vary"), *values);
    } else {
      const scenario::Scenario scenario = scenario_of(run);
      const std::string inputs = own_inputs(scenario);
      if (scenario.domain.has_automatic_cells) {
        record = on_automatic_cells(scenario, *meshes_);
      } else {
        const auto own = std::make_shared<const setup::CompiledScenario>(
            scenario, meshes_->mesh_for(scenario, silence), silence);
        record = on_given_cells(*own, Companions(scenario, own), own->instantiate(), {});
      }
      if (!inputs.empty()) record["inputs"] = inputs;
    }
  } catch (const Stopped&) {
    throw;
  } catch (const std::exception& error) {
    record = {{"error", squeeze(decode(error.what()))}};
  }
  record["run"] = run;
  return record;
}

}  // namespace skerry::workflows
