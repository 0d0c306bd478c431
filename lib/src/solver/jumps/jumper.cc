#include "solver/jumps/jumper.h"

#include "solver/jumps/jump_map.h"
#include "support/stopping.h"
#include "support/threads.h"

namespace skerry::solver {

Jumper::Jumper(const DiscreteProblem& problem, std::size_t index, const MapVariables& map_variables)
    : rule(problem.config.jumps[index]),
      problem_(problem),
      space_(*problem.space),
      index_(index),
      leaving_(space_.owned) {
  for (const auto& [barring, routes] : problem.supports.jumps[index].routes)
    carriers_.try_emplace(barring, *routes, space_);
  for (std::size_t b = 0; b < problem.system.mobility_bands[rule.species].size(); ++b) {
    const auto rate = [&](const ZoneSystem& zone) {
      return zone.mobilities[rule.species][b].jump_rates[index];
    };
    const auto preference = [&](const ZoneSystem& zone) {
      return zone.mobilities[rule.species][b].preference;
    };
    bands_.push_back(
        {problem.at_nodes(rate, map_variables), problem.at_nodes(preference, map_variables),
         std::ranges::all_of(problem.system.zones,
                             [&](const ZoneSystem& zone) { return rate(zone).is(0); })});
  }
}

Field Jumper::open_at(Band& band, double time) const {
  Field open(space_.owned);
  band.open_program.evaluate({}, time, open);
  for (double& value : open) value = value > 0 ? 1 : 0;
  return open;
}

bool Jumper::has_same_land(double time) {
  if (time == land_time_) return true;
  bool is_same = carrier_ == &carriers_.at(barring_fences(problem_.config, rule, time));
  for (Band& band : bands_) {
    if (is_same && !band.is_idle && band.open_program.depends(formula::on_time))
      is_same = !space_.communicator.any(open_at(band, time) != band.open);
  }
  return is_same;
}

void Jumper::set_land(double time) {
  const bool is_same = has_same_land(time);
  land_time_ = time;
  if (is_same) return;
  fastest_.reset();
  carrier_ = &carriers_.at(barring_fences(problem_.config, rule, time));
  for (Band& band : bands_) {
    if (band.is_idle) continue;
    band.open = open_at(band, time);
    carrier_->carry(band.open, band.shares);
    for (std::size_t node = 0; node < space_.owned && rule.is_lost_at_sea; ++node)
      band.shares[node] += carrier_->to_sea[node];
  }
}

void Jumper::prepare(State& state, const Span& span) {
  double& last = state.last_take_offs[index_];
  set_land(last);
  if (!has_same_land(span.middle())) count_crossings(state);
  last = span.middle();
  prepare(span);
}

void Jumper::prepare(const Span& span) {
  set_land(span.middle());
  for (Band& band : bands_) {
    if (band.is_idle || (!band.rates.empty() && !band.rate_program.depends(formula::on_time)))
      continue;
    fastest_.reset();
    band.rates.resize(space_.owned);
    band.rate_program.for_blocks(
        {}, span.middle(),
        [&](const NodalProgram::Block& block) {
          block.evaluate(block.densities);
          block.scatter(block.outputs, band.rates);
        },
        span.length);
    if (space_.communicator.any(
            !std::ranges::all_of(band.rates, [](double rate) { return std::isfinite(rate); })))
      refuse(rule.rate.place, "this is not a finite number at t = " +
                                  std::to_string(span.middle()) + ". Correct the formula.");
  }
}

void Jumper::carry(const Field& tries, Field& landing) {
  without_subnormals([&] { carrier_->carry(tries, landing); });
}

std::array<double, 2> Jumper::fastest() {
  if (fastest_) return *fastest_;
  std::array<double, 2> highest{};
  for (const Band& band : bands_) {
    for (std::size_t node = 0; node < band.rates.size(); ++node) {
      highest[0] = std::max(highest[0], band.rates[node] * std::min(band.shares[node], 1.0));
      highest[1] = std::max(highest[1], band.rates[node] * band.shares[node]);
    }
  }
  space_.communicator.max(highest);
  return *(fastest_ = highest);
}

void Jumper::step(std::size_t b, double length, Field& u, Field& lead, State& state) {
  const Band& band = bands_[b];
  if (band.is_idle) return;
  lead.resize(space_.owned);
  Field& take_offs = state.take_offs[index_][b];
  std::array<double, 2> sums{};  // the jumps in all, and the animals that land at sea
  for (std::size_t node = 0; node < space_.owned; ++node) {
    double jumps = length * band.rates[node] * std::max(u[node] + lead[node], 0.0);
    if (jumps * band.shares[node] > u[node]) jumps = u[node] / band.shares[node];
    leaving_[node] = jumps;
    take_offs[node] += jumps;
    sums[0] += jumps;
    sums[1] += space_.mass[node] * jumps * carrier_->to_sea[node];
  }
  space_.communicator.sum(sums);
  if (sums[0] == 0) return lead.clear();
  if (rule.is_lost_at_sea) state.drowned[index_] += sums[1];
  carrier_->carry(leaving_, landing_);
  for (std::size_t node = 0; node < space_.owned; ++node) {
    const double left = std::min(leaving_[node] * band.shares[node], u[node]);
    const double landed = band.open[node] * landing_[node];
    lead[node] = landed - left;
    u[node] = u[node] - left + landed;
  }
}

/// The kernel is symmetric, so applying it to the island's open land gives the share of each node's
/// take-offs that land on the island.
double Jumper::immigrants(const State& state, int island) {
  set_land(state.last_take_offs[index_]);
  const std::vector<fem::Share>& own = problem_.islands.shares[island];
  double sum = 0;
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    if (bands_[b].is_idle) continue;
    std::ranges::fill(leaving_, 0);
    for (const fem::Share& share : own) leaving_[share.node] = bands_[b].open[share.node];
    without_subnormals([&] { carrier_->carry(leaving_, landing_); });
    for (const fem::Share& share : own) landing_[share.node] = 0;
    for (std::size_t node = 0; node < space_.owned; ++node)
      sum += space_.mass[node] * state.take_offs[index_][b][node] * landing_[node];
  }
  sum = space_.communicator.sum(sum);
  for (const auto& [ends, animals] : state.crossings[index_])
    sum += ends.second == island ? animals : 0;
  return sum;
}

void Jumper::count_crossings(State& state) {
  set_land(state.last_take_offs[index_]);
  const Islands& islands = problem_.islands;
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    Field& take_offs = state.take_offs[index_][b];
    for (int from = 0;
         from < std::ssize(islands.shares) && islands.shares.size() > 1 && !bands_[b].is_idle;
         ++from) {
      stop_if_asked();
      const std::vector<fem::Share>& own = islands.shares[from];
      if (!space_.communicator.any(std::ranges::any_of(
              own, [&](const fem::Share& share) { return take_offs[share.node] > 0; })))
        continue;
      std::ranges::fill(leaving_, 0);
      for (const fem::Share& share : own) leaving_[share.node] = take_offs[share.node];
      without_subnormals([&] { carrier_->carry(leaving_, landing_); });
      std::vector<double> arrivals;
      for (const auto& shares : islands.shares) {
        double& sum = arrivals.emplace_back();
        for (const auto& [node, mass] : shares) sum += mass * bands_[b].open[node] * landing_[node];
      }
      space_.communicator.sum(arrivals);
      for (int to = 0; to < std::ssize(arrivals); ++to) {
        if (to != from && arrivals[to] > 0) state.crossings[index_][{from, to}] += arrivals[to];
      }
    }
    std::ranges::fill(take_offs, 0);
  }
}

}  // namespace skerry::solver
