#pragma once

#include "mesh/fences.h"
#include "scenario/run_config.h"

namespace skerry::setup {

/// Returns the node pairs of the interface links at which no fence stops the species at `time`.
inline std::vector<std::array<int, 2>> open_links_for(const scenario::RunConfig& config,
                                                      std::size_t species, double time,
                                                      std::span<const mesh::InterfaceLink> links) {
  const auto stops_it = [&](int f) {
    return config.fences[f].stops[species] && config.fences[f].period.contains(time);
  };
  std::vector<std::array<int, 2>> open_links;
  for (const mesh::InterfaceLink& link : links) {
    if (std::ranges::none_of(link.fences, stops_it)) open_links.push_back(link.nodes);
  }
  return open_links;
}

}  // namespace skerry::setup
