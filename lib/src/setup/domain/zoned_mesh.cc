#include "setup/domain/zoned_mesh.h"

#include "formula/binding.h"
#include "geo/projection.h"
#include "mesh/delaunay.h"
#include "mesh/generate.h"
#include "mesh/msh_file.h"
#include "mesh/shapes.h"
#include "setup/domain/map_layers.h"

#include "mesh/reprojection.h"
#include "setup/domain/stored_meshes.h"
#include "setup/domain/zone_areas.h"
#include "support/text.h"

#include <fmt/format.h>

#include <utility>
#include "geo/coast.h"
#include "mesh/grading.h"
#include "mesh/outlines.h"
#include "mesh/packed.h"
#include "setup/domain/lethal_outlines.h"
#include "solver/formulas.h"
#include "support/coarse_mesh.h"
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

using Kind = scenario::Domain::Kind;

/// Breaks ties where a zone's border, such as x + y < 1, runs through the centres of a grid's
/// cells. If round-off puts only some of those centres inside, the outline is ragged and has
/// pockets, so all of them are put outside.
void break_ties(formula::Expression test, std::vector<Point> centres,
                const solver::MapVariables& map_variables, std::vector<double>& holds) {
  const Box box = bounding_box(centres);
  const Point nudge = 1e-12 * Point{box.high.x, 0.618 * box.high.y};
  const auto after = [&](double nudges) {
    for (Point& centre : centres) centre = centre + nudges * nudge;
    return solver::evaluate(test, centres, map_variables, 0);
  };
  const std::vector<double> one_side = after(1);
  const std::vector<double> other_side = after(-2);
  std::array<std::vector<std::size_t>, 2> ties;  // the centres on the border: outside, then inside
  for (std::size_t c = 0; c < holds.size(); ++c) {
    if ((one_side[c] == 0) != (other_side[c] == 0)) ties[holds[c] != 0 ? 1 : 0].push_back(c);
  }
  // A formula with random noise changes under any nudge, however small, so these are not ties.
  if (ties[0].empty() || formula::has_noise(test)) return;
  for (const std::size_t c : ties[1]) holds[c] = 0;
}

/// A zone's Where, with the scenario's own values.
formula::Expression condition_of(const scenario::Zone& zone, const model::Statement& statement,
                                 formula::Graph& graph) {
  formula::Graph typed;
  const formula::Expression where =
      model::Symbols(typed, statement, zone.parameters).coefficient(zone.where);
  const formula::Expression test = formula::Binding(typed, {}, graph)(where);
  if (test.depends(formula::on_time))
    refuse(zone.where.place,
           "a zone cannot move. Let a parameter depend on t and on position instead.");
  if (test.depends(formula::on_age))
    refuse(zone.where.place,
           "a zone cannot depend on `age`. Let a parameter depend on it and on position instead.");
  return test;
}

/// Gives each cell to the first zone whose Where holds at its centre. Those zones come last in the
/// mesh.
void add_formula_zones(const scenario::Scenario& scenario,
                       const solver::MapVariables& map_variables, bool breaks_ties,
                       mesh::Mesh& mesh) {
  const bool is_shape = !scenario.config.has_coast();
  const int given_zones = static_cast<int>(mesh.zones.size());
  const model::Statement statement = scenario.statement_on(mesh.crs.has_value());
  std::vector<Point> centres;
  for (const scenario::Zone& zone : scenario.zones) {
    const Place& place = zone.where.place;
    if (zone.where.value.empty()) {
      if (!is_shape || zone.name.value == geo::default_zone) continue;
      refuse(zone.name.place, "unknown zone " + quote(zone.name.value) + ". " +
                                  suggest(zone.name.value, mesh.zone_names()) +
                                  " Or define it here, with a line such as `set Where = x > 0.5`.");
    }
    if (zone.name.value == "all" ||
        std::ranges::count(mesh.zones, zone.name.value, &mesh::Zone::name) > 0) {
      refuse(place, "there is already a zone " + quote(zone.name.value) +
                        ". Remove Where, or choose another name.");
    }
    formula::Graph graph;
    const formula::Expression test = condition_of(zone, statement, graph);
    for (std::size_t c = centres.size(); c < mesh.cells.size(); ++c)
      centres.push_back(mesh.centre(mesh.cells[c]));
    std::vector<double> holds = solver::evaluate(test, centres, map_variables, 0);
    if (is_shape && mesh.dimension == 2 && breaks_ties)
      break_ties(test, centres, map_variables, holds);
    std::size_t taken = 0;
    for (std::size_t c = 0; c < holds.size(); ++c) {
      if (std::isnan(holds[c]))
        refuse(place, "the formula gives NaN (not a number). Write a condition, such as x > 0.5.");
      if (holds[c] == 0 || mesh.cells[c].zone >= given_zones) continue;
      mesh.cells[c].zone = static_cast<int>(mesh.zones.size());
      ++taken;
    }
    if (taken == 0) {
      refuse_on_these_cells(
          place,
          "this holds at the centre of no cell that an earlier zone has left. Widen the zone, "
          "put it earlier, or use smaller cells.");
    }
    mesh.zones.push_back(
        {zone.name.value, std::ranges::max(mesh.zones, {}, &mesh::Zone::id).id + 1});
  }
  if (!centres.empty()) compact(mesh);
}

