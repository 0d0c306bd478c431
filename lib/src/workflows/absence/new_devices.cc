#include "workflows/absence/new_devices.h"
#include "mesh/locate.h"

#include <numbers>
#include <queue>

namespace skerry::workflows {
namespace {

constexpr std::size_t most_candidates = 3000;
/// A device's reach in sigmas, and the rings into which that is divided for its effective area.
constexpr double device_reach = 4;
constexpr int rings = 200;

}  // namespace

std::vector<NewDevice> best_new_devices(const fem::Discretisation& space,
                                        const scenario::Trap& kind, std::vector<double> places,
                                        std::size_t count) {
  const auto chance_at = [&](double r) {
    return -std::expm1(kind.nights.value_or(0) *
                       std::log1p(-kind.g0 * std::exp(-r * r / (2 * kind.sigma * kind.sigma))));
  };
  const double width = device_reach * kind.sigma / rings;
  double effective_area = 0;
  for (int ring = 0; ring < rings; ++ring)
    effective_area +=
        2 * std::numbers::pi * (ring + 0.5) * width * width * chance_at((ring + 0.5) * width);
  const auto gain_at = [&](std::size_t site, bool is_placed) {
    mesh::NodeWeights chances;
    double area = 0;
    for (int node = 0; space.owns(node); ++node) {
      const Point offset = space.part.nodes[node] - space.part.nodes[site];
      if (dot(offset, offset) < std::pow(rings * width, 2))
        area += space.mass[node] * chances.emplace_back(node, chance_at(norm(offset))).second;
    }
    // A device that is small beside the cells does not cover all of its own node.
    const double scale = area > effective_area ? effective_area / area : 1;
    double gain = 0;
    for (const auto& [node, chance] : chances) {
      gain += places[node] * chance * scale;
      if (is_placed) places[node] *= 1 - chance * scale;
    }
    return gain;
  };
  std::priority_queue<std::pair<double, std::size_t>> candidates;
  for (std::size_t site = 0; site < space.owned && count > 0;
       site += space.owned / most_candidates + 1)
    candidates.emplace(gain_at(site, false), site);
  std::vector<NewDevice> devices;
  // A gain can only fall as devices are added, so a stale one is an upper bound.
  while (devices.size() < count && !candidates.empty() && candidates.top().first > 0) {
    const auto [bound, site] = candidates.top();
    candidates.pop();
    if (const double gain = gain_at(site, false); gain < bound) {
      candidates.emplace(gain, site);
    } else {
      devices.push_back({space.part.nodes[site], gain_at(site, true)});
    }
  }
  return devices;
}

}  // namespace skerry::workflows
