#include "solver/jumps/rays.h"

#include "support/stopping.h"

#include <numbers>

namespace skerry::solver {

namespace {

constexpr int directions = 24;
constexpr double longest_ray = 5.5;  ///< in standard deviations

struct Hit {
  double distance = HUGE_VAL;
  std::size_t facet = 0;
  double along = 0;  ///< the position on the facet, from 0 at its start to 1 at its end
};

Hit first_hit(const Land& land, std::span<const std::size_t> facets, Point from, Point direction) {
  Hit first;
  for (const std::size_t f : facets) {
    const Point side = land.shore[f].to - land.shore[f].from;
    const double turn = cross(side, direction);
    if (turn <= 0) continue;  // the facet faces away from the ray
    const Hit hit{cross(side, land.shore[f].from - from) / turn, f,
                  cross(from - land.shore[f].from, direction) / turn};
    if (hit.distance > 0 && hit.distance < first.distance && hit.along >= 0 && hit.along <= 1)
      first = hit;
  }
  return first;
}

class Rays {
 public:
  Rays(const Land& land, std::span<const GaussianComponent> gaussians, std::vector<double>& to_sea)
      : land_(land), gaussians_(gaussians), leaving_(jumps_beyond(gaussians, 0)), to_sea_(to_sea) {}

  void leave_from(std::size_t facet) {
    const std::array<int, 2> nodes = ends(facet);
    if (land_.mesh.dimension == 1) return drown(nodes[0], leaving_);
    const Point start = land_.shore[facet].from;
    const Point end = land_.shore[facet].to;
    const double length = distance(start, end);
    const Point along = (1 / length) * (end - start);
    const double reach = longest_ray * gaussians_.back().deviation;
    std::vector<std::size_t> near =
        land_.shore.near(bounding_box(std::array{start, end}).grown(reach));
    std::erase_if(near, [&](std::size_t f) {
      return f == facet || std::min(cross(along, land_.shore[f].from - start),
                                    cross(along, land_.shore[f].to - start)) > -1e-9 * length;
    });
    if (near.empty()) {
      for (const int node : nodes) drown(node, leaving_ * length / 2);
      return;
    }
    const int points = static_cast<int>(
        std::clamp(std::ceil(2 * length / gaussians_.back().deviation), 2.0, 16.0));
    for (int p = 0; p < points; ++p) {
      const double share = (p + 0.5) / points;
      // The flux of jumps across a line is uniform in the sine of their angle to its normal.
      for (int d = 0; d < directions; ++d) {
        const double sine = (2 * d + 1.0) / directions - 1;
        const Point direction =
            sine * along + std::sqrt(1 - sine * sine) * Point{along.y, -along.x};
        const Hit hit = first_hit(land_, near, start + share * (end - start), direction);
        const double landed = hit.distance < reach ? jumps_beyond(gaussians_, hit.distance) : 0;
        for (int k = 0; k < 2; ++k)
          follow(nodes[k], (k == 0 ? 1 - share : share) * length / points / directions, landed,
                 hit);
      }
    }
  }

  std::map<int, std::map<int, double>> links;  ///< [node][node] M_i M_j k_ij, symmetric

 private:
  [[nodiscard]] std::array<int, 2> ends(std::size_t facet) const {
    return mesh::ends_of(land_.mesh, land_.shoreline.facets[facet]);
  }

  void drown(int node, double animals) { to_sea_[node] += animals / land_.mass[node]; }

  /// Records one ray's losses at sea, and half of its landings as symmetric links. The rays from
  /// the opposite shore supply the other half.
  void follow(int node, double width, double landed, const Hit& hit) {
    drown(node, width * (leaving_ - landed));
    for (int k = 0; k < 2 && landed > 0; ++k) {
      const int other = ends(hit.facet)[k];
      if (other == node) continue;
      const double half = width * landed * (k == 0 ? 1 - hit.along : hit.along) / 2;
      links[other][node] = links[node][other] += half;
    }
  }

  const Land& land_;
  std::span<const GaussianComponent> gaussians_;
  double leaving_;
  std::vector<double>& to_sea_;
};

}  // namespace

/// The flux is E[max(r - distance, 0)] / π, where r is the length of a jump.
double jumps_beyond(std::span<const GaussianComponent> gaussians, double distance) {
  double sum = 0;
  for (const auto& [weight, deviation] : gaussians)
    sum += weight * deviation * std::erfc(distance / (deviation * std::numbers::sqrt2));
  return sum / std::sqrt(2 * std::numbers::pi);
}

void cast_rays(const Land& land, std::span<const GaussianComponent> gaussians, Routes& routes) {
  Rays rays(land, gaussians, routes.to_sea);
  for (std::size_t facet = 0; facet < land.shoreline.facets.size(); ++facet) {
    stop_if_asked();
    rays.leave_from(facet);
  }
  for (const auto& entry : rays.links) routes.shore_nodes.push_back(entry.first);
  for (const auto& entry : rays.links) {
    std::vector<SparseRows<double>::Entry> row;
    for (const auto& [other, weight] : entry.second)
      row.push_back({static_cast<int>(std::ranges::lower_bound(routes.shore_nodes, other) -
                                      routes.shore_nodes.begin()),
                     weight});
    routes.shore_couplings.add_row(row);
  }
}

}  // namespace skerry::solver
