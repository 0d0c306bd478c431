#include "setup/domain/zone_areas.h"

#include "geo/survey.h"
#include "mesh/topology.h"
#include "support/table.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

constexpr double tolerance = 0.05;

struct ZoneEntry {
  std::string name;
  double meshed = 0;
  geo::ZoneFigures source = {};
  bool from_raster = false;
};

std::string with_heading(const mesh::Mesh& mesh, const std::vector<Row>& rows) {
  const auto poor = std::ranges::count_if(
      mesh.cells, [&](const mesh::Cell& cell) { return mesh.smallest_angle(cell) < 20; });
  const std::string table = align_columns(rows);
  return fmt::format(
      "{} nodes and {} triangles on {} island(s); {:.2f}% of them have no angle under 20°.\n{}",
      mesh.nodes.size(), mesh.cells.size(), mesh::islands(mesh).areas.size(),
      100 - 100.0 * static_cast<double>(poor) / static_cast<double>(mesh.cells.size()),
      table.substr(0, table.size() - 1));
}

/// Lists the zones of the mesh, and then the zones that only the source has.
std::vector<ZoneEntry> entries_of(const mesh::Mesh& mesh, const geo::Island& island) {
  std::vector<ZoneEntry> entries;
  const std::vector<double> areas = mesh.zone_areas();
  for (std::size_t z = 0; z < areas.size(); ++z) entries.push_back({mesh.zones[z].name, areas[z]});
  const std::vector<geo::ZoneSource>& zones = island.survey->zones();
  for (std::size_t z = 0; z <= zones.size(); ++z) {
    const std::string& name = z < zones.size() ? zones[z].name.value : island.rest;
    auto entry = std::ranges::find(entries, name, &ZoneEntry::name);
    if (entry == entries.end()) entry = entries.insert(entry, {name});
    const auto [area, covered, guessed] = island.survey->figures()[z];
    entry->source = {entry->source.area + area, entry->source.covered + covered,
                     entry->source.guessed + guessed};
    entry->from_raster = entry->from_raster || (z < zones.size() && zones[z].raster);
  }
  return entries;
}

Row row_of(const ZoneEntry& entry) {
  const double source = entry.source.area;
  return {entry.name, fmt::format("{:.6g}", entry.meshed),
          source > 0 ? fmt::format("{:.6g} ({:+.2f}%)", source, 100 * (entry.meshed / source - 1))
                     : "0"};
}

Diagnostic warning_of(const ZoneEntry& entry, double all_guessed, bool is_rest) {
  const double excess = entry.meshed - entry.source.area;
  const double guessed = is_rest ? -all_guessed : entry.source.guessed;
  std::string remedy;
  if (guessed / excess > 0.5) {
    remedy = fmt::format(
        "{:.3g} km² along the shore have no data, and were given to the nearest pixel's zone. If "
        "that is wrong, give those pixels a value of their own, or take the coast from the raster.",
        std::abs(guessed));
  } else {
    remedy = fmt::format(
        "Its patches, or the gaps beside them, are too fine for the cells. Give a smaller --size "
        "(Cell size in a scenario){}{}.",
        entry.meshed > 0 ? ", or a --zone-size for this zone" : "",
        entry.from_raster ? "; or use the raster as a variable in formulas" : "");
  }
  return warning(
      "the zone {} has {:.4g} km² in the mesh and {:.4g} km² in the source{}. {}",
      quote(entry.name), entry.meshed, entry.source.area,
      entry.source.area > 0 ? fmt::format(" ({:+.1f}%)", 100 * excess / entry.source.area) : "",
      remedy);
}

}  // namespace

MeshReport account_of(const mesh::Mesh& mesh) {
  const std::vector<double> areas = mesh.zone_areas();
  std::vector<Row> rows = {{"zone", "area"}};
  for (std::size_t z = 0; z < areas.size(); ++z)
    rows.push_back({mesh.zones[z].name, fmt::format("{:.6g}", areas[z])});
  rows.push_back({"all", fmt::format("{:.6g}", std::accumulate(areas.begin(), areas.end(), 0.0))});
  return {with_heading(mesh, rows)};
}

MeshReport account_of(const mesh::Mesh& mesh, const geo::Island& island) {
  MeshReport account;
  ZoneEntry all{"all", 0, {island.survey->land().area()}};
  double guessed = 0;
  for (const geo::ZoneFigures& zone : island.survey->figures()) guessed += zone.guessed;
  std::vector<Row> rows = {{"zone", "km² meshed", "km² in the source"}};
  std::string remarks;
  for (ZoneEntry& entry : entries_of(mesh, island)) {
    all.meshed += entry.meshed;
    const bool is_rest = entry.name == island.rest;
    if ((is_rest || entry.meshed == 0) && entry.source.area < 1e-7 * all.source.area)
      entry.source.area = 0;  // round-off
    if (entry.source.covered > 0.01 * entry.source.area)
      remarks +=
          fmt::format("\nAnother {:.4g} km² of {} lie under earlier zones, and count as those.",
                      entry.source.covered, quote(entry.name));
    // If the zones and the coast come from different surveys, a thin strip lies between them.
    // Meshing is meant to remove that strip, so its loss is not reported.
    if (entry.meshed == 0 && entry.source.area <= (is_rest ? guessed + 0.01 * all.source.area : 0))
      continue;
    rows.push_back(row_of(entry));
    if (std::abs(entry.meshed - entry.source.area) > tolerance * entry.source.area)
      account.warnings.push_back(warning_of(entry, guessed, is_rest));
  }
  rows.push_back(row_of(all));
  if (std::abs(all.meshed / all.source.area - 1) > tolerance && rows.size() > 3)
    account.warnings.push_back(warning_of(all, 0, false));
  for (const auto& [file, along_shore, without_data] : island.survey->rasters()) {
    if (along_shore > 0)
      remarks += fmt::format(
          "\n{} has no data on {:.3g} km² of land along the shore, whose value was guessed from "
          "the nearest pixel.",
          file, along_shore);
    if (without_data > 0)
      remarks +=
          fmt::format("\n{} has no data on {:.4g} km² of land, which is in none of its zones.",
                      file, without_data);
  }
  account.text = with_heading(mesh, rows) + remarks;
  return account;
}

}  // namespace skerry::setup
