#pragma once

#include <skerry/chance/world.h>

namespace skerry::chance {

/// The movement of all whole animals, but for their jumps.
class Walking {
 public:
  /// `world` must outlive this object.
  explicit Walking(const World& world);

  /// Outside the patches that are in bulk, each animal and its young are followed exactly, hop by
  /// hop, with the Hazards on their way. In those patches, all but stragglers move as a density.
  void advance(Herd& herd, const Span& span, Stream& stream);

 private:
  struct Walker {
    std::size_t species;
    int node;
    double time;
  };
  struct Crowd {
    std::unique_ptr<solver::Transport> transport;
    std::uint64_t revision = 0;  ///< of the ground that its flows are from
  };

  void follow(Walker walker, double end, Herd& herd, Stream& stream);
  /// Leaves the stragglers in `parties`.
  void move_crowds(std::size_t species, Parties& parties, const Span& span, Herd& herd,
                   Stream& stream);

  const World& world_;
  std::vector<Crowd> crowds_;  ///< [species]
  std::vector<Parties> starts_;
  std::vector<Walker> young_;
  Field density_;
};

/// Turns the density that `movers` are expected to have after a move back into whole animals, and
/// adds them to the herd. A patch's net loss is binomial, and those who leave are shared among the
/// patches that gain and the sea; so a patch that nothing leaves or enters keeps its number.
void settle(const World& world, std::size_t species, const Parties& movers, const Field& density,
            const std::function<Spread(std::size_t patch)>& spread_in, double time, Herd& herd,
            Stream& stream);

}  // namespace skerry::chance
