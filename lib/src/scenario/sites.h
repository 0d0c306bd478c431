// Releases, traps and probes from a file of points.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

/// Something that a key gives for all sites, or a column for each.
struct SiteValue {
  std::string key;
  Row headings;  ///< under which its column is read unasked
  Row words;     ///< that make a heading look like its own
  std::optional<Unit> unit = {};
};

class Sites {
 public:
  /// Reads the file that the section's key Sites names.
  Sites(const SectionReader& section, Scenario& scenario);

  [[nodiscard]] const SectionReader& section() const { return section_; }
  [[nodiscard]] const std::vector<Position>& positions() const { return positions_; }
  [[nodiscard]] std::size_t size() const { return positions_.size(); }

  /// [site] Empty where a site has none, and for all if the file has no names.
  [[nodiscard]] Row names();
  /// Whether names() found a column that names single devices, and not the areas that they are in.
  [[nodiscard]] bool names_devices() const { return names_devices_; }

  /// The column, or the formula of columns, that gives the value at each site: the one that the key
  /// names, or else the one with a usual heading. Nothing if the key is a value that holds at every
  /// site, or if its default does.
  std::optional<Setting> source_of(const SiteValue& value);
  /// [site] Refuses one that is missing or negative.
  std::vector<double> numbers(const Setting& source, const SiteValue& value);

  TableReader reader;

 private:
  const SectionReader& section_;
  std::vector<Position> positions_;
  bool names_devices_ = false;
};

std::vector<Probe> probes_at_sites(const SectionReader& section, Scenario& scenario);

/// Refuses the keys that say how to read a table, in a section that has no Sites.
void forbid_keys_of_sites(const SectionReader& section);

}  // namespace skerry::scenario