/// The same rule for any point. It is empty if no zone has a Where.
mesh::Sides where_of(const scenario::Scenario& scenario, const solver::MapVariables& map_variables,
                     const mesh::Mesh& mesh) {
  const model::Statement statement = scenario.statement_on(mesh.crs.has_value());
  const auto graph = std::make_shared<formula::Graph>();
  std::vector<formula::Expression> tests;
  for (const scenario::Zone& zone : scenario.zones) {
    if (!zone.where.value.empty()) tests.push_back(condition_of(zone, statement, *graph));
  }
  if (tests.empty()) return {};
  const auto first_zone =
      static_cast<int>(std::max(std::ssize(mesh.zones) - std::ssize(tests), std::ptrdiff_t{0}));
  return [graph, tests, first_zone, map_variables](std::span<const Point> points) {
    std::vector<int> zones(points.size(), -1);
    for (int n = 0; n < std::ssize(tests); ++n) {
      const std::vector<double> holds = solver::evaluate(tests[n], points, map_variables, 0);
      for (std::size_t k = 0; k < zones.size(); ++k)
        zones[k] = zones[k] < 0 && holds[k] != 0 ? first_zone + n : zones[k];
    }
    return zones;
  };
}

void mark_fence(const scenario::Fence& fence, int number, const mesh::Mesh& mesh,
                const mesh::Sides& where, mesh::FencedFacets& facets, const Notify& notify) {
  if (!fence.zone.value.empty()) {
    if (mesh::fence_zone(mesh, scenario::find_zone(fence.zone, mesh.zone_names()), number, where,
                         facets) > 0)
      return;
    refuse(fence.zone.place,
           "this zone borders on no other, so a fence has nowhere to stand. Choose another zone.");
  }
  const mesh::FencedLines fenced =
      mesh::fence_lines(mesh, lines_in(fence.line, mesh, notify), number, facets);
  if (fenced.facets == 0)
    refuse_on_these_cells(
        fence.line.place,
        "this line crosses no land. Check its coordinate system, and that it is longer than a "
        "cell.");
  for (const Point end : fenced.loose_ends) {
    notify(
        warning("the fence {} ends on land at x = {:g}, y = {:g}, and animals can walk round it. "
                "To close it, draw it on into the sea.",
                quote(fence.name), end.x, end.y));
  }
}

/// `stream` is a Packer or an Unpacker. The order is part of the format of a run's stored mesh.
template <class AnyMesh, class Stream>
void transfer_cuts(AnyMesh& zoned, Stream& stream) {
  stream(zoned.outline.bounds, zoned.outline.sea, zoned.outline.shores);
  for (auto& facet : stream.sized(zoned.shoreline.facets))
    stream(facet.cell, facet.corner, facet.boundary_id, facet.turns);
  for (auto& line : stream.sized(zoned.shoreline.lines))
    stream(line.name, line.id, line.boundary_ids, line.inland);
  for (auto& link : stream.sized(zoned.links))
    stream(link.nodes, link.zones, link.width, link.fences);
  for (auto& wall : stream.sized(zoned.walls)) stream(wall.from, wall.to, wall.fences);
}

/// The nodes of each zone.
std::vector<std::vector<Point>> points_by_zone(const mesh::Mesh& mesh) {
  std::vector<std::vector<Point>> points(mesh.zones.size());
  std::vector<int> last_zone(mesh.nodes.size(), -1);
  for (const mesh::Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell)) {
      if (std::exchange(last_zone[node], cell.zone) != cell.zone)
        points[cell.zone].push_back(mesh.nodes[node]);
    }
  }
  return points;
}

}  // namespace

mesh::Mesh mesh_island(const geo::IslandRequest& request, const Notify& notify) {
  const geo::Island island = geo::prepare_island(request, notify);
  mesh::Mesh mesh = mesh::triangulate(island);
  const MeshReport account = account_of(mesh, island);
  notify(account.text);
  std::ranges::for_each(account.warnings, notify);
  return mesh;
}

std::vector<geo::Line> lines_in(const Setting& file, const mesh::Mesh& mesh, const Notify& notify,
                                bool takes_outlines) {
  return blame(file.place, [&] {
    geo::LayerRequest request = geo::layer_request(file.value);
    request.may_stay_open = true;
    request.crs = geo::like_the_coast(mesh.crs, mesh.file_defaults);
    if (mesh.crs) request.window = {mesh.crs, bounding_box(mesh.nodes)};
    geo::Layer layer = geo::read_layer(request, notify);
    if (!takes_outlines && std::ranges::any_of(layer.features, [](const geo::Feature& feature) {
          return !feature.polygons.empty();
        }))
      refuse(layer.place,
             "holds polygons, where lines are needed. Give the lines that were flown or walked, or "
             "make the polygons a zone and name it in Zones.");
    return geo::lines_on_map(std::move(layer), mesh.crs);
  });
}

