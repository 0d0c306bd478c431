#include "workflows/resolution/features.h"

#include "geo/coast.h"
#include "mesh/topology.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <numeric>
#include <set>

namespace skerry::workflows {

double measure_of_land(const scenario::Domain& domain) {
  if (domain.kind == scenario::DomainKind::coastline)
    return geo::read_coast(domain.island, 1, ignore_diagnostic).land.area();
  return domain.extent.x * (domain.kind == scenario::DomainKind::rectangle ? domain.extent.y : 1);
}

bool has_outlines(const scenario::Scenario& scenario) {
  return std::ranges::any_of(
             scenario.zones,
             [](const scenario::Zone& zone) { return !zone.where.value.empty(); }) ||
         std::ranges::any_of(
             scenario.config.fences,
             [](const scenario::Fence& fence) { return !fence.line.value.empty(); }) ||
         std::ranges::any_of(scenario.config.controls, [](const scenario::Control& control) {
           return control.rate.value.find_first_of("<>") != std::string::npos;
         });
}

double smallest_local_size(const scenario::Domain& domain) {
  double smallest =
      domain.island.coast_size.value.empty() ? HUGE_VAL : positive_number(domain.island.coast_size);
  for (const auto& entry : domain.island.zone_sizes)
    smallest = std::min(smallest, positive_number(entry.second));
  return smallest;
}

double shortest_jump(const scenario::RunConfig& config) {
  double shortest = HUGE_VAL;
  for (const scenario::Jump& jump : config.jumps) {
    if (config.has_coast()) shortest = std::min(shortest, jump.scale);
  }
  return shortest;
}

double smallest_home_range(const scenario::RunConfig& config) {
  double smallest = HUGE_VAL;
  for (const scenario::Chance::Individuals& whole : config.chance.individuals) {
    if (whole.home_range > 0) smallest = std::min(smallest, whole.home_range);
  }
  return smallest;
}

std::vector<mesh::SizeLimit> sizes_at_traps_and_releases(const setup::CompiledScenario& compiled) {
  setup::Projector on_map(compiled.zoned().mesh);
  std::set<std::pair<Point, double>> traps;  // a site that is used again counts once
  for (const scenario::Control& control : compiled.config().controls) {
    for (const scenario::Trap& trap : control.traps) traps.emplace(on_map(trap.at), trap.sigma);
  }
  // An animal that stays between the devices is missed again, so repeated surveys need such cells
  // too.
  for (const scenario::Survey& survey : compiled.config().surveys) {
    for (const scenario::Trap& trap :
         std::span(survey.devices.traps)
             .first(survey.times.empty() ? 0 : survey.devices.traps.size()))
      traps.emplace(on_map(trap.at), trap.sigma);
  }
  std::vector<mesh::SizeLimit> limits;
  for (const auto& [at, sigma] : traps) limits.push_back({at, 3 * sigma, sigma});
  for (const scenario::Release& release : compiled.config().releases) {
    if (release.radius > 0)
      limits.push_back({on_map(release.at), 1.5 * release.radius, release.radius / 2});
  }
  return limits;
}

namespace {

/// At the distance r from a fence's end, the density varies as √r within the gap and as log r
/// beyond it. Cells of `share` x √(r gap) and `share` x r keep the error of second order in
/// `share`.
void grade_round_end(Point end, double gap, double share, double cell,
                     std::vector<mesh::SizeLimit>& limits) {
  for (double r = share * share * gap; share * std::max(r, std::sqrt(r * gap)) < cell; r *= 2)
    limits.push_back({end, 1.5 * r, share * std::max(r, std::sqrt(r * gap))});
}

}  // namespace

std::vector<mesh::SizeLimit> sizes_at_gaps(const setup::CompiledScenario& compiled, double cell) {
  const std::vector<double>& areas = compiled.mesh().discrete_space->space.zone_areas;
  const double share =
      std::min(12 * cell / std::sqrt(std::reduce(areas.begin(), areas.end())), 0.5);
  const mesh::Mesh& mesh = *compiled.mesh().domain;
  const Box map = bounding_box(mesh.nodes);
  // A coast is simplified, so a smaller gap may be one that the mesh alone has opened.
  const double least = compiled.config().has_coast() ? compiled.scenario().domain.cell_size / 2
                                                     : 1e-3 * std::max(map.width(), map.height());
  std::vector<mesh::SizeLimit> limits;
  for (const scenario::Fence& fence : compiled.config().fences) {
    if (fence.line.value.empty() || mesh.dimension < 2) continue;
    const std::vector<geo::Line> lines =
        geo::merged(setup::lines_in(fence.line, mesh, ignore_diagnostic));
    for (const geo::Line& line : lines) {
      std::vector<geo::Segment> others = mesh::shore(mesh, true);
      for (const geo::Line& other : lines) {
        if (&other != &line) geo::add_segments(other, others);
      }
      const geo::SegmentIndex index(std::move(others));
      for (const Point end : {line.front(), line.back()}) {
        const double gap =
            std::min(index.nearest(end).distance, distance(line.front(), line.back()));
        if (gap > least && mesh::locate(mesh, end).distance == 0)
          grade_round_end(end, gap, share, cell, limits);
      }
    }
  }
  return limits;
}

}  // namespace skerry::workflows
