#include "output/summary.h"

#include <skerry/support/version.h>
#include "output/tables.h"
#include "solver/costs.h"
#include "support/table.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "output/islands.h"

namespace skerry::output {
namespace {

using Json = nlohmann::ordered_json;

Json events(const Model& model, const Census& census, double Fate::*when) {
  Json list = Json::array();
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    for (std::size_t z = 0; z < census.zone_names().size(); ++z) {
      const double time = census.fates()[s][z].*when;
      if (!std::isnan(time))
        list.push_back(
            {{"species", model.species[s].name}, {"zone", census.zone_names()[z]}, {"time", time}});
    }
  }
  return list;
}

}  // namespace

std::string summary_file(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census, const std::vector<std::string>& warnings,
                         const std::optional<Timings>& timings) {
  const fem::Discretisation& space = *problem.space;
  const scenario::RunConfig& config = problem.config;
  Json summary = {
      {"format_version", 1},
      {"skerry_version", version()},
      {"model", config.model().name},
      {"species", Json::array()},
      {"dimension", space.part.dimension},
      {"crs", space.part.crs ? Json(space.part.crs->wkt()) : Json()},
      {"metres_per_unit", space.part.crs ? Json(space.part.crs->unit_in_metres()) : Json()},
      {"nodes", space.global_nodes},
      {"cells", space.global_cells},
      {"zones", Json::object()},
      {"end", state.time},
      {"steps", state.steps},
      {"ranks", space.communicator.size()},
      {"seconds", nullptr},
      {"seconds_by_part", nullptr},
      {"extinctions", events(config.model(), census, &Fate::extinction)},
      {"arrivals", events(config.model(), census, &Fate::arrival)},
      {"management", Json::array()},
      {"warnings", warnings}};
  if (timings) {
    summary["seconds"] = timings->setup + timings->stepping + timings->output;
    summary["seconds_by_part"] = {
        {"setup", timings->setup}, {"stepping", timings->stepping}, {"output", timings->output}};
  }
  for (const Species& species : config.model().species)
    summary["species"].push_back({{"name", species.name}, {"meaning", species.meaning}});
  for (std::size_t z = 0; z < space.part.zones.size(); ++z) {
    summary["zones"][space.part.zones[z].name] = {{"id", space.part.zones[z].id},
                                                  {"area", space.zone_areas[z]}};
  }
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    summary["management"].push_back({{"kind", "control"},
                                     {"name", control.name},
                                     {"species", config.model().species[control.species].name},
                                     {"removed", state.removed[c]},
                                     {"cost", solver::control_cost(config, state, c)}});
    if (!control.traps.empty()) summary["management"].back()["catches"] = state.caught[c];
  }
  for (std::size_t f = 0; f < config.fences.size(); ++f) {
    summary["management"].push_back({{"kind", "fence"},
                                     {"name", config.fences[f].name},
                                     {"cost", solver::fence_cost(config, state, f)}});
  }
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    summary["shores"].push_back({{"name", config.shores[k].name},
                                 {"species", config.model().species[config.shores[k].species].name},
                                 {"length", problem.supports.shores[k].length},
                                 {"arrived", state.arrived[k]},
                                 {"lost", state.lost[k]}});
  }
  if (!config.jumps.empty()) add_islands(problem, state, census, summary);
  return summary.dump(2) + "\n";
}

std::string outcome_text(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census) {
  const scenario::RunConfig& config = problem.config;
  std::string text =
      fmt::format("Totals from t = 0 to {:g}:\n", state.time) + fate_table(census, config.model());
  std::vector<Row> rows = {{"control", "species", "removed", "cost"}};
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    rows.push_back({control.name, config.model().species[control.species].name,
                    fmt::format("{:.6g}", state.removed[c]),
                    fmt::format("{:.6g}", solver::control_cost(config, state, c))});
  }
  if (rows.size() > 1) text += "\n" + align_columns(rows);
  if (!config.jumps.empty()) text += "\n" + islands_text(problem, state, census);
  rows = {{"shore", "species", "length", "arrived", "lost"}};
  for (std::size_t k = 0; k < config.shores.size(); ++k) {
    rows.push_back({config.shores[k].name, config.model().species[config.shores[k].species].name,
                    fmt::format("{:.6g}", problem.supports.shores[k].length),
                    fmt::format("{:.6g}", state.arrived[k]), fmt::format("{:.6g}", state.lost[k])});
  }
  return rows.size() > 1 ? text + "\n" + align_columns(rows) : text;
}

}  // namespace skerry::output
