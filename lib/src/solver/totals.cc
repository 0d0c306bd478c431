#include "solver/totals.h"

#include "support/threads.h"

namespace skerry::solver {
namespace {

void merge(Total& into, const Total& part) {
  into = {into.sum + part.sum, std::min(into.min, part.min), std::max(into.max, part.max)};
}

Total total_of(std::span<const fem::Share> shares, const Field& field) {
  // Four independent accumulators, so that each addition need not wait for the one before.
  std::array<Total, 4> lanes;
  std::size_t k = 0;
  const auto add = [&](Total& lane, const fem::Share& share) {
    merge(lane, {share.mass * field[share.node], field[share.node], field[share.node]});
  };
  for (; k + 4 <= shares.size(); k += 4) {
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < 4; ++lane) add(lanes[lane], shares[k + lane]);
  }
  for (; k < shares.size(); ++k) add(lanes[0], shares[k]);
  for (std::size_t lane = 1; lane < 4; ++lane) merge(lanes[0], lanes[lane]);
  return lanes[0];
}

}  // namespace

std::vector<std::vector<Total>> zone_totals(const fem::Discretisation& space,
                                            std::span<const Field> fields) {
  return region_totals(space, space.shares, fields);
}

std::vector<std::vector<Total>> region_totals(const fem::Discretisation& space,
                                              std::span<const std::vector<fem::Share>> regions,
                                              std::span<const Field> fields) {
  constexpr std::size_t chunk_size = 2048;
  const std::size_t zones = regions.size();
  std::vector<std::pair<std::size_t, std::span<const fem::Share>>> chunks;
  for (std::size_t z = 0; z < zones; ++z) {
    for (std::span rest(regions[z]); !rest.empty();
         rest = rest.subspan(chunks.back().second.size())) {
      chunks.emplace_back(z, rest.first(std::min(rest.size(), chunk_size)));
    }
  }
  std::vector<Total> parts(chunks.size() * fields.size());
  for_ranges(parts.size(),
             std::max<std::size_t>(12, 12 * chunk_size * chunks.size() / (2 * space.owned + 1)),
             [&](std::size_t begin, std::size_t end) {
               for (std::size_t k = begin; k < end; ++k)
                 parts[k] = total_of(chunks[k / fields.size()].second, fields[k % fields.size()]);
             });
  std::vector<std::vector<Total>> totals(fields.size(), std::vector<Total>(zones + 1));
  for (std::size_t k = 0; k < parts.size(); ++k)
    merge(totals[k % fields.size()][chunks[k / fields.size()].first], parts[k]);

  if (space.communicator.size() > 1) {
    std::vector<double> sums;
    std::vector<double> extremes;
    for (const auto& by_zone : totals) {
      for (const Total& total : by_zone) {
        sums.push_back(total.sum);
        extremes.insert(extremes.end(), {-total.min, total.max});
      }
    }
    space.communicator.sum(sums);
    space.communicator.max(extremes);
    for (std::size_t k = 0; k < sums.size(); ++k)
      totals[k / (zones + 1)][k % (zones + 1)] = {sums[k], -extremes[2 * k], extremes[2 * k + 1]};
  }
  for (auto& by_zone : totals) {
    for (std::size_t z = 0; z < zones; ++z) merge(by_zone.back(), by_zone[z]);
  }
  return totals;
}

void find_point_totals(std::span<const Field> fields, std::vector<std::vector<Total>>& totals) {
  if (totals.size() != fields.size()) totals.assign(fields.size(), std::vector<Total>(2));
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const double density = std::fpclassify(fields[f][0]) == FP_SUBNORMAL ? 0 : fields[f][0];
    std::ranges::fill(totals[f], Total{density, density, density});
  }
}

double rms_difference(const fem::Discretisation& space, const Field& a, const Field* b) {
  // The entries are divided by the largest, so that their squares stay in the range of a double.
  const auto entry = [&](std::size_t node) { return a[node] - (b != nullptr ? (*b)[node] : 0); };
  double largest = 1e-300;
  for (std::size_t node = 0; node < space.owned; ++node)
    largest = std::max(largest, std::abs(entry(node)));
  space.communicator.max({&largest, 1});
  std::array<double, 2> sums{};
  without_subnormals([&, scale = 1 / largest] {
    for (std::size_t node = 0; node < space.owned; ++node) {
      sums[0] += space.mass[node] * std::pow(entry(node) * scale, 2);
      sums[1] += space.mass[node];
    }
  });
  space.communicator.sum(sums);
  return largest * std::sqrt(sums[0] / sums[1]);
}

mesh::NodeWeights areas_in(const fem::Discretisation& space, const std::vector<bool>& zones) {
  std::vector<double> exposed(space.owned);
  for (std::size_t z = 0; z < zones.size(); ++z) {
    if (!zones[z]) continue;
    for (const auto& [node, mass] : space.shares[z]) exposed[node] += mass;
  }
  mesh::NodeWeights areas;
  for (int node = 0; space.owns(node); ++node) {
    if (exposed[node] > 0) areas.emplace_back(node, exposed[node]);
  }
  return areas;
}

}  // namespace skerry::solver
