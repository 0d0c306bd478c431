// Shore: animals that land on the coast, or are lost across it. Its form is the Robin condition -d
// ∂u/∂n = Loss u - Inflow.
#include "formula/parser.h"
#include "processes/process.h"
#include "processes/shore/shore_cover.h"
#include "support/table.h"
#include "support/text.h"

#include <nlohmann/json.hpp>

namespace skerry::processes {
namespace {

void read_shore(const SectionReader& section, Scenario& scenario) {
  require(scenario.domain.kind, Form::shore, section.place());
  Shore shore{section.name(), section.place()};
  shore.boundary = section.optional("Boundary");
  shore.where = section.optional("Where");
  shore.inflow = section.optional("Inflow");
  shore.loss = section.optional("Loss");
  if (shore.inflow.value.empty() && shore.loss.value.empty())
    refuse(section.place(), "nothing happens at this shore. Set Inflow, Loss or both.");
  shore.is_lethal = lower_case(shore.loss.value) == "all";
  if (!shore.is_lethal && !scenario.statement.parameters.contains("all") &&
      std::ranges::count(formula::identifiers_in(shore.loss.value), "all") > 0)
    refuse(shore.loss.place,
           "`all` must stand alone. In a formula, use a large number such as 1e6.");
  if (shore.is_lethal) {
    section.forbid("Inflow",
                   "all who land on a lethal shore die there. Remove this, or give Loss a number.");
    shore.loss.value.clear();
  }
  const Setting species = species_key(section, scenario);
  std::set<std::size_t> chosen;
  for (const std::string& name : split(species.value, ",")) {
    shore.species = species_named({name, species.place}, scenario);
    if (chosen.insert(shore.species).second) scenario.config.shores.push_back(shore);
  }
}

output::Table shores_table(const solver::DiscreteProblem& problem,
                           const output::Census& /*census*/) {
  output::Table table{"shores", {"shore", "species"}, {"arrived", "lost"}};
  for (const Shore& shore : problem.config.shores)
    table.labels.push_back({shore.name, name_of_species(problem.config, shore.species)});
  table.add_numbers = [](const solver::State& state, std::vector<double>& numbers) {
    for (std::size_t k = 0; k < state.arrived.size(); ++k)
      numbers.insert(numbers.end(), {state.arrived[k], state.lost[k]});
  };
  return table;
}

void summarise_shores(const output::Outcome& outcome, Json& summary) {
  const RunConfig& config = outcome.problem.config;
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    summary["shores"].push_back({{"name", config.shores[k].name},
                                 {"species", name_of_species(config, config.shores[k].species)},
                                 {"length", outcome.problem.supports.shores[k].length},
                                 {"arrived", outcome.state.arrived[k]},
                                 {"lost", outcome.state.lost[k]}});
  }
}

std::string shores_text(const output::Outcome& outcome) {
  const RunConfig& config = outcome.problem.config;
  std::vector<Row> rows = {{"shore", "species", "length", "arrived", "lost"}};
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    rows.push_back({config.shores[k].name, name_of_species(config, config.shores[k].species),
                    fmt::format("{:.6g}", outcome.problem.supports.shores[k].length),
                    fmt::format("{:.6g}", outcome.state.arrived[k]),
                    fmt::format("{:.6g}", outcome.state.lost[k])});
  }
  return align_columns(rows);
}

}  // namespace

Definition shore_process() {
  const SectionRule rule{
      .kind = "Shore",
      .name = "NAME",
      .summary =
          "Lets animals land on a part of the coast, or be lost over it. Without a `Shore`, "
          "animals turn back at the water. Lakes and the edge of a `Shape` count as shore too.",
      .keys = {{"Species", "One species, or several with commas between them.", "the only one"},
               {"Boundary",
                "Tagged lines of the mesh, by name or number. A `Shape` has `west`, `east`, "
                "`south` and `north`.",
                "all the shore"},
               {"Where",
                "A condition on place, such as `coast < 0.001`, which leaves out lakes. With "
                "`Boundary`, both must hold.",
                "all the shore"},
               {"Inflow",
                "The animals that land in a year on each km of shore, or at the end of an "
                "interval. It may be a formula of place and time.",
                "0"},
               {"Loss",
                "c, in km/year. At the density u, each km of shore loses c u animals a year. `all` "
                "makes a lethal shore, where u = 0.",
                "0"}}};
  return {ProcessInput{rule, read_shore},
          [](setup::PlacementRequest& request, solver::NodalSupports& supports) {
            supports.shores =
                shore_covers(request.config, request.system, request.zoned, request.notify);
          },
          {.is_present = [](const RunConfig& config) { return !config.shores.empty(); },
           .table = shores_table,
           .summarise = summarise_shores,
           .text = shores_text}};
}

}  // namespace skerry::processes
