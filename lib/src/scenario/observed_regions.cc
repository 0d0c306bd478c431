#include "scenario/observed_regions.h"

#include "scenario/sections.h"
#include "scenario/tables/places.h"
#include "support/csv.h"
#include "support/text.h"

namespace skerry::scenario {
namespace {

using Regions = std::vector<std::optional<Region>>;

/// Reads each row's zone or island. The key names a column, or gives one value for all rows.
void read_labels(const std::string& key, Setting Region::*member, TableReader& reader,
                 const SectionReader& section, Regions& regions) {
  const DataTable& table = reader.table();
  const Setting typed = section.optional(key);
  const auto column =
      typed.value.empty() ? reader.usual({lower_case(key)}) : reader.named(typed.value);
  if (!column && typed.value.empty()) return;
  // Ignore an island column that has the same name in every row: it does not locate anything.
  bool says_nothing = key == "Island" && typed.value.empty() && !to_number(table.cell(0, *column));
  for (std::size_t row = 0; row < table.rows() && says_nothing; ++row)
    says_nothing = table.cell(row, *column) == table.cell(0, *column);
  if (says_nothing) return;
  column ? void(reader.use(*column, lower_case(key)))
         : reader.explain(lower_case(key), typed.value);
  for (std::size_t row = 0; row < table.rows(); ++row)
    (*regions[row]).*member = column ? table.setting(row, *column) : typed;
}

bool has_label(const std::optional<Region>& region) {
  return !is_missing(region->zone.value) || !is_missing(region->island.value);
}

/// A row without coordinates could be a mistake. It counts as a regional total only if its zone is
/// `all`, or if it names a zone or island and the rows with coordinates do not.
void add_positions(const std::vector<std::optional<Position>>& places, Regions& regions) {
  bool do_places_have_labels = false;
  for (std::size_t row = 0; row < places.size(); ++row)
    do_places_have_labels = do_places_have_labels || (places[row] && has_label(regions[row]));
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (places[row]) {
      regions[row] = Region{.at = places[row]};
    } else if (lower_case(regions[row]->zone.value) != "all" &&
               (do_places_have_labels || !has_label(regions[row]))) {
      regions[row].reset();
    }
  }
}

void add_plots(const Setting& plot, TableReader& reader, Regions& regions) {
  const auto [shape, sizes] = call_in(plot, {"circle", "square", "rectangle"}, {1, 1, 2}, "plot");
  const Unit unit = reader.scenario().unit_of_length();
  const std::vector<double> widths = reader.numbers(sizes.front(), "size of plot", unit);
  const std::vector<double> heights = reader.numbers(sizes.back(), "size of plot", unit);
  for (std::size_t row = 0; row < regions.size(); ++row) {
    std::optional<Region>& region = regions[row];
    if (!region || !region->at || !(widths[row] > 0 && heights[row] > 0)) {
      region.reset();
      continue;
    }
    const double factor = shape == 0 ? 2 : 1;
    region->plot = shape == 0 ? Region::Plot::circle : Region::Plot::rectangle;
    region->extent = {factor * widths[row], factor * heights[row]};
  }
}

}  // namespace

Regions read_regions(TableReader& reader, const SectionReader& section) {
  Regions regions(reader.rows(), Region());
  read_labels("Zone", &Region::zone, reader, section, regions);
  read_labels("Island", &Region::island, reader, section, regions);
  const Setting plot = section.optional("Plot");
  const bool names_regions =
      (section.find("Zone") != nullptr || section.find("Island") != nullptr) &&
      section.find("X") == nullptr && plot.value.empty();
  if (reader.scenario().domain.kind != DomainKind::point) {
    const auto places =
        names_regions ? std::vector<std::optional<Position>>() : read_places(reader, section);
    const bool has_labels = std::ranges::any_of(regions, has_label);
    if (!places.empty()) {
      add_positions(places, regions);
    } else if (has_labels) {
      std::ranges::replace_if(regions, std::not_fn(has_label), std::nullopt);
    } else {
      reader.explain("place", "none, so each row is a total of all the land");
    }
    if (places.empty() && !names_regions)
      reader.rule_out(
          "the place", [&](std::size_t column) { return tells_where(reader.table(), column); },
          "give each coordinate a column, and name those with the keys X and Y, or name a column "
          "of zones with the key Zone");
  }
  if (!plot.value.empty()) add_plots(plot, reader, regions);
  return regions;
}

}  // namespace skerry::scenario
