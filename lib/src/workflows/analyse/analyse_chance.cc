#include "output/field_files.h"
#include "setup/check_individuals.h"
#include "stochastic/branching/probabilities.h"
#include "stochastic/campaign/assumptions.h"
#include "stochastic/channels.h"
#include "support/text.h"
#include "workflows/absence/absence.h"
#include "workflows/absence/declaration.h"
#include "workflows/analyse/analysis_parts.h"
#include "workflows/analyse/founding.h"
#include "workflows/replicates/chance_files.h"
#include "workflows/replicates/stride.h"
#include "workflows/replicates/varied.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

using model::SpeciesList;

/// The fewest replicates for each island, when islands must be simulated separately.
constexpr std::size_t fewest_replicates = 100;

/// Runs the Monte Carlo experiments of one analysis. It can be used as a Simulate.
class Individuals {
 public:
  Individuals(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
              unsigned threads, Notify notify)
      : compiled_(compiled),
        notify_(std::move(notify)),
        runner_({.threads = threads, .should_stop = options.should_stop}) {}

  Frequencies operator()(Experiment::Outcome outcome, Variation variation, double share) {
    const std::size_t most = affordable_replicates(compiled_);
    if (!std::exchange(has_begun_, true)) {
      notify_(fmt::format(
          "Some chances need a simulation of individuals, in up to {} replicates for each.", most));
      step_ = replicates_step(compiled_, notify_);
    }
    return perform(
        {compiled_, std::move(outcome), std::move(variation), step_},
        std::max(static_cast<std::size_t>(share * static_cast<double>(most)),
                 std::min(most, fewest_replicates)),
        [](const Frequencies& found) { return found.are_known_within(wanted_error); }, runner_);
  }

  std::optional<Frequencies> if_animals_vary(std::span<const stochastic::Target> targets) {
    if (!stochastic::assumes_identical_animals(compiled_.config())) return std::nullopt;
    return with_usual_variation(compiled_, targets, {},
                                has_begun_ ? step_ : replicates_step(compiled_, notify_), runner_,
                                notify_);
  }

 private:
  const setup::CompiledScenario& compiled_;
  Notify notify_;
  tasks::TaskRunner runner_;
  bool has_begun_ = false;
  std::optional<double> step_;
};

/// Runs the unchanged scenario. The outcomes are each lineage's extinction, then the survey values.
Frequencies ordinary_replicates(const setup::CompiledScenario& compiled, const Surveys& surveys,
                                Individuals& individuals) {
  const RecordLayout layout(compiled, surveys);
  const auto outcome = [&](std::size_t replicate, const solver::State& state,
                           const stochastic::Population& population) {
    tasks::Numbers numbers;
    for (const stochastic::Target& target : layout.targets)
      numbers.push_back(target.chance_of_none(population));
    if (surveys.numbers() == 0) return numbers;
    Record record = layout.blank();
    layout.note(state, population, compiled.config(), replicate, record);
    std::ranges::copy(std::span(record.numbers).subspan(layout.first_of_surveys()),
                      std::back_inserter(numbers));
    return numbers;
  };
  return individuals(outcome, {}, 1);
}

std::string write_founding_map(const setup::CompiledScenario& compiled, const std::string& name,
                               solver::Field& founding, output::Folder& folder) {
  const fem::Discretisation& space = compiled.mesh().discrete_space->space;
  output::FieldFiles files(space, folder.path(), &folder,
                           output::geotiff_grid(space, compiled.config().output.pixel_size));
  if (space.part.dimension == 2)
    files.write_geotiff("founding-" + name + ".tif", {"founding_" + name}, {&founding, 1});
  return decode(
      (folder.path() / files.write_vtu("founding-" + name, {"founding_" + name}, {&founding, 1}))
          .string());
}

}  // namespace

accuracy::Figures eradication_figures(const setup::CompiledScenario& compiled) {
  const scenario::RunConfig& config = compiled.config();
  accuracy::Figures figures;
  if (config.chance.individuals.empty()) return figures;
  const solver::ModelInstance run =
      setup::replicate_of(compiled.instantiate(), compiled.parsed(), {}, {});
  for (const SpeciesList& lineage : stochastic::individual_lineages(config, run.system)) {
    const stochastic::Estimate branching = stochastic::eradication_by_branching(
        run, lineage, compiled.mesh().discrete_space, compiled.zoned().map_variables);
    if (branching.holds)
      figures.push_back({"chance of eradication", config.model().species[lineage.front()].name,
                         "all", branching.probability});
  }
  return figures;
}

void analyse_chance(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
                    unsigned threads, const Notify& notify, Json& result) {
  const scenario::RunConfig& config = compiled.config();
  const Surveys surveys(compiled, notify);
  const Declarations declarations(compiled, notify);
  Individuals individuals(compiled, options, threads, notify);
  Frequencies ordinary;
  std::map<SpeciesList, double> exact;
  if (surveys.numbers() > 0) ordinary = ordinary_replicates(compiled, surveys, individuals);
  if (!config.chance.individuals.empty()) {
    const solver::ModelInstance run =
        setup::replicate_of(compiled.instantiate(), compiled.parsed(), {}, {});
    const auto folder = options.directory.empty()
                            ? nullptr
                            : std::make_unique<output::Folder>(options.directory, notify);
    const std::vector<SpeciesList> lineages = stochastic::individual_lineages(config, run.system);
    const std::vector<stochastic::Target> targets = targets_of(compiled, lineages);
    const std::optional<Frequencies> varied = individuals.if_animals_vary(targets);
    for (std::size_t k = 0; k < lineages.size(); ++k) {
      const SpeciesList& lineage = lineages[k];
      const stochastic::Estimate branching = stochastic::eradication_by_branching(
          run, lineage, compiled.mesh().discrete_space, compiled.zoned().map_variables);
      const bool holds = branching.holds && !compiled.scenario().fit_input.posterior;
      if (!holds && ordinary.replicates == 0)
        ordinary = ordinary_replicates(compiled, surveys, individuals);
      if (holds && targets[k].is_whole()) exact[lineage] = branching.probability;
      const double landing = landing_time(config, lineage, options);
      std::vector<FoundingChances> founding =
          founding_chances(compiled, run, lineage, landing, std::ref(individuals));
      for (std::size_t member = 0; member < lineage.size(); ++member) {
        const std::string& name = config.model().species[lineage[member]].name;
        result["eradication"].push_back(
            {{"species", name},
             {"time", config.time.end},
             {"probability", holds ? branching.probability : ordinary.mean(k)},
             {"se", holds ? 0 : ordinary.error(k)},
             {"replicates", holds ? 0 : ordinary.replicates},
             {"lineage", lineage_name(lineage, config)},
             {"where", targets[k].phrase()},
             {"holds", holds},
             {"other_estimate", branching.probability},
             {"if_animals_vary", varied_json(varied, k)}});
        Json entry = {{"species", name}, {"time", landing}, {"islands", founding[member].islands}};
        if (folder)
          entry["map"] = write_founding_map(compiled, name, founding[member].map, *folder);
        result["founding"].push_back(entry);
      }
    }
  }
  if (config.surveys.empty()) return;
  std::vector<double> means;
  for (std::size_t k = ordinary.sums.size() - surveys.numbers(); k < ordinary.sums.size(); ++k)
    means.push_back(ordinary.mean(k));
  result["surveys"] = surveys.conclusions(means, ordinary.replicates, {}, exact);
  tasks::TaskRunner runner({.threads = threads, .should_stop = options.should_stop});
  if (!declarations.is_empty()) result["absence"] = declarations.conclude(runner, nullptr);
}

}  // namespace skerry::workflows
