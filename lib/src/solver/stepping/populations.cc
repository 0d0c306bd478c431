#include "solver/stepping/populations.h"

#include "support/disjoint_sets.h"

#include <algorithm>
#include <numeric>

namespace skerry::solver {
namespace {

/// Returns a field that is positive at the nodes where no species can ever live.
Field barren_nodes(const DiscreteProblem& problem, const MapVariables& map_variables) {
  const EquationSystem& system = problem.system;
  const auto is_barren = [&](const ZoneSystem& zone) {
    Expression all = system.graph->constant(1);
    for (std::size_t s = 0; s < system.species(); ++s) {
      if (!system.is_age_group[s]) all = all * system.uninhabitable(zone, s);
    }
    return all.depends(formula::on_time) ? all.constant(0) : all;
  };
  Field barren(field_size(*problem.space));
  // The scheme `lie` lets animals through such land.
  if (problem.config.time.scheme == scenario::Scheme::strang)
    problem.at_nodes(is_barren, map_variables).evaluate({}, 0, barren);
  problem.space->update_ghosts(barren);
  return barren;
}

/// Labels each node with the lowest global node number in its piece.
Field piece_labels(const fem::Discretisation& space, const Field& barren) {
  std::vector<bool> is_fence(space.edges.size());
  for (const fem::InterfaceCoupling& link : space.links)
    is_fence[link.edge] = is_fence[link.edge] || !link.fences.empty();
  DisjointSets connected(space.nodes());
  for (std::size_t e = 0; e < space.edges.size(); ++e) {
    const auto [a, b] = space.edges[e];
    if (!is_fence[e] && barren[a] + barren[b] == 0) connected.union_set(a, b);
  }
  Field labels(field_size(space));
  std::copy_n(space.global_node.begin(), space.owned, labels.begin());
  for (bool has_changed = true; space.communicator.any(has_changed);) {
    space.update_ghosts(labels);
    Field lowest(space.nodes(), HUGE_VAL);
    for (std::size_t node = 0; node < space.nodes(); ++node) {
      double& own = lowest[connected.find_set(node)];
      own = std::min(own, labels[node]);
    }
    has_changed = false;
    for (std::size_t node = 0; node < space.owned; ++node) {
      const double label = lowest[connected.find_set(node)];
      has_changed = std::exchange(labels[node], label) != label || has_changed;
    }
  }
  return labels;
}

/// Returns the sorted union of the keys of all ranks.
std::vector<double> united(const std::set<double>& keys, const Communicator& ranks) {
  const std::vector<double> all = ranks.concatenate({keys.begin(), keys.end()});
  const std::set<double> distinct(all.begin(), all.end());
  return {distinct.begin(), distinct.end()};
}

int position_of(double key, const std::vector<double>& keys) {
  return static_cast<int>(std::ranges::lower_bound(keys, key) - keys.begin());
}

}  // namespace

Populations::Populations(const DiscreteProblem& problem, const MapVariables& map_variables)
    : problem_(problem), species_(problem.system.species()), piece_of_(problem.space->owned, -1) {
  const fem::Discretisation& space = *problem.space;
  const Field barren = barren_nodes(problem, map_variables);
  const Field labels = piece_labels(space, barren);
  const std::size_t zones = space.shares.size();
  const auto key_of = [&](int node, std::size_t zone) {
    return labels[node] * static_cast<double>(zones) + static_cast<double>(zone);
  };
  std::set<double> own_pieces;
  std::set<double> own_regions;
  for (std::size_t z = 0; z < zones; ++z) {
    for (const fem::Share& share : space.shares[z]) {
      if (barren[share.node] > 0) continue;
      own_pieces.insert(labels[share.node]);
      own_regions.insert(key_of(share.node, z));
    }
  }
  const std::vector<double> pieces = united(own_pieces, space.communicator);
  const std::vector<double> regions = united(own_regions, space.communicator);
  std::vector<double> areas(regions.size());
  for (std::size_t z = 0; z < zones; ++z) {
    for (const auto& [node, mass] : space.shares[z]) {
      region_of_share_.push_back(barren[node] > 0 ? -1 : position_of(key_of(node, z), regions));
      if (barren[node] > 0) continue;
      piece_of_[node] = position_of(labels[node], pieces);
      areas[region_of_share_.back()] += mass;
    }
  }
  space.communicator.sum(areas);
  piece_areas_.resize(pieces.size());
  for (std::size_t r = 0; r < regions.size(); ++r) {
    const std::size_t piece =
        position_of(std::floor(regions[r] / static_cast<double>(zones)), pieces);
    regions_.push_back({piece, areas[r]});
    piece_areas_[piece] += areas[r];
  }
  model::SpeciesList all(species_);
  std::iota(all.begin(), all.end(), 0);
  for (const std::size_t s : all) {
    const bool has_source = std::ranges::any_of(problem.system.zones, [&](const ZoneSystem& zone) {
      return zone.kinetics[s].source.depends(formula::on_state);
    });
    bringers_.push_back(has_source ? all : model::SpeciesList{problem.config.species_of_group(s)});
  }
}

bool Populations::stops(const fem::InterfaceCoupling& link, std::size_t s, double time) const {
  return problem_.system.is_age_group[s] || std::ranges::any_of(link.fences, [&](int f) {
           const scenario::Fence& fence = problem_.config.fences[f];
           return fence.stops[s] && fence.period.contains(time) && fence.permeability == 0;
         });
}

void Populations::mark_entrances(double time, std::span<double> is_open) const {
  const fem::Discretisation& space = *problem_.space;
  const std::size_t pieces = piece_areas_.size();
  for (std::size_t s = 0; s < species_; ++s) {
    const std::span<double> own = is_open.subspan(s * pieces, pieces);
    for (const std::size_t bringer : bringers_[s]) {
      if (problem_.config.has_jumps(bringer)) std::ranges::fill(own, 1);
      for (const fem::InterfaceCoupling& link : space.links) {
        if (link.fences.empty() || stops(link, bringer, time)) continue;
        for (const int node : space.edges[link.edge]) {
          if (space.owns(node) && piece_of_[node] >= 0) own[piece_of_[node]] = 1;
        }
      }
    }
  }
}

Populations::Difference Populations::compare(const State& start, const State& coarse,
                                             State& fine) const {
  const fem::Discretisation& space = *problem_.space;
  const std::size_t pieces = piece_areas_.size();
  // [species][region][total at the start, total at the end, error], followed by is_open.
  std::vector<double> sums(species_ * (3 * regions_.size() + pieces));
  const auto sums_of = [&](std::size_t s, std::size_t r) {
    return &sums[3 * (s * regions_.size() + r)];
  };
  const std::span<double> is_open = std::span(sums).last(species_ * pieces);
  for (std::size_t s = 0; s < species_; ++s) {
    auto region = region_of_share_.begin();
    for (const std::vector<fem::Share>& shares : space.shares) {
      for (const auto& [node, mass] : shares) {
        if (*region++ < 0) continue;
        double* const own = sums_of(s, region[-1]);
        own[0] += mass * start.fields[s][node];
        own[1] += mass * fine.fields[s][node];
        own[2] += mass * std::abs(fine.fields[s][node] - coarse.fields[s][node]);
      }
    }
  }
  mark_entrances(start.time, is_open);
  space.communicator.sum(sums);

  Difference found;
  for (std::size_t s = 0; s < species_; ++s) {
    const std::span<double> peaks =
        std::span(fine.peak_norms).subspan(species_ + s * pieces, pieces);
    std::vector<double> earlier(peaks.begin(), peaks.end());
    std::vector<double> means(pieces);
    for (std::size_t r = 0; r < regions_.size(); ++r) {
      earlier[regions_[r].piece] += sums_of(s, r)[0];
      means[regions_[r].piece] += sums_of(s, r)[1] / piece_areas_[regions_[r].piece];
    }
    for (std::size_t p = 0; p < pieces; ++p) peaks[p] = std::max(peaks[p], means[p]);
    for (std::size_t r = 0; r < regions_.size(); ++r) {
      const auto [piece, area] = regions_[r];
      const bool can_be_entered = is_open[s * pieces + piece] > 0;
      if (earlier[piece] == 0 && (!can_be_entered || start.peak_norms[s] == 0)) {
        found.has_newborn = found.has_newborn || means[piece] > 0;
        continue;
      }
      const double least = 1e-6 * (can_be_entered ? fine.peak_norms[s] : peaks[piece]) + 1e-280;
      found.worst = std::max(found.worst, sums_of(s, r)[2] / (sums_of(s, r)[1] + least * area));
    }
  }
  return found;
}

}  // namespace skerry::solver
