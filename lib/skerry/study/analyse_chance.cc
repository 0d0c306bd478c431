#include <skerry/chance/channels.h>
#include <skerry/chance/lines/prospects.h>
#include <skerry/output/field_files.h>
#include <skerry/study/absence.h>
#include <skerry/study/analysis_parts.h>
#include <skerry/study/founding.h>
#include <skerry/study/replicates/chance_files.h>
#include <skerry/study/replicates/checks.h>
#include <skerry/study/replicates/stride.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

using model::SpeciesList;

/// Islands that must take turns each get at least so many replicates.
constexpr std::size_t fewest_replicates = 100;

/// The experiments of one analysis.
class Individuals {
 public:
  Individuals(const Setup& setup, const AnalysisOptions& options, unsigned threads, Notify notify)
      : setup_(setup),
        notify_(std::move(notify)),
        crew_({.threads = threads, .should_stop = options.should_stop}) {}

  /// As Simulate.
  Frequencies operator()(Experiment::Outcome outcome, Variation variation, double share) {
    const std::size_t most = affordable_replicates(setup_);
    if (!std::exchange(has_begun_, true)) {
      notify_(fmt::format(
          "Some chances need a simulation of individuals, in up to {} replicates for each.", most));
      step_ = replicates_step(setup_, notify_);
    }
    return perform(
        {setup_, std::move(outcome), std::move(variation), step_},
        std::max(static_cast<std::size_t>(share * static_cast<double>(most)),
                 std::min(most, fewest_replicates)),
        [](const Frequencies& found) { return found.are_known_within(wanted_error); }, crew_);
  }

 private:
  const Setup& setup_;
  Notify notify_;
  inference::Crew crew_;
  bool has_begun_ = false;
  std::optional<double> step_;
};

/// Of the scenario as it is: whether each lineage is gone, and then what the surveys observe.
Frequencies ordinary_replicates(const Setup& setup, const Surveys& surveys,
                                Individuals& individuals) {
  const RecordLayout layout(setup, surveys);
  const auto outcome = [&](std::size_t replicate, const solver::State& state,
                           const chance::Herd& herd) {
    inference::Numbers numbers;
    for (const SpeciesList& lineage : layout.lineages)
      numbers.push_back(has_none_of(lineage, herd) ? 1 : 0);
    if (surveys.numbers() == 0) return numbers;
    Record record = layout.blank();
    layout.note(state, herd, setup.protocol(), replicate, record);
    std::ranges::copy(std::span(record.numbers).subspan(layout.first_of_surveys()),
                      std::back_inserter(numbers));
    return numbers;
  };
  return individuals(outcome, {}, 1);
}

std::string write_map(const Setup& setup, const std::string& name, solver::Field& founding,
                      output::Folder& folder) {
  const fem::Discretisation& space = setup.mesh().network->space;
  output::FieldFiles files(space, folder.path(), &folder,
                           output::geotiff_grid(space, setup.protocol().output.pixel_size));
  if (space.part.dimension == 2)
    files.write_geotiff("founding-" + name + ".tif", {"founding_" + name}, {&founding, 1});
  return decode(
      (folder.path() / files.write_vtu("founding-" + name, {"founding_" + name}, {&founding, 1}))
          .string());
}

}  // namespace

void analyse_chance(const Setup& setup, const AnalysisOptions& options, unsigned threads,
                    const Notify& notify, Json& result) {
  const scenario::Protocol& protocol = setup.protocol();
  const Surveys surveys(setup, notify);
  Individuals individuals(setup, options, threads, notify);
  Frequencies ordinary;
  std::map<SpeciesList, double> exact;
  if (surveys.numbers() > 0) ordinary = ordinary_replicates(setup, surveys, individuals);
  if (!protocol.chance.whole.empty()) {
    const solver::Specification run = replicate_of(setup.specify(), setup.parsed(), {}, {});
    const auto folder = options.directory.empty()
                            ? nullptr
                            : std::make_unique<output::Folder>(options.directory, notify);
    const std::vector<SpeciesList> lineages = chance::whole_lineages(protocol, run.system);
    for (std::size_t k = 0; k < lineages.size(); ++k) {
      const SpeciesList& lineage = lineages[k];
      const chance::Estimate branching = chance::eradication_by_branching(
          run, lineage, setup.mesh().network, setup.zoned().map_variables);
      const bool holds = branching.holds && !setup.scenario().evidence.posterior;
      if (!holds && ordinary.replicates == 0)
        ordinary = ordinary_replicates(setup, surveys, individuals);
      if (holds) exact[lineage] = branching.probability;
      const double landing = landing_time(protocol, lineage, options);
      std::vector<FoundingChances> founding =
          founding_chances(setup, run, lineage, landing, std::ref(individuals));
      for (std::size_t member = 0; member < lineage.size(); ++member) {
        const std::string& name = protocol.model().species[lineage[member]].name;
        result["eradication"].push_back(
            {{"species", name},
             {"time", protocol.time.end},
             {"probability", holds ? branching.probability : ordinary.mean(k)},
             {"se", holds ? 0 : ordinary.error(k)},
             {"replicates", holds ? 0 : ordinary.replicates},
             {"lineage", lineage_name(lineage, protocol)},
             {"holds", holds},
             {"other_estimate", branching.probability}});
        Json entry = {{"species", name}, {"time", landing}, {"islands", founding[member].islands}};
        if (folder) entry["map"] = write_map(setup, name, founding[member].map, *folder);
        result["founding"].push_back(entry);
      }
    }
  }
  if (protocol.surveys.empty()) return;
  std::vector<double> means;
  for (std::size_t k = ordinary.sums.size() - surveys.numbers(); k < ordinary.sums.size(); ++k)
    means.push_back(ordinary.mean(k));
  result["surveys"] = surveys.verdicts(means, ordinary.replicates, {}, exact);
}

}  // namespace skerry::study
