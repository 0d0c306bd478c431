#include "stochastic/campaign/bait_pools.h"

#include "solver/campaign/control_rates.h"
#include "stochastic/patches.h"

#include <numeric>

namespace skerry::stochastic {
namespace {

constexpr double least_doses_in_a_pool = 10;
/// The radius of a home range, in standard deviations.
constexpr double foraging_reach = 4;

double foraging_sigma(const scenario::RunConfig& config, const scenario::Control& control) {
  if (control.has_swath()) return *control.tracks->sigma;
  return std::ranges::find(config.chance.individuals, control.species,
                           &scenario::Chance::Individuals::species)
      ->home_range;
}

}  // namespace

BaitPools::BaitPools(const solver::DiscreteProblem& problem, std::size_t control)
    : sigma_(foraging_sigma(problem.config, problem.config.controls[control])),
      of_node_(problem.space->owned) {
  const fem::Discretisation& space = *problem.space;
  solver::Field doses(space.owned);
  for (std::size_t z = 0; z < space.shares.size(); ++z) {
    if (!problem.system.control_zones[control][z]) continue;
    for (const auto& [node, mass] : space.shares[z])
      doses[node] += solver::doses_at(problem, control, node) * mass / space.mass[node];
  }
  // The second term stands for the animal's place within its pool, and the dose's within another.
  const double variance =
      sigma_ * sigma_ + least_doses_in_a_pool / problem.config.controls[control].doses / 4;
  const double reach = foraging_reach * std::sqrt(variance);
  Patches islands(space, [](std::size_t /*edge*/) { return true; });
  for (std::vector<int>& nodes : islands.nodes) {
    const std::size_t first = sown_.size();
    divide(nodes, space.part.nodes, doses);
    std::vector<std::size_t> by_x(sown_.size() - first);
    std::iota(by_x.begin(), by_x.end(), first);
    const auto x_of = [&](std::size_t pool) { return centres_[pool].x; };
    std::ranges::stable_sort(by_x, {}, x_of);
    for (std::size_t pool = first; pool < sown_.size(); ++pool) {
      std::vector<Neighbour>& list = neighbours_.emplace_back();
      double sum = 0;
      for (auto other = std::ranges::lower_bound(by_x, x_of(pool) - reach, {}, x_of);
           other != by_x.end() && x_of(*other) <= x_of(pool) + reach; ++other) {
        const double apart = distance(centres_[pool], centres_[*other]);
        if (apart > reach) continue;
        sum += sown_[*other] * std::exp(-apart * apart / (2 * variance));
        list.push_back({*other, sum});
      }
    }
  }
}

void BaitPools::divide(std::span<int> nodes, const std::vector<Point>& places,
                       const solver::Field& doses) {
  double total = 0;
  Point moment;
  std::vector<Point> baited;
  for (const int node : nodes) {
    total += doses[node];
    moment = moment + doses[node] * places[node];
    if (doses[node] > 0) baited.push_back(places[node]);
  }
  const Box box = baited.empty() ? Box() : bounding_box(baited);
  if (baited.size() > 1 && std::max(box.width(), box.height()) > sigma_) {
    std::ranges::stable_sort(nodes, {}, [&, is_wide = box.width() > box.height()](int node) {
      return is_wide ? places[node].x : places[node].y;
    });
    std::size_t half = 0;
    double lower = 0;
    while (lower + doses[nodes[half]] / 2 < total / 2) lower += doses[nodes[half++]];
    if (std::min(lower, total - lower) >= least_doses_in_a_pool) {
      divide(nodes.first(half), places, doses);
      return divide(nodes.subspan(half), places, doses);
    }
  }
  for (const int node : nodes) of_node_[node] = sown_.size();
  sown_.push_back(total);
  centres_.push_back(total > 0 ? (1 / total) * moment : places[nodes.front()]);
}

bool BaitPools::eat(int node, double undecayed, std::vector<double>& left,
                    RandomStream& stream) const {
  const std::vector<Neighbour>& list = neighbours_[of_node_[node]];
  const std::size_t pool =
      std::ranges::lower_bound(list, stream.uniform() * list.back().cumulative_weight, {},
                               &Neighbour::cumulative_weight)
          ->pool;
  // A remainder of less than a dose is the chance that one last dose is there.
  const double dose = 1 / undecayed;
  const double place = stream.uniform() * std::max(sown_[pool], 1.0);
  const bool finds_one = place < left[pool];
  if (place < std::max(left[pool], dose)) left[pool] = std::max(left[pool] - dose, 0.0);
  return finds_one;
}

double BaitPools::share_left(int node, const std::vector<double>& left) const {
  double sum = 0;
  double weights = 0;
  for (const auto& [pool, cumulative_weight] : neighbours_[of_node_[node]]) {
    if (sown_[pool] > 0) sum += (cumulative_weight - weights) * left[pool] / sown_[pool];
    weights = cumulative_weight;
  }
  return weights > 0 ? sum / weights : 1;
}

}  // namespace skerry::stochastic
