// Public interface: reading the maps among a run's results.
#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace skerry {

/// Returns the file of each frame, keyed by time. It is empty if the run wrote no frames.
std::map<double, std::filesystem::path> frames_in(const std::filesystem::path& directory);

class StoredMap {
 public:
  int dimension = 2;
  std::vector<std::array<double, 2>> nodes;
  std::vector<std::array<int, 3>> cells;              ///< only the first dimension + 1 nodes count
  std::vector<int> zone_ids;                          ///< [cell], as in summary.json
  std::map<std::string, std::vector<double>> arrays;  ///< each [node]
};

/// Reads a .vtu or .pvtu file written by Skerry. A .pvtu repeats the nodes that ranks share.
StoredMap read_map(const std::filesystem::path& file);

}  // namespace skerry
