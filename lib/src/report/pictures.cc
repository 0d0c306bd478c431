#include <skerry/support/error.h>
#include "mesh/topology.h"
#include "output/picture.h"
#include "output/vtu.h"
#include "report/data.h"
#include "support/encoding.h"

#include <numeric>

namespace skerry::report {
namespace {

/// The number of pixel values that all pictures on a page may have together, about 5 MB at worst.
constexpr double page_budget = 9e6;

/// Appends one byte for each value. Level 0 means no land, and levels 1 to 255 encode value /
/// highest or, with `take_root`, its square root, which keeps detail at low densities. Each byte is
/// the difference from the previous level, which compresses well.
void append_levels(const std::vector<double>& values, double highest, bool take_root,
                   std::string& bytes) {
  long before = 0;
  for (const double value : values) {
    const double share = std::clamp(value / std::max(highest, 1e-300), 0.0, 1.0);
    const long level =
        std::isnan(value) ? 0 : 1 + std::lround(254 * (take_root ? std::sqrt(share) : share));
    bytes += static_cast<char>(level - before);
    before = level;
  }
}

std::string packed(const std::string& bytes) {
  std::string text;
  append_base64(deflated(bytes, 6), text);
  return text;
}

/// Returns evenly spaced frames, including the first and the last: at most `count`, rounded up.
std::vector<output::FrameEntry> thinned(const std::vector<output::FrameEntry>& frames,
                                        double count) {
  const auto stride = static_cast<std::size_t>(
      std::ceil(static_cast<double>(frames.size() - 1) / std::max(count - 1, 1.0)));
  std::vector<output::FrameEntry> kept;
  for (std::size_t k = 0; k + 1 < frames.size(); k += stride) kept.push_back(frames[k]);
  kept.push_back(frames.back());
  return kept;
}

/// Makes cells share the nodes that coincide. Such duplicates occur between the partitions of a
/// parallel run, and on the two sides of a fence.
mesh::Mesh welded(mesh::Mesh mesh) {
  std::map<Point, int> first_at;
  for (mesh::Cell& cell : mesh.cells) {
    for (int& node : cell.nodes) node = first_at.try_emplace(mesh.nodes[node], node).first->second;
  }
  return mesh;
}

/// Adds the shores and zone boundaries to `data`, as paths x, y, x, y, ... in tenths of a pixel.
void add_outlines(const mesh::Mesh& mesh, const geo::Grid& grid, Json& data) {
  const auto across = mesh::neighbours(mesh);
  data["shore"] = data["borders"] = Json::array();
  std::vector<geo::Line> shore;
  std::vector<geo::Line> borders;
  for (int c = 0; c < std::ssize(mesh.cells); ++c) {
    for (int k = 0; k < 3; ++k) {
      const int other = across[c][k];
      if (other >= 0 && mesh.cells[other].zone <= mesh.cells[c].zone) continue;
      const auto [a, b] = mesh::facet(mesh, mesh.cells[c], k);
      (other < 0 ? shore : borders).push_back({mesh.nodes[a], mesh.nodes[b]});
    }
  }
  for (const auto& [name, edges] : {std::pair("shore", &shore), std::pair("borders", &borders)}) {
    for (const geo::Line& line : geo::merged(*edges)) {
      Json& path = data[name].emplace_back(Json::array());
      Point last{HUGE_VAL, HUGE_VAL};
      for (const Point& p : line) {
        if (distance(p, last) < grid.pixel / 2 && &p != &line.back()) continue;
        path.push_back(std::lround(10 * (p.x - grid.top_left.x) / grid.pixel));
        path.push_back(std::lround(10 * (grid.top_left.y - p.y) / grid.pixel));
        last = p;
      }
    }
  }
}

/// Encodes the zone at each pixel, as its index among the summary's zones.
std::string zone_levels(const output::Picture& picture, const mesh::Mesh& mesh, const Json& zones) {
  std::map<int, double> place_of;
  for (const Json& zone : zones) place_of.emplace(zone.at("id"), place_of.size() % 255);
  std::vector<double> places;
  for (const int cell : picture.cells())
    places.push_back(cell < 0 ? NAN : place_of[mesh.zones[mesh.cells[cell].zone].id]);
  std::string bytes;
  append_levels(places, 254, false, bytes);
  return bytes;
}

const std::vector<double>& array_of(const output::Frame& frame, const std::string& name) {
  const auto found = frame.arrays.find(name);
  if (found == frame.arrays.end())
    throw InputError("the frames do not belong to one run. Run the scenario again.");
  return found->second;
}

/// Returns the pixel grid of the map. Islets that are too small to see do not enlarge its extent.
geo::Grid grid_for(const mesh::Mesh& mesh, double share) {
  const mesh::Islands islands = mesh::islands(mesh);
  const double area = std::accumulate(islands.areas.begin(), islands.areas.end(), 0.0);
  Box box;
  for (const mesh::Cell& cell : mesh.cells) {
    if (islands.areas[islands.of_node[cell.nodes[0]]] < 2e-4 * islands.areas.front()) continue;
    for (const int node : cell.nodes) box.add(mesh.nodes[node]);
  }
  const double by_area = std::sqrt(area / (6e4 * std::sqrt(share)));
  return geo::Grid::over(box, std::max(by_area, std::max(box.width(), box.height()) / 520));
}

Json map_data(const fs::path& directory, const std::vector<output::FrameEntry>& all,
              const Json& summary, const Json& highest, double share) {
  const output::Frame first = output::read_frame(directory / all.front().file);
  const mesh::Mesh whole = welded(first.mesh);
  const geo::Grid grid = grid_for(whole, share);
  const output::Picture picture(first.mesh, grid);
  const auto land = static_cast<double>(
      std::ranges::count_if(picture.cells(), [](int cell) { return cell >= 0; }));
  const auto species = static_cast<double>(highest.size());
  // The page decompresses sea pixels as well as land pixels, so both counts are limited.
  const auto frames = thinned(
      all, std::min({51.0, page_budget * share / species / land,
                     4 * page_budget * share / species / static_cast<double>(grid.size())}));
  Json data = {{"kind", "map"},
               {"columns", grid.columns},
               {"rows", grid.rows},
               {"pixel", grid.pixel},
               {"times", Json::array()},
               {"zones", packed(zone_levels(picture, first.mesh, summary.at("zones")))}};
  add_outlines(whole, grid, data);

  std::map<std::string, std::string> levels;
  for (const output::FrameEntry& entry : frames) {
    data["times"].push_back(entry.time);
    const output::Frame frame = output::read_frame(directory / entry.file);
    // A run that was resumed on a different set of ranks numbers its nodes differently.
    std::optional<output::Picture> own;
    if (frame.mesh.nodes != first.mesh.nodes) own.emplace(frame.mesh, grid);
    for (const auto& item : highest.items()) {
      append_levels((own ? *own : picture).of(array_of(frame, item.key())), item.value(), true,
                    levels[item.key()]);
    }
  }
  for (const auto& [name, bytes] : levels) data["levels"][name] = packed(bytes);

  const fs::path times =
      directory / "maps" / (summary.at("ranks") == 1 ? "times.vtu" : "times.pvtu");
  data["events"] = Json::object();
  if (!fs::exists(times)) return data;
  const output::Frame events = output::read_frame(times);
  const output::Picture event_picture(events.mesh, grid);
  for (const auto& [name, values] : events.arrays) {
    double latest = 0;
    for (const double time : values) latest = std::fmax(latest, time);
    if (latest == 0) continue;
    std::string bytes;
    append_levels(event_picture.of(values), latest, false, bytes);
    data["events"][name] = {{"latest", latest}, {"levels", packed(bytes)}};
  }
  return data;
}

/// Returns the space-time plot of a 1D run. Its rows are evenly spaced in time, and each comes from
/// the nearest frame.
Json space_time_data(const fs::path& directory, const std::vector<output::FrameEntry>& frames,
                     const Json& highest) {
  constexpr int columns = 500;
  const int rows = std::min(400, static_cast<int>(frames.size()));
  std::map<std::string, std::vector<double>> pictures;
  double length = 0;
  for (int row = rows - 1; row >= 0; --row) {
    const double time = frames.back().time * row / std::max(rows - 1, 1);
    const auto nearest = std::ranges::min_element(
        frames, {}, [&](const output::FrameEntry& entry) { return std::abs(entry.time - time); });
    const output::Frame frame = output::read_frame(directory / nearest->file);
    length = bounding_box(frame.mesh.nodes).width();
    auto cell = frame.mesh.cells.begin();
    for (int column = 0; column < columns; ++column) {
      const Point p{length * (column + 0.5) / columns, 0};
      while (cell + 1 != frame.mesh.cells.end() && frame.mesh.nodes[cell->nodes[1]].x < p.x) ++cell;
      const double along = frame.mesh.barycentric(*cell, p)[1];
      for (const auto& item : highest.items()) {
        const std::vector<double>& values = array_of(frame, item.key());
        pictures[item.key()].push_back(
            std::lerp(values[cell->nodes[0]], values[cell->nodes[1]], along));
      }
    }
  }
  Json data = {{"kind", "space-time"}, {"columns", columns}, {"rows", rows}, {"length", length}};
  for (const auto& [name, values] : pictures) {
    std::string bytes;
    append_levels(values, highest.at(name), true, bytes);
    data["levels"][name] = packed(bytes);
  }
  return data;
}

}  // namespace

Json still_maps(const fs::path& file, const Json& summary, double share,
                const std::vector<std::string>& wanted) {
  if (summary.at("dimension") != 2 || !fs::exists(file)) return {};
  output::Frame frame = output::read_frame(file);
  std::erase_if(frame.arrays, [&](const auto& array) {
    return !wanted.empty() && std::ranges::count(wanted, array.first) == 0;
  });
  double lowest = 0;
  for (const std::string& name : wanted)
    lowest = std::min(lowest, std::ranges::min(array_of(frame, name)));
  const mesh::Mesh whole = welded(frame.mesh);
  const geo::Grid grid = grid_for(whole, share);
  const output::Picture picture(frame.mesh, grid);
  Json data = {{"columns", grid.columns},
               {"rows", grid.rows},
               {"pixel", grid.pixel},
               {"corner", {grid.top_left.x, grid.top_left.y}},
               {"lowest", lowest}};
  add_outlines(whole, grid, data);
  for (auto& [name, values] : frame.arrays) {
    for (double& value : values) value -= lowest;
    const double highest = std::ranges::max(values);
    std::string bytes;
    append_levels(picture.of(values), highest, true, bytes);
    data["maps"][name] = {{"highest", highest}, {"levels", packed(bytes)}};
  }
  return data;
}

Json profiles_in(const fs::path& file, const std::vector<std::string>& wanted) {
  constexpr std::size_t most_points = 1000;
  const output::Frame frame = output::read_frame(file);
  std::vector<std::size_t> order(frame.mesh.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t node) { return frame.mesh.nodes[node].x; });
  Json data;
  for (std::size_t k = 0; k < order.size(); k += order.size() / most_points + 1) {
    data["x"].push_back(frame.mesh.nodes[order[k]].x);
    for (const std::string& name : wanted)
      data["arrays"][name].push_back(array_of(frame, name)[order[k]]);
  }
  return data;
}

Json picture_data(const fs::path& directory, const Json& summary, const Json& highest,
                  double share) {
  if (summary.at("dimension") == 0 || !fs::exists(directory / "solution.pvd")) return {};
  const auto frames = output::read_pvd(directory / "solution.pvd");
  if (frames.empty()) return {};
  return summary.at("dimension") == 1 ? space_time_data(directory, frames, highest)
                                      : map_data(directory, frames, summary, highest, share);
}

}  // namespace skerry::report
