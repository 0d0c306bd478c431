// Whole animals, and what has become of them.
#pragma once

#include <skerry/scenario/protocol.h>

namespace skerry::chance {

/// The animals of one species at one node.
struct Party {
  int node;
  double count;
};

using Parties = std::vector<Party>;

inline double count_of(const Parties& parties) {
  double count = 0;
  for (const Party& party : parties) count += party.count;
  return count;
}

/// Leaves one party for each node that has animals, in the order of the nodes.
inline void regroup(Parties& parties) {
  std::ranges::sort(parties, [](const Party& a, const Party& b) {
    return a.node < b.node || (a.node == b.node && a.count < b.count);
  });
  std::size_t kept = 0;
  for (const Party& party : parties) {
    if (kept > 0 && parties[kept - 1].node == party.node) {
      parties[kept - 1].count += party.count;
    } else if (party.count > 0) {
      parties[kept++] = party;
    }
  }
  parties.resize(kept);
}

struct Herd {
  struct Loss {
    double time = 0;
    int node = -1;
  };

  explicit Herd(const scenario::Protocol& protocol)
      : parties(protocol.species()),
        last_losses(protocol.species()),
        removed(protocol.controls.size()) {
    for (const scenario::Control& control : protocol.controls)
      caught.emplace_back(control.traps.size());
  }

  [[nodiscard]] bool is_empty() const { return std::ranges::all_of(parties, &Parties::empty); }

  void note_loss(std::size_t species, double time, int node) {
    if (time >= last_losses[species].time) last_losses[species] = {time, node};
  }

  std::vector<Parties> parties;             ///< [species]; none for a density
  std::vector<Loss> last_losses;            ///< [species]
  std::vector<double> removed;              ///< [control]
  std::vector<std::vector<double>> caught;  ///< [control][trap]
  double quota_lead = 0.5;         ///< a part of an animal is due once it and this add up to one
  bool has_moved_in_bulk = false;  ///< and so with too little chance
};

}  // namespace skerry::chance
