#include "workflows/sweep/single_runs.h"
#include "workflows/replicates/replicates.h"
#include "workflows/replicates/statistics.h"

#include "accuracy/watch.h"
#include "analysis/long_run.h"
#include "output/census.h"
#include "output/provenance.h"
#include "support/text.h"

#include <nlohmann/json.hpp>

#include <set>
#include "support/diagnostics.h"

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

json outcome_of_run(const setup::CompiledScenario& compiled, solver::ModelInstance instance) {
  // No tables are written, and a well-mixed run is as accurate with fewer output times.
  if (scenario::RunConfig& wanted = instance.config; wanted.is_well_mixed())
    wanted.output.every = wanted.time.end / 200;
  solver::Evolution evolution = compiled.evolution(std::move(instance));
  const scenario::RunConfig& config = evolution.problem().config;
  const double half = config.time.end / 2;
  output::Census census(evolution.problem());
  Averages averages;
  accuracy::Watch watch(evolution, compiled.zoned().map_variables);
  const analysis::LongRun run = analysis::long_run(evolution, [&](solver::State& state) {
    census.observe(state);
    watch.observe(state);
    averages.observe(state.time, half, census.totals());
  });

  json record = {{"regime", run.regime.name},
                 {"settled", run.regime.settled},
                 {"period", run.regime.period > 0 ? run.regime.period : NAN},
                 {"lyapunov", run.lyapunov},
                 {"warnings", texts_of(watch.warnings())},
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

/// Runs the densities and any replicates. All runs have the same seed (common random numbers).
json with_replicates(const setup::CompiledScenario& compiled, solver::ModelInstance run,
                     const formula::Values& values) {
  const scenario::Chance chance = run.config.chance;
  if (chance.replicates == 0) return outcome_of_run(compiled, std::move(run));
  json record = outcome_of_run(compiled, run);
  if (chance.step) run.config.time.step = chance.step;
  const std::size_t species = run.config.species();
  const Surveys surveys(compiled);
  const RecordLayout layout(compiled, surveys);
  Replicates replicates(compiled, std::move(run), {values});
  std::vector<std::array<double, 2>> sums(layout.regions * species);  // times absent, sum of totals
  for (std::size_t replicate = 0; replicate < chance.replicates; ++replicate) {
    Record found = layout.blank();
    replicates.run(replicate,
                   [&](const solver::State& state, const stochastic::Population& population) {
                     if (state.time == layout.times.back())
                       layout.note(state, population, replicates.config(), replicate, found);
                   });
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
  return record;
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
  setup::AssembledMesh mesh = meshes_->mesh_for(scenario, notify);
  shared_.emplace(std::move(scenario), std::move(mesh), notify).warn_of_patches(notify);
  parameters_.clear();
  for (const analysis::Axis& axis : design_.axes()) parameters_.push_back(parameter_of(axis.key));
  return *shared_;
}

std::optional<formula::Values> SweepRunner::values_of(std::size_t run) const {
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
      record = with_replicates(*shared_, shared_->instantiate(*values, silence, "--vary"), *values);
    } else {
      const scenario::Scenario scenario = scenario_of(run);
      const std::string inputs = own_inputs(scenario);
      const setup::CompiledScenario own(scenario, meshes_->mesh_for(scenario, silence), silence);
      record = with_replicates(own, own.instantiate(), {});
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
