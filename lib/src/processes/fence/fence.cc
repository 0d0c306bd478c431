// Fence: a line that animals cross slowly or not at all. Its form is a flux over a cut in the mesh.
#include "processes/new_event.h"
#include "solver/costs.h"

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

namespace skerry::processes {
namespace {

void read_fence(const SectionReader& section, Scenario& scenario) {
  require(scenario.domain.kind, Form::fence, section.place());
  const NewEvent fence(&RunConfig::fences, scenario);
  fence->name = section.name();
  if (const Entry& course = section.exactly_one({"Line", "Zone"}); course.key == "Zone") {
    fence->zone = course.setting;
  } else if (scenario.domain.kind == Domain::Kind::interval) {
    refuse(course.setting.place,
           "on an interval, a fence stands at the edge of a zone. Set Zone instead.");
  } else {
    fence->line = section.data_file(course, scenario.data_files, {"|"});
  }
  fence->stops.resize(scenario.species());
  std::vector<std::string> all = model::species_names(scenario.model());
  all.resize(all.size() - scenario.statement.groups.size());
  const Setting species = section.optional("Species", fmt::to_string(fmt::join(all, ", ")));
  for (const std::string& name : split(species.value, ","))
    fence->stops[species_named({name, species.place}, scenario)] = true;
  fence.read_period(section);
  fence.set(&Fence::permeability, section.optional("Permeability", "0"));
  fence.set_amount(&Fence::cost, section.optional("Cost", "0"));
}

void summarise_fences(const output::Outcome& outcome, Json& summary) {
  const RunConfig& config = outcome.problem.config;
  for (std::size_t f = 0; f < config.fences.size(); ++f) {
    summary["management"].push_back({{"kind", "fence"},
                                     {"name", config.fences[f].name},
                                     {"cost", solver::fence_cost(config, outcome.state, f)}});
  }
}

}  // namespace

Definition fence_process() {
  const SectionRule rule{
      .kind = "Fence",
      .name = "NAME",
      .summary = "Stops or slows the animals along a line. Set one of `Line` and `Zone`.",
      .keys = with_keys_of_period(
          {{"Line",
            "A GIS file of lines or polygons. The fence follows the nearest edges of the mesh. An "
            "end within two cells of the shore, or of another line, is carried on to it."},
           {"Zone", "A zone, along whose edge the fence stands."},
           {"Species", "The species that it stops, with commas between them.", "all"},
           {"Permeability",
            "p, in km/year. In a year, p (u₁ − u₂) animals cross each km of fence, where u₁ and u₂ "
            "are the densities on its two sides.",
            "0"},
           {"Cost", "What it costs, once, at `From`.", "0"}})};
  return {ProcessInput{rule, read_fence},
          {},
          {.is_present = [](const RunConfig& config) { return !config.fences.empty(); },
           .summarise = summarise_fences}};
}

}  // namespace skerry::processes