mesh::Mesh ungraded_domain(const scenario::Domain& domain, const Notify& notify) {
  switch (domain.kind) {
    case Kind::mesh: {
      mesh::Mesh mesh =
          blame(domain.file.place, [&] { return mesh::read_msh(domain.file.value, notify); });
      mesh::warn_of_distortion(mesh, domain.file.value, notify);
      return mesh;
    }
    case Kind::coastline:
      return stored_or_made(domain, notify,
                            [&](const Notify& own) { return mesh_island(domain.island, own); });
    case Kind::rectangle:
      return mesh::rectangle(domain.extent, domain.cell_size);
    case Kind::interval:
      return mesh::interval(domain.extent.x, domain.cell_size);
    case Kind::point:
      break;
  }
  return mesh::single_point();
}

mesh::Mesh graded(mesh::Mesh mesh, const scenario::Domain& domain) {
  for (int k = 0; k < domain.coarsenings; ++k) mesh = mesh::coarsened(std::move(mesh));
  if (domain.refines_borders) mesh::refine_across_borders(mesh);
  mesh::grade(mesh, domain.grading);
  return mesh;
}

bool needs_grading(const scenario::Domain& domain) {
  return domain.coarsenings > 0 || domain.refines_borders || !domain.grading.empty();
}

mesh::Mesh load_domain(const scenario::Domain& domain, const Notify& notify) {
  return graded(ungraded_domain(domain, notify), domain);
}

double cell_size(const scenario::Domain& domain, const mesh::Mesh& mesh) {
  return domain.kind == Kind::mesh ? mesh::typical_cell(mesh) : domain.cell_size;
}

ZonedMesh::ZonedMesh(mesh::Mesh domain, const scenario::Scenario& scenario, const Notify& notify,
                     const ZoningRules& rules)
    : mesh(std::move(domain)),
      outline(outline_of(mesh, !scenario.rasters.empty())),
      map_variables(map_variables_of(outline, &mesh, scenario.rasters, notify)) {
  const bool follows_outlines = scenario.domain.follows_outlines && mesh.dimension > 0;
  if (const mesh::Sides sides =
          follows_outlines ? where_of(scenario, map_variables, mesh) : mesh::Sides())
    mesh::follow_sides(mesh, sides);
  add_formula_zones(scenario, map_variables, rules.breaks_ties, mesh);
  if (follows_outlines) follow_lethal_outlines(scenario, map_variables, mesh);
  for (const scenario::Fence& fence : scenario.config.fences) {
    if (follows_outlines && mesh.dimension == 2 && !fence.line.value.empty())
      mesh::follow_lines(mesh, lines_in(fence.line, mesh, ignore_diagnostic));
  }
  where = where_of(scenario, map_variables, mesh);
  mesh::FencedFacets facets;
  for (int f = 0; f < std::ssize(scenario.config.fences); ++f)
    mark_fence(scenario.config.fences[f], f, mesh, where, facets, notify);
  if (mesh.zones.size() > 1)
    mesh::part_zones(
        mesh,
        solver::habitats_of(scenario, mesh.zone_names(), mesh.crs.has_value(), rules.cuts_at_walls),
        facets);
  const mesh::Repairs repairs = mesh::make_monotone(mesh, &facets);
  if (repairs.flips + repairs.added_nodes > 0 && !follows_outlines) {
    notify(
        fmt::format("So that obtuse triangles cannot make densities negative, {} edge(s) were "
                    "flipped and {} node(s) added.",
                    repairs.flips, repairs.added_nodes));
  }
  if (repairs.unresolved > 0) {
    notify(
        warning("{} needle-like triangle(s) could not be repaired. The negative coupling across "
                "each is left out, to keep densities positive, so diffusion is too fast along "
                "them. Remesh the sharpest corners.",
                repairs.unresolved));
  }
  shoreline = mesh::shoreline_of(mesh);
  walls = mesh::walls_of(mesh, facets);
  links = mesh::cut_along(mesh, facets);
  zone_nodes = points_by_zone(mesh);
  outline.frame.zones = mesh.zones;
}

ZonedMesh::ZonedMesh(Unpacker& unpacker, const scenario::Scenario& scenario)
    : mesh(mesh::unpack_mesh(unpacker)) {
  outline.frame = mesh::unpack_mesh(unpacker);
  transfer_cuts(*this, unpacker);
  map_variables = map_variables_of(outline, nullptr, scenario.rasters, ignore_diagnostic);
  where = where_of(scenario, map_variables, mesh);
  zone_nodes = points_by_zone(mesh);
}

void ZonedMesh::pack(Packer& packer) const {
  mesh::pack(mesh, packer);
  mesh::pack(outline.frame, packer);
  transfer_cuts(*this, packer);
}

ZonedMesh::ZonedMesh(Outline land, const scenario::Scenario& scenario)
    : mesh(land.frame),
      outline(std::move(land)),
      map_variables(map_variables_of(outline, nullptr, scenario.rasters, ignore_diagnostic)) {}

}  // namespace skerry::setup
