#include "workflows/replicates/replicates.h"
#include "support/per_cent.h"
#include "workflows/replicates/stride.h"

#include "output/provenance.h"
#include "setup/check_individuals.h"
#include "stochastic/years.h"
#include "support/encoding.h"
#include "support/stopping.h"
#include "support/threads.h"
#include "workflows/replicates/chance_files.h"

#include <fmt/format.h>
#include "stochastic/campaign/assumptions.h"
#include "support/diagnostics.h"
#include "tasks/assignment.h"
#include "workflows/replicates/varied.h"

namespace skerry::workflows {
namespace {

/// Returns a digest of everything that a replicate depends on. The build is left out, since stored
/// replicates are reused only when a run is resumed.
std::string digest_of(const setup::CompiledScenario& compiled, const fs::path& directory,
                      const Communicator& world) {
  output::Provenance provenance(compiled.scenario(), world);
  provenance.erase("Chance/Replicates");
  provenance.erase("Posterior/Runs");
  provenance.erase(output::Provenance::build_key);
  provenance.set("nodes", std::to_string(compiled.mesh().discrete_space->space.owned));
  const auto digest_of = [](const output::Fingerprint& settings) {
    return digest(
        nlohmann::json(settings).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace));
  };
  output::Fingerprint first = provenance.first_fingerprint();
  first["version"] = "0.1.0";
  std::erase_if(first, [](const auto& setting) { return setting.first.starts_with("Accuracy/"); });
  std::string chosen;
  world.on_root([&] {
    chosen = has_store_of(directory, digest_of(first)) ? digest_of(first)
                                                       : digest_of(provenance.fingerprint());
  });
  world.broadcast(chosen);
  return chosen;
}

void run_and_store(const setup::CompiledScenario& compiled, std::optional<double> step,
                   const RecordLayout& layout, const NextItem& next, StoreWriter& writer) {
  solver::ModelInstance run = compiled.instantiate();
  run.config.time.set_step(step);
  Replicates replicates(compiled, std::move(run));
  while (const auto replicate = next()) {
    Record record = layout.blank();
    const auto note = [&](const solver::State& state, const stochastic::Population& population) {
      layout.note(state, population, replicates.config(), *replicate, record);
      if (state.time >= replicates.config().time.end)
        layout.note_campaign(state, population, replicates.config(), replicates.failures(), record);
    };
    try {
      without_subnormals([&] { replicates.run(*replicate, note); });
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("in replicate {}: {}", *replicate + 1, error.what()));
    }
    writer.add(*replicate, record);
  }
}

void warn_of_starts(const setup::CompiledScenario& compiled, const Notify& notify) {
  const solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  const std::vector<double> totals = evolution.start().initial;
  for (const scenario::Chance::Individuals& whole : compiled.config().chance.individuals) {
    const double total = totals[whole.species];
    if (total > 0 && total < 0.999)
      notify(
          warning("the initial density of {} adds up to {:.3g} animals, so many replicates start "
                  "with none. With Chance, densities are animals for each unit of area.",
                  compiled.config().model().species[whole.species].name, total));
  }
}

}  // namespace

stochastic::Simulator& Replicates::simulator_for(std::size_t replicate) {
  const RandomKey random_key = key_of(replicate);
  formula::Values values = variation_.values;
  const std::optional<scenario::Posterior>& posterior = compiled_.scenario().fit_input.posterior;
  const std::optional<double> step = run_.config.time.step;
  if (posterior) {
    values.merge(posterior->for_replicate(replicate));
    run_ = variation_.courses.empty() ? compiled_.instantiate_trial(values)
                                      : compiled_.instantiate_between(values, variation_.courses);
    run_.config.time.set_step(step);
  }
  const bool has_draws = run_.config.has_uncertain_devices();
  if (simulator_ && run_.config.chance.years.empty() && !posterior && !has_draws)
    return *simulator_;
  // The years that a fit has seen keep their values.
  values.merge(stochastic::draw_years(run_.config, random_key));
  solver::ModelInstance own = run_;
  if (!compiled_.parsed().formulas.years.factors.empty())
    own.config.controls = compiled_.config_for(values).controls;
  if (variation_.has_usual_variation) stochastic::assume_usual_variation(own.config);
  own = setup::replicate_of(std::move(own), compiled_.parsed(), values, variation_.courses);
  if (has_draws) {
    stochastic::draw_devices(own.config, random_key);
    own.supports = compiled_.supports_for(own);
  }
  if (variation_.edit) variation_.edit(own);
  simulator_.reset();
  simulator_ = std::make_unique<stochastic::Simulator>(own, compiled_.mesh().discrete_space,
                                                       compiled_.zoned().map_variables);
  return *simulator_;
}

nlohmann::ordered_json run_replicates(const setup::CompiledScenario& compiled,
                                      const Surveys& surveys, const RunOptions& options,
                                      output::Folder* folder, const Notify& notify,
                                      const Communicator& world,
                                      std::vector<double>& survey_means) {
  const std::size_t all = compiled.config().chance.replicates;
  RecordLayout layout(compiled, surveys);
  // Surveys, partial targets and campaigns lengthen a record, so the header says which a store has.
  std::string header = digest_of(compiled, options.directory, world) +
                       (surveys.numbers() > 0 ? " with surveys" : "") +
                       (layout.has_partial_targets ? " with targets" : "");
  // A store that lacks the campaign is completed as it was begun.
  if ((!compiled.config().controls.empty() || compiled.config().chance.females < 1) &&
      !world.any(has_store_of(options.directory, header))) {
    layout.campaign.emplace(compiled.config(), layout.lineages);
    header += " with campaign";
  }
  const StoreFormat format(header, layout);
  world.on_root([&] { warn_of_starts(compiled, notify); });
  std::optional<tasks::Assignment> assignment;
  world.together([&] {
    const StoreReader store(options.directory, format, all);
    assignment.emplace(
        all, [&](std::size_t replicate) { return store.has(replicate); }, world);
  });
  std::optional<double> step;
  world.together([&] { step = replicates_step(compiled, notify); });
  const std::size_t done = assignment->done_before();
  notify(done == 0 ? fmt::format("Running {} replicates.", all)
                   : fmt::format("Resuming: {} of {} replicates are already done.", done, all));
  std::optional<StoreWriter> writer;
  world.together([&] { writer.emplace(options.directory, world.rank(), format); });
  const auto progress = [&](double finished) {
    if (options.progress) options.progress(finished, static_cast<double>(all));
  };
  const unsigned threads =
      thread_count(options.threads == 0 && world.size() > 1 ? 1 : options.threads);
  assignment->perform(threads, progress, options.should_stop, [&](const NextItem& next) {
    run_and_store(compiled, step, layout, next, *writer);
  });
  writer.reset();
  tasks::TaskRunner runner(
      {.ranks = world, .threads = threads, .should_stop = options.should_stop});
  const std::optional<Frequencies> varied =
      with_usual_variation(compiled, layout.targets, {}, step, runner, notify);
  nlohmann::ordered_json summary;
  world.on_root([&] {
    progress(static_cast<double>(all));
    StoreReader store(options.directory, format, all);
    summary = write_chance_files(compiled, layout, store, varied, *folder, survey_means);
    if (summary["moved_in_bulk"] > 0 && layout.regions > 1)
      notify(
          fmt::format("In {} of the replicates, animals were so many that they moved as a density. "
                      "The spread of a "
                      "zone's total is then too small, by at most the root of that total.",
                      per_cent(summary["moved_in_bulk"])));
  });
  return summary;
}

}  // namespace skerry::workflows
