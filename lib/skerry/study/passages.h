#pragma once

#include <skerry/mesh/fences.h>
#include <skerry/scenario/protocol.h>

namespace skerry::study {

/// The pairs of nodes of the gates at which no fence stops the species at that time.
inline std::vector<std::array<int, 2>> passages_for(const scenario::Protocol& protocol,
                                                    std::size_t species, double time,
                                                    std::span<const mesh::Gate> gates) {
  const auto stops_it = [&](int f) {
    return protocol.fences[f].stops[species] && protocol.fences[f].period.contains(time);
  };
  std::vector<std::array<int, 2>> passages;
  for (const mesh::Gate& gate : gates) {
    if (std::ranges::none_of(gate.fences, stops_it)) passages.push_back(gate.nodes);
  }
  return passages;
}

}  // namespace skerry::study
