#include "processes/tracks/subdivision.h"

#include "mesh/topology.h"
#include "processes/tracks/swath.h"
#include "scenario/scenario.h"
#include "setup/placement/reachable_land.h"
#include "support/stopping.h"

#include <deque>

namespace skerry::processes {
namespace {

/// Land is pooled where the square roots of its covers agree to within 1 / this. Survival falls as
/// exp(-H cover), so its error is then about 1% or less for any hazard H that matters.
constexpr double cover_levels = 32;
/// A cover within this of 0 or 1 is taken as that.
constexpr double negligible_cover = 1e-4;

/// [swath]
using Covers = std::vector<double>;

/// The land of one node or cell that has nearly the same covers.
struct Pool {
  std::array<double, 3> areas = {};  ///< ∫ φ dx for each corner of a cell; a node uses the first
  Covers covered = {};               ///< ∫ cover dx, over the sum of `areas`
};
using Pools = std::map<std::vector<std::uint8_t>, Pool>;

class Subdivision {
 public:
  Subdivision(const scenario::RunConfig& config, const setup::ZonedMesh& zoned)
      : mesh_(zoned.mesh), at_nodes_(mesh_.nodes.size()) {
    for (std::size_t c = 0; c < config.controls.size(); ++c) {
      const scenario::Control& control = config.controls[c];
      if (!control.has_swath()) continue;
      Source& source = sources_.emplace_back(c, control, mesh_.zone_names());
      const double sigma = control.tracks->sigma.value_or(0);
      if (sigma <= source.swath.resolution) continue;
      blame(control.place, [&] {
        const auto links =
            setup::open_links_for(config, control.species, control.period.from, zoned.links);
        source.smoothed.emplace(source.swath, sigma, mesh_, mesh::islands(mesh_, links).of_node);
      });
    }
  }

  void add(const mesh::Cell& cell) {
    const mesh::Triangle whole = corners_of(mesh_, cell);
    Candidates near;
    for (const Source& source : sources_)
      near.push_back(source.smoothed ? Swath::Segments() : source.swath.near(whole));
    Pools pools;
    divide(cell, whole, near, pools);
    for (const auto& [levels, pool] : pools) {
      const double area = std::reduce(pool.areas.begin(), pool.areas.end());
      for (std::size_t k = 0; k < sources_.size(); ++k)
        sources_[k].has_land =
            sources_[k].has_land || (levels[k] > 0 && sources_[k].zones[cell.zone]);
      for (std::size_t corner = 0; corner < 3; ++corner) {
        Pool& own = at_nodes_[cell.nodes[corner]][levels];
        own.areas[0] += pool.areas[corner];
        own.covered.resize(sources_.size());
        for (std::size_t k = 0; k < sources_.size(); ++k)
          own.covered[k] += pool.covered[k] * pool.areas[corner] / area;
      }
    }
  }

  [[nodiscard]] solver::Subcells result() const {
    solver::Subcells subcells;
    for (const Source& source : sources_) {
      if (!source.has_land) refuse_tracks_at_sea(source.tracks);
    }
    for (const Pools& pools : at_nodes_) {
      double area = 0;
      for (const auto& entry : pools) area += entry.second.areas[0];
      for (const auto& [levels, pool] : pools) {
        subcells.shares.push_back(pool.areas[0] / area);
        for (std::size_t k = 0; k < sources_.size(); ++k)
          subcells.covers[sources_[k].control].push_back(
              static_cast<float>(pool.covered[k] / pool.areas[0]));
      }
      subcells.first.push_back(subcells.shares.size());
    }
    return subcells;
  }

 private:
  struct Source {
    Source(std::size_t c, const scenario::Control& own, const std::vector<std::string>& zone_names)
        : control(c),
          tracks(*own.tracks),
          swath(tracks),
          zones(scenario::zones_in(own.zones, zone_names)) {}

    std::size_t control;
    const scenario::Tracks& tracks;
    Swath swath;
    std::vector<bool> zones;
    std::optional<SmoothedSwath> smoothed;
    bool has_land = false;
  };
  using Candidates = std::vector<Swath::Segments>;

  void divide(const mesh::Cell& cell, const mesh::Triangle& part, Candidates near,
              Pools& pools) const {
    Covers covers;
    for (const Source& source : sources_) {
      std::optional<double> cover;
      if (!source.smoothed) {
        cover = source.swath.share_of(part, near[covers.size()]);
      } else if (mesh::longest_side(part) <= source.smoothed->sigma / 2 ||
                 !overlap(bounding_box(part), source.smoothed->bounds)) {
        cover = source.smoothed->at(cell, mesh::centre_of(part));
      }
      if (!cover) break;
      covers.push_back(*cover);
    }
    if (covers.size() == sources_.size()) return add_part(cell, part, covers, pools);
    for (const mesh::Triangle& piece : mesh::quarters_of(part)) divide(cell, piece, near, pools);
  }

  /// A part that the edge of a sharp swath crosses is cut into a covered and a bare piece. If
  /// several edges cross it, the covered pieces are nested, as they are for swaths that coincide.
  void add_part(const mesh::Cell& cell, const mesh::Triangle& part, const Covers& covers,
                Pools& pools) const {
    const std::array<double, 3> hats = mesh_.barycentric(cell, mesh::centre_of(part));
    for (double from = 0, to = 1; from < 1; from = std::exchange(to, 1)) {
      Covers own = covers;
      Pools::key_type levels;
      for (std::size_t k = 0; k < own.size(); ++k) {
        if (!sources_[k].smoothed) {
          if (covers[k] > from) to = std::min(to, covers[k]);
          own[k] = covers[k] > from ? 1 : 0;
        }
        own[k] = own[k] < negligible_cover ? 0 : own[k] > 1 - negligible_cover ? 1 : own[k];
        levels.push_back(static_cast<std::uint8_t>(std::ceil(cover_levels * std::sqrt(own[k]))));
      }
      const double area = (to - from) * mesh::area_of(part);
      Pool& pool = pools[levels];
      pool.covered.resize(own.size());
      for (std::size_t k = 0; k < own.size(); ++k) pool.covered[k] += area * own[k];
      for (std::size_t corner = 0; corner < 3; ++corner) pool.areas[corner] += area * hats[corner];
    }
  }

  const mesh::Mesh& mesh_;
  std::deque<Source> sources_;
  std::vector<Pools> at_nodes_;
};

}  // namespace

solver::Subcells subcells_of(const scenario::RunConfig& config, const setup::ZonedMesh& zoned) {
  Subdivision subdivision(config, zoned);
  for (const mesh::Cell& cell : zoned.mesh.cells) {
    stop_if_asked();
    subdivision.add(cell);
  }
  return subdivision.result();
}

void refuse_tracks_at_sea(const scenario::Tracks& tracks) {
  refuse(tracks.file.place,
         "these tracks miss the land on which the control acts. Check their coordinates and their "
         "system, and the control's Zones; longitude comes first.");
}

}  // namespace skerry::processes
