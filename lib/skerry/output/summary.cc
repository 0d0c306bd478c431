#include <skerry/output/summary.h>

#include <skerry/output/tables.h>
#include <skerry/solver/costs.h>
#include <skerry/support/table.h>
#include <skerry/support/version.h>

#include <fmt/format.h>
#include <skerry/output/islands.h>
#include <nlohmann/json.hpp>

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

std::string summary_file(const solver::Problem& problem, const solver::State& state,
                         const Census& census, const std::vector<std::string>& warnings,
                         const std::optional<Timings>& timings) {
  const fem::Discretisation& space = *problem.space;
  const scenario::Protocol& protocol = problem.protocol;
  Json summary = {
      {"format_version", 1},
      {"skerry_version", version()},
      {"model", protocol.model().name},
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
      {"extinctions", events(protocol.model(), census, &Fate::extinction)},
      {"arrivals", events(protocol.model(), census, &Fate::arrival)},
      {"management", Json::array()},
      {"warnings", warnings}};
  if (timings) {
    summary["seconds"] = timings->setup + timings->stepping + timings->output;
    summary["seconds_by_part"] = {
        {"setup", timings->setup}, {"stepping", timings->stepping}, {"output", timings->output}};
  }
  for (const Species& species : protocol.model().species)
    summary["species"].push_back({{"name", species.name}, {"meaning", species.meaning}});
  for (std::size_t z = 0; z < space.part.zones.size(); ++z) {
    summary["zones"][space.part.zones[z].name] = {{"id", space.part.zones[z].id},
                                                  {"area", space.zone_areas[z]}};
  }
  for (std::size_t c = 0; c < protocol.controls.size(); ++c) {
    const scenario::Control& control = protocol.controls[c];
    summary["management"].push_back({{"kind", "control"},
                                     {"name", control.name},
                                     {"species", protocol.model().species[control.species].name},
                                     {"removed", state.removed[c]},
                                     {"cost", solver::control_cost(protocol, state, c)}});
    if (!control.traps.empty()) summary["management"].back()["catches"] = state.caught[c];
  }
  for (std::size_t f = 0; f < protocol.fences.size(); ++f) {
    summary["management"].push_back({{"kind", "fence"},
                                     {"name", protocol.fences[f].name},
                                     {"cost", solver::fence_cost(protocol, state, f)}});
  }
  for (std::size_t k = 0; k < protocol.shores.size(); ++k) {
    summary["shores"].push_back(
        {{"name", protocol.shores[k].name},
         {"species", protocol.model().species[protocol.shores[k].species].name},
         {"length", problem.footprints.shores[k].length},
         {"arrived", state.arrived[k]},
         {"lost", state.lost[k]}});
  }
  if (!protocol.jumps.empty()) add_islands(problem, state, census, summary);
  return summary.dump(2) + "\n";
}

std::string outcome_text(const solver::Problem& problem, const solver::State& state,
                         const Census& census) {
  const scenario::Protocol& protocol = problem.protocol;
  std::string text = fmt::format("Totals from t = 0 to {:g}:\n", state.time) +
                     fate_table(census, protocol.model());
  std::vector<Row> rows = {{"control", "species", "removed", "cost"}};
  for (std::size_t c = 0; c < protocol.controls.size(); ++c) {
    const scenario::Control& control = protocol.controls[c];
    rows.push_back({control.name, protocol.model().species[control.species].name,
                    fmt::format("{:.6g}", state.removed[c]),
                    fmt::format("{:.6g}", solver::control_cost(protocol, state, c))});
  }
  if (rows.size() > 1) text += "\n" + align_columns(rows);
  if (!protocol.jumps.empty()) text += "\n" + islands_text(problem, state, census);
  rows = {{"shore", "species", "length", "arrived", "lost"}};
  for (std::size_t k = 0; k < protocol.shores.size(); ++k) {
    rows.push_back({protocol.shores[k].name,
                    protocol.model().species[protocol.shores[k].species].name,
                    fmt::format("{:.6g}", problem.footprints.shores[k].length),
                    fmt::format("{:.6g}", state.arrived[k]), fmt::format("{:.6g}", state.lost[k])});
  }
  return rows.size() > 1 ? text + "\n" + align_columns(rows) : text;
}

}  // namespace skerry::output
