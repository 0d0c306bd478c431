// Releases, traps and probes from a file of points.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

/// A quantity that a key gives for all sites, or that a column gives for each site.
struct SiteValue {
  std::string key;
  Row headings;  ///< a column with one of these headings is read automatically
  Row words;     ///< an unused heading with one of these words is refused as ambiguous
  std::optional<Unit> unit = {};
};

/// What a table with a row for each site is expected to look like.
TableKind kind_of_sites();

/// Returns the unused column whose heading suggests the names of traps or of their sites.
std::optional<std::size_t> column_of_site_names(const TableReader& reader);
/// The form in which the names of sites are compared when tables are joined.
std::string site_key(std::string_view name);

class Sites {
 public:
  /// Reads the file that the section's key Sites names.
  Sites(const SectionReader& section, Scenario& scenario);

  [[nodiscard]] const SectionReader& section() const { return section_; }
  [[nodiscard]] const std::vector<Position>& positions() const { return positions_; }
  [[nodiscard]] std::size_t size() const { return positions_.size(); }

  /// [site] Returns the names. A name is empty if the site, or the whole file, has none.
  [[nodiscard]] Row names();
  /// Whether the column that names() found identifies single devices, as opposed to areas.
  [[nodiscard]] bool names_devices() const { return names_devices_; }

  /// Returns the column, or formula of columns, that gives the value at each site: the one that the
  /// key names, or else the one with a standard heading. Returns nothing if the key or its default
  /// gives one value for all sites.
  std::optional<Setting> source_of(const SiteValue& value);
  /// [site] Evaluates `source`. Refuses a missing or negative value.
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
