// Jump: long-distance dispersal. Its form is a kernel K: at the rate γ, each animal leaves for a
// place that is drawn from K, so that ∂u/∂t gains K * (γ u) - γ u.
#include "geo/crs.h"
#include "processes/jump/columns.h"
#include "solver/jumps/jump_map.h"
#include "support/text.h"

namespace skerry::processes {
namespace {

void read_jump(const SectionReader& section, Scenario& scenario) {
  require(scenario.domain.kind, Form::kernel, section.place());
  Jump jump;
  jump.name = section.name();
  jump.place = section.place();
  jump.species = species_named(species_key(section, scenario), scenario);
  jump.rate = section.required("Rate", "0.5");
  const Setting scale = section.required("Scale", "2");
  const Setting kernel = section.optional("Kernel", "gaussian");
  jump.kernel = static_cast<Kernel>(look_up_keyword(kernel, {"gaussian", "exponential"}, "kernel"));
  jump.is_lost_at_sea =
      look_up_keyword(section.optional("At sea", "lost"), {"lost", "stay"}, "fate") == 0;
  jump.flies = yes_or_no(section.optional("Flies", "false"));
  scenario.config.jumps.push_back(jump);
  scenario.numbers.add(scale, EventNumbers::Range::positive, scenario.statement, scenario.config,
                       [k = scenario.config.jumps.size() - 1](RunConfig& config, double value) {
                         config.jumps[k].scale = value;
                       });
}

/// Finds the islands. The location of each is the mesh node nearest to its centroid.
std::shared_ptr<const solver::IslandMap> map_islands(const setup::ZonedMesh& zoned) {
  const mesh::Mesh& mesh = zoned.mesh;
  const mesh::Islands found = mesh::uncut_islands(mesh, zoned.links);
  std::vector<Point> centroids(found.areas.size());
  for (const mesh::Cell& cell : mesh.cells) {
    const int island = found.of_node[cell.nodes[0]];
    centroids[island] =
        centroids[island] + (mesh.measure(cell) / found.areas[island]) * mesh.centre(cell);
  }
  std::vector<Point> places(centroids.size(), {HUGE_VAL, HUGE_VAL});
  for (std::size_t node = 0; node < mesh.nodes.size(); ++node) {
    const int island = found.of_node[node];
    if (distance(mesh.nodes[node], centroids[island]) < distance(places[island], centroids[island]))
      places[island] = mesh.nodes[node];
  }
  if (mesh.crs) geo::Transform(*mesh.crs, geo::Crs::lon_lat())(places);
  return std::make_shared<solver::IslandMap>(solver::IslandMap{found.of_node, found.areas, places});
}

void place_jumps(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  const RunConfig& config = request.config;
  const setup::ZonedMesh& zoned = request.zoned;
  const setup::ConfigWithSupports* const known = request.known;
  for (std::size_t k = 0; k < config.jumps.size(); ++k) {
    supports.jumps.push_back(
        solver::map_jump(config, config.jumps[k], zoned.mesh, zoned.shoreline, zoned.links,
                         zoned.walls, known != nullptr ? &known->supports.jumps[k] : nullptr));
  }
  if (!config.jumps.empty())
    supports.islands = known != nullptr ? known->supports.islands : map_islands(zoned);
}

}  // namespace

Definition jump_process() {
  const SectionRule rule{
      .kind = "Jump",
      .name = "NAME",
      .summary =
          "Each animal now and then leaves for a place that is drawn from a dispersal kernel, over "
          "land or sea. A species may have several kinds of jump.",
      .keys = {
          {"Species", "The species on which this section acts.", "the only one"},
          {"Rate", "The jumps of each animal in a year. It may be a formula of place and time."},
          {"Kernel",
           "`gaussian`, or `exponential`, for which the density of landings falls as "
           "exp(−distance/`Scale`).",
           "gaussian"},
          {"Scale",
           "For `gaussian`, the standard deviation along one axis. The mean jump is 1.25 times "
           "this, or twice this for `exponential`; on an interval, it is 0.8 times this, or equal "
           "to it for `exponential`.",
           "", Key::Quantity::length},
          {"At sea",
           "`lost`: an animal that lands in the water is lost. `stay`: such a jump is not made.",
           "lost"},
          {"Flies",
           "If this is false, a jump is not made if its straight line crosses a fence that stops "
           "the species, whatever the fence's `Permeability`.",
           "false"}}};
  return {ProcessInput{rule, read_jump}, place_jumps, jump_output()};
}

}  // namespace skerry::processes
