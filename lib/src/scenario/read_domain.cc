#include "mesh/msh_file.h"
#include "mesh/shapes.h"
#include "scenario/sections.h"
#include "support/text.h"

#include <set>

namespace skerry::scenario {
namespace {

/// Returns whichever of Mesh, Coastline and Shape was set last.
Entry choose_kind(const SectionReader& section) {
  std::vector<Entry> given;
  for (const char* key : {"Mesh", "Coastline", "Shape"}) {
    if (const Entry* const entry = section.find(key)) given.push_back(*entry);
  }
  if (given.empty()) {
    refuse(section.place(),
           "the domain is missing. In `subsection Domain`, set Mesh, Coastline or Shape.");
  }
  return std::ranges::max(given, {}, &Entry::order);
}

/// Drops the keys of a domain that `chosen` replaces, and refuses any others that do not apply.
void keep_only(const SectionReader& section, const Entry& chosen,
               const std::set<std::string>& keys) {
  for (const Entry& entry : section.entries()) {
    if (entry.key == chosen.key || keys.contains(entry.key)) continue;
    if (entry.source == chosen.source || entry.order >= chosen.order) {
      refuse(entry.setting.place, "this key does not go with " + chosen.key + " = " +
                                      chosen.setting.value + ". Remove one of the two.");
    }
    section.leave_out(entry);
  }
}

Setting read_cell_size(const SectionReader& section, Domain& domain) {
  Setting size = section.optional("Cell size", "auto");
  domain.has_automatic_cells = domain.follows_outlines = lower_case(size.value) == "auto";

  if (!domain.has_automatic_cells) domain.cell_size = positive_number(size);
  return size;
}

void read_coastline(const SectionReader& section, Scenario& scenario) {
  geo::IslandRequest& island = scenario.domain.island;
  island.coast = section.data_file(*section.find("Coastline"), scenario.data_files, {"@"});
  island.cell_size = read_cell_size(section, scenario.domain);
  island.layer = section.optional("Layer");
  island.crs = section.optional("CRS");
  island.zone_field = section.optional("Zone field");
  island.keep_largest = section.optional("Keep largest");
  island.select = section.optional("Select");
  island.island_at = section.optional("Island at");
  if (const Entry* const entry = section.find("Zones from"))
    island.zones_from = section.data_file(*entry, scenario.data_files, {"|", "@"});
  island.rest = section.optional("Rest");
  island.coast_size = section.optional("Coast size");
  for (const Entry& entry : section.entries()) {
    if (entry.key == "Zone")
      island.zones.emplace_back(entry.name,
                                section.data_file(entry, scenario.data_files, {"|", "@"}));
    if (entry.key == "Raster zone")
      island.raster_zones.emplace_back(entry.name,
                                       section.data_file(entry, scenario.data_files, {"|", "@"}));
    if (entry.key == "Zone radius") island.zone_radii.emplace_back(entry.name, entry.setting);
    if (entry.key == "Band") island.bands.emplace_back(entry.name, entry.setting);
    if (entry.key == "Zone size") island.zone_sizes.emplace_back(entry.name, entry.setting);
  }
}

void read_extent(const SectionReader& section, Domain& domain) {
  const bool on_line = domain.kind == Domain::Kind::interval;
  const Setting extent = section.optional("Extent", on_line ? "1" : "1, 1");
  std::vector<double> sides;
  for (const std::string& side : split(extent.value, ","))
    sides.push_back(number({side, extent.place}));
  if (sides.size() != (on_line ? 1 : 2) || std::ranges::min(sides) <= 0) {
    refuse(extent.place,
           on_line ? "give the interval's length: one positive number, with a decimal point."
                   : "give the width and the height: two positive numbers with decimal "
                     "points, as in 1.5, 1.");
  }
  domain.extent = {sides.front(), on_line ? 0 : sides.back()};
  const Setting size = read_cell_size(section, domain);
  if (domain.has_automatic_cells) return;
  geo::require_cell_count((on_line ? 1 : 2) * mesh::divisions(domain.extent.x, domain.cell_size) *
                              mesh::divisions(domain.extent.y, domain.cell_size),
                          size);
}

}  // namespace

void read_domain(const SectionReader& section, Scenario& scenario) {
  Domain& domain = scenario.domain;
  const Entry chosen = choose_kind(section);
  if (chosen.key == "Mesh") {
    keep_only(section, chosen, {});
    domain.kind = Domain::Kind::mesh;
    domain.file = section.data_file(*section.find("Mesh"), scenario.data_files);
    const auto crs = blame(domain.file.place, [&] { return mesh::crs_of_msh(domain.file.value); });
    if (crs) domain.metres_per_unit = crs->unit_in_metres();
  } else if (chosen.key == "Coastline") {
    keep_only(section, chosen,
              {"Cell size", "Layer", "CRS", "Zone field", "Keep largest", "Coast size", "Rest",
               "Zone size", "Raster zone", "Zone", "Band", "Select", "Island at", "Zones from",
               "Zone radius"});
    domain.kind = Domain::Kind::coastline;
    domain.metres_per_unit = kilometre.size;
    read_coastline(section, scenario);
  } else {
    // A point accepts these unused keys, so that changing only Shape gives the well-mixed model.
    keep_only(section, chosen, {"Extent", "Cell size"});
    constexpr std::array shapes = {Domain::Kind::rectangle, Domain::Kind::interval,
                                   Domain::Kind::point};
    domain.kind =
        shapes.at(look_up_keyword(chosen.setting, {"rectangle", "interval", "point"}, "shape"));
    if (domain.kind != Domain::Kind::point) read_extent(section, domain);
  }
}

}  // namespace skerry::scenario
