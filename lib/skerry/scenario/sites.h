// Releases, traps and probes from a file of points.
#pragma once

#include <skerry/geo/layer.h>
#include <skerry/scenario/scenario.h>
#include <skerry/scenario/section_reader.h>

namespace skerry::scenario {

class Sites {
 public:
  /// Reads the file that the section's key Sites names.
  Sites(const SectionReader& section, Scenario& scenario);

  [[nodiscard]] const std::vector<Position>& positions() const { return positions_; }
  [[nodiscard]] const Row& fields() const { return layer_.fields; }
  [[nodiscard]] char separator() const { return layer_.separator; }

  /// One value for each site, from the first of these fields that the file has, in any letter case.
  /// Empty if it has none.
  [[nodiscard]] std::vector<Setting> column(const std::vector<std::string>& names) const;

 private:
  geo::Layer layer_;
  std::vector<Position> positions_;
  std::vector<std::size_t> features_;  ///< [site]
};

/// A key of the section holds at every site. Without it, the file's column of one of `names` does.
/// Returns that column, or nothing if the key or its default is to be used.
std::vector<Setting> column_for(const std::string& key, const Row& names, const Sites& sites,
                                const SectionReader& section, Scenario& scenario);

void read_releases_at_sites(const SectionReader& section, Scenario& scenario);
/// For the latest control.
void read_traps(const SectionReader& section, Scenario& scenario);
/// For the latest survey.
void read_devices(const SectionReader& section, Scenario& scenario);
std::vector<Probe> probes_at_sites(const SectionReader& section, Scenario& scenario);

}  // namespace skerry::scenario
