#include "mesh/gmsh/gmsh_session.h"

#include "geo/island.h"
#include "mesh/topology.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <clocale>
#include <map>
#include <mutex>
#include <unordered_map>

namespace skerry::mesh {
namespace {

class Session {
 public:
  Session() {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.NumThreads", 1);
    // An exception that left one of Gmsh's parallel regions would end the process.
    gmsh::option::setNumber("General.AbortOnError", 1);
    gmsh::logger::start();
  }
  ~Session() {
    gmsh::logger::stop();
    gmsh::finalize();
    std::ignore = std::setlocale(LC_ALL, locale_.c_str());
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

 private:
  /// The locale to restore, since Gmsh changes it for the whole process.
  std::string locale_ = std::setlocale(LC_ALL, nullptr);
};

std::optional<std::string> first_logged_error() {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  for (const std::string& line : log) {
    if (line.starts_with("Error: ")) return squeeze(decode(line.substr(7)));
  }
  return std::nullopt;
}

/// Returns the name of a physical group, or its number if it has no name.
std::string group_name(int dimension, int group) {
  std::string name;
  gmsh::model::getPhysicalName(dimension, group, name);
  name = squeeze(decode(name));
  return name.empty() ? std::to_string(group) : name;
}

/// The position in `mesh.zones` of the surface's zone, which is added if it is new.
int zone_of(int surface, Mesh& mesh) {
  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(2, surface, groups);
  std::vector<Zone> candidates;
  for (const int group : groups) {
    if (group != 0) candidates.push_back({group_name(2, std::abs(group)), std::abs(group)});
  }
  if (candidates.empty()) candidates.push_back({geo::default_zone, 0});
  if (candidates.front().name != candidates.back().name) {
    throw InputError(fmt::format(
        "surface {} is in two zones, {} and {}. Put each surface in one physical group.", surface,
        quote(candidates.front().name), quote(candidates.back().name)));
  }
  if (candidates.front().name == "all") {
    throw InputError(
        "a physical group is named 'all', which stands for the whole domain. Rename it.");
  }
  const auto known = std::ranges::find(mesh.zones, candidates.front().name, &Zone::name);
  if (known != mesh.zones.end()) return static_cast<int>(known - mesh.zones.begin());
  mesh.zones.push_back(candidates.front());
  return static_cast<int>(mesh.zones.size()) - 1;
}

void add_triangle(Mesh& mesh, Cell cell) {
  if (mesh.measure(cell) < 0) std::swap(cell.nodes[1], cell.nodes[2]);
  if (!(mesh.measure(cell) > 1e-13 * std::pow(mesh.longest_side(cell), 2))) {
    throw InputError(
        fmt::format("a cell near ({:g}, {:g}) has no area. Give a flat mesh in x and y "
                    "without collapsed cells.",
                    mesh.centre(cell).x, mesh.centre(cell).y));
  }
  mesh.cells.push_back(cell);
}

/// Splits a quadrilateral into two triangles. If it is not convex, uses the diagonal inside it.
void add_quadrilateral(Mesh& mesh, std::array<int, 4> n, int zone) {
  const auto balance = [&](int k) {
    return mesh.measure({{n[k], n[k + 1], n[k + 2]}, zone}) *
           mesh.measure({{n[k], n[k + 2], n[(k + 3) % 4]}, zone});
  };
  const int k = balance(1) > balance(0) * (1 + 1e-9) ? 1 : 0;
  add_triangle(mesh, {{n[k], n[k + 1], n[k + 2]}, zone});
  add_triangle(mesh, {{n[k], n[k + 2], n[(k + 3) % 4]}, zone});
}

void add_surface(int surface, const std::unordered_map<std::size_t, int>& node_of, Mesh& mesh) {
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> tags;
  gmsh::model::mesh::getElements(types, elements, tags, 2, surface);
  for (std::size_t t = 0; t < types.size(); ++t) {
    const int zone = zone_of(surface, mesh);
    const auto [name, nodes, corners] = cell_type(types[t]);
    if (corners != 3 && corners != 4)
      throw InputError("has cells of type " + name + ". Use triangles or quadrilaterals.");
    for (std::size_t first = 0; first < tags[t].size(); first += nodes) {
      const auto corner = [&](int k) { return node_of.at(tags[t][first + k]); };
      if (corners == 3) {
        add_triangle(mesh, {{corner(0), corner(1), corner(2)}, zone});
      } else {
        add_quadrilateral(mesh, {corner(0), corner(1), corner(2), corner(3)}, zone);
      }
    }
  }
}

void add_curve(int curve, const std::unordered_map<std::size_t, int>& node_of, Mesh& mesh) {
  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(1, curve, groups);
  std::erase(groups, 0);
  if (groups.empty()) return;
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> tags;
  gmsh::model::mesh::getElements(types, elements, tags, 1, curve);
  std::vector<Facet> facets;
  for (std::size_t t = 0; t < types.size(); ++t) {
    const int nodes = cell_type(types[t]).nodes;  // the two ends come first
    for (std::size_t first = 0; first + 1 < tags[t].size(); first += nodes) {
      if (node_of.contains(tags[t][first]) && node_of.contains(tags[t][first + 1]))
        facets.emplace_back(
            std::minmax(node_of.at(tags[t][first]), node_of.at(tags[t][first + 1])));
    }
  }
  for (const int group : groups) {
    const int id = std::abs(group);  // the sign is the curve's direction
    auto line = std::ranges::find(mesh.lines, id, &TaggedLine::id);
    if (line == mesh.lines.end()) line = mesh.lines.insert(line, {group_name(1, id), id});
    line->facets.insert(line->facets.end(), facets.begin(), facets.end());
  }
}

/// Throws InputError if a cell occurs twice. MSH 2.2 writes a cell once for each of its groups.
void refuse_repeated_cells(const Mesh& mesh) {
  std::vector<std::pair<std::array<int, 3>, int>> keys;
  keys.reserve(mesh.cells.size());
  for (const Cell& cell : mesh.cells)
    std::ranges::sort(keys.emplace_back(cell.nodes, cell.zone).first);
  std::ranges::sort(keys);
  const auto twice =
      std::ranges::adjacent_find(keys, {}, &std::pair<std::array<int, 3>, int>::first);
  if (twice == keys.end()) return;
  throw InputError(fmt::format(
      "a cell is in two zones, {} and {}. Put each surface in one physical group.",
      quote(mesh.zones[twice[0].second].name), quote(mesh.zones[twice[1].second].name)));
}

void report_unjoined_nodes(const Mesh& mesh, const Notify& notify) {
  std::vector<Point> points;
  for (const geo::Segment& segment : shore(mesh, true)) points.push_back(segment.from);
  std::ranges::sort(points);
  if (const auto twice = std::ranges::adjacent_find(points); twice != points.end()) {
    notify(fmt::format(
        "The mesh touches itself along a boundary, as at ({:g}, {:g}). No animal crosses "
        "where cells do not share their nodes; if that is not meant, merge the nodes "
        "(Coherence Mesh in Gmsh).",
        twice->x, twice->y));
  }
}

}  // namespace

std::optional<std::string> with_gmsh(const std::function<void()>& work) {
  static std::mutex turn;
  const std::scoped_lock lock(turn);
  const Session session;
  try {
    work();
  } catch (const InputError&) {
    if (auto cause = first_logged_error()) return cause;
    throw;
  } catch (const std::exception& error) {
    return first_logged_error().value_or(error.what());
  } catch (const std::string& error) {
    return error;
  } catch (int) {
    return first_logged_error().value_or("no reason given");
  }
  return first_logged_error();
}

CellType cell_type(int number) {
  CellType type;
  int dimension = 0;
  int order = 0;
  std::vector<double> reference;
  gmsh::model::mesh::getElementProperties(number, type.name, dimension, order, type.nodes,
                                          reference, type.corners);
  return type;
}

Mesh current_gmsh_mesh(const Notify& notify) {
  std::vector<int> solid_types;
  gmsh::model::mesh::getElementTypes(solid_types, 3);
  if (!solid_types.empty())
    throw InputError("this is a 3D mesh. Give a 2D mesh of the land's surface.");

  Mesh mesh;
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  std::unordered_map<std::size_t, int> node_of(tags.size());
  for (std::size_t k = 0; k < tags.size(); ++k) {
    node_of[tags[k]] = static_cast<int>(k);
    mesh.nodes.push_back({coordinates[3 * k], coordinates[3 * k + 1]});
  }
  gmsh::vectorpair surfaces;
  gmsh::model::getEntities(surfaces, 2);
  for (const auto& surface : surfaces) add_surface(surface.second, node_of, mesh);
  if (mesh.cells.empty()) {
    throw InputError(
        "has no triangles or quadrilaterals. Mesh it in 2D; if it has physical groups, "
        "give the surfaces one too, or Gmsh leaves them out.");
  }
  if (mesh.zones.size() > limits::zones) {
    throw InputError(
        fmt::format("has more than {} zones. Merge some of its groups.", limits::zones));
  }
  for (std::size_t k = 1; k < tags.size(); ++k) {
    if (coordinates[3 * k + 2] == coordinates[2]) continue;
    notify("The mesh's z varies and is ignored: areas and distances are those on the map.");
    break;
  }
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const auto& curve : curves) add_curve(curve.second, node_of, mesh);
  refuse_repeated_cells(mesh);
  compact(mesh);
  report_unjoined_nodes(mesh, notify);
  return mesh;
}

}  // namespace skerry::mesh
