// Control: a removal of animals, with its tally and its cost. A Rate or a Quota is a local
// transition. A Fraction is an impulse, and so is a known catch from Observations.
#include "mesh/topology.h"
#include "processes/control/read_control.h"
#include "setup/placement/regions.h"
#include "solver/costs.h"
#include "support/csv.h"
#include "support/table.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace skerry::processes {
namespace {

using scenario::Region;

/// [piece] The areas of the nodes of each piece of land, as the sea and the fences divide it.
std::vector<mesh::NodeWeights> pieces_of_land(const setup::PlacementRequest& request) {
  const mesh::Islands islands = mesh::islands(request.zoned.mesh);
  const std::vector<setup::FoundRegion> land =
      setup::find_regions(std::array{Region{.zone = {"all"}}}, request.zoned,
                          request.config.has_coast(), request.notify);
  std::vector<mesh::NodeWeights> pieces(islands.areas.size());
  for (const auto& entry : land.front().weights)
    pieces[islands.of_node[entry.first]].push_back(entry);
  return pieces;
}

void place_known_catches(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  for (std::size_t c = 0; c < request.config.controls.size(); ++c) {
    const Control& control = request.config.controls[c];
    if (control.kind != Control::Kind::catches) continue;
    if (request.known != nullptr) {
      supports.traps[c] = request.known->supports.traps[c];
      continue;
    }
    for (setup::FoundRegion& region : setup::find_regions(
             control.regions, request.zoned, request.config.has_coast(), request.notify))
      supports.traps[c].push_back(std::move(region.weights));
    if (std::ranges::any_of(control.regions, [](const Region& own) { return own.at.has_value(); }))
      std::ranges::move(pieces_of_land(request), std::back_inserter(supports.traps[c]));
  }
}

/// Finds the area that each control without tracks treats.
void measure_zones(setup::LayoutRequest& request) {
  for (Control& control : request.config.controls) {
    if (control.tracks) continue;
    const std::vector<bool> zones = zones_in(control.zones, request.zone_names);
    double area = 0;
    for (std::size_t z = 0; z < zones.size(); ++z) area += zones[z] ? request.zone_areas[z] : 0;
    control.hectares = request.hectares_in(area);
  }
}

std::string costs_file(const output::Outcome& outcome) {
  const solver::State& state = outcome.state;
  const RunConfig& config = outcome.problem.config;
  std::string text = "year,from,control,item,quantity,cost,person_days\n";
  for (const solver::CostEntry& entry :
       solver::cost_entries(config, state.time, state.stops, state.used))
    text += fmt::format("{},{:.12g},{},{},{:.9g},{:.9g},{:.9g}\n", entry.year + 1,
                        static_cast<double>(entry.year) * solver::cost_period(config),
                        csv_text(entry.name), item_names.at(entry.item), entry.quantity, entry.cost,
                        entry.person_days);
  return text;
}

output::Table removals_table(const solver::DiscreteProblem& problem,
                             const output::Census& /*census*/) {
  const RunConfig& config = problem.config;
  output::Table table{"removals", {"control", "species"}, {"removed", "cost"}};
  for (const Control& control : config.controls)
    table.labels.push_back({control.name, name_of_species(config, control.species)});
  table.add_numbers = [&config](const solver::State& state, std::vector<double>& numbers) {
    for (std::size_t c = 0; c < config.controls.size(); ++c)
      numbers.insert(numbers.end(), {state.removed[c], solver::control_cost(config, state, c)});
  };
  return table;
}

void summarise_controls(const output::Outcome& outcome, Json& summary) {
  const RunConfig& config = outcome.problem.config;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const Control& control = config.controls[c];
    summary["management"].push_back({{"kind", "control"},
                                     {"name", control.name},
                                     {"species", name_of_species(config, control.species)},
                                     {"removed", outcome.state.removed[c]},
                                     {"cost", solver::control_cost(config, outcome.state, c)}});
    Json& entry = summary["management"].back();
    if (!control.traps.empty()) entry["catches"] = outcome.state.caught[c];
    if (!control.removes) entry["found"] = outcome.state.found[c];
    if (control.person_days != PerItem{})
      entry["person_days"] = solver::control_person_days(config, outcome.state, c);
    if (const double stop = outcome.state.stop_of(config.lead_of(c));
        stop < control.period.to && stop <= outcome.state.time)
      entry["stopped"] = stop;
  }
}

std::string controls_text(const output::Outcome& outcome) {
  const RunConfig& config = outcome.problem.config;
  std::vector<Row> rows = {{"control", "species", "removed", "cost"}};
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    rows.push_back({config.controls[c].name, name_of_species(config, config.controls[c].species),
                    fmt::format("{:.6g}", outcome.state.removed[c]),
                    fmt::format("{:.6g}", solver::control_cost(config, outcome.state, c))});
  }
  std::string text = align_columns(rows);
  if (std::ranges::any_of(config.controls,
                          [](const Control& control) { return control.response.has_value(); }))
    text += "A response follows the find of one animal, so only the replicates have it.\n";
  return text;
}

}  // namespace

Definition control_process() {
  return {control_input(),
          place_known_catches,
          {.is_present = [](const RunConfig& config) { return !config.controls.empty(); },
           .table = removals_table,
           .summarise = summarise_controls,
           .text = controls_text,
           .file = "costs.csv",
           .content = costs_file},
          measure_zones};
}

}  // namespace skerry::processes
