#include "analysis/perturbed_run.h"

#include "solver/totals.h"

namespace skerry::analysis {

using solver::State;

namespace {

double norm_of(const fem::Discretisation& space, const solver::Field& a, const solver::Field* b) {
  if (space.global_nodes == 1) return std::abs(a[0] - (b != nullptr ? (*b)[0] : 0));
  return solver::rms_difference(space, a, b);
}

}  // namespace

void PerturbedRun::set_out(const State& leader) {
  const fem::Discretisation& space = *evolution_.problem().space;
  state_ = leader;
  for (std::size_t s = 0; s < scales_.size(); ++s) {
    for (std::size_t node = 0; node < space.owned; ++node) {
      // The perturbation is partly uniform, so that it contains the slowest mode from the start.
      const auto noise = formula::apply<double>(formula::Op::noise, space.global_node[node],
                                                static_cast<double>(s), 1);
      state_->fields[s][node] *= 1 + gap * (0.3 + noise) * (s % 2 == 0 ? 1 : -1);
    }
  }
}

void PerturbedRun::renormalise(const State& leader, double factor) {
  const std::size_t nodes = evolution_.problem().space->owned;
  // The perturbation's sign is arbitrary, so choose the sign that takes densities less below 0.
  double preference = 0;
  for (std::size_t s = 0; s < scales_.size(); ++s) {
    for (std::size_t node = 0; node < nodes && scales_[s] > 0; ++node) {
      const double own = leader.fields[s][node];
      const double offset = (state_->fields[s][node] - own) / factor;
      preference += (std::min(own + offset, 0.0) - std::min(own - offset, 0.0)) / scales_[s];
    }
  }
  const double share = (preference < 0 ? -1 : 1) / factor;
  for (std::size_t f = 0; f < state_->fields.size(); ++f) {
    for (std::size_t node = 0; node < nodes; ++node) {
      const double pulled = std::lerp(leader.fields[f][node], state_->fields[f][node], share);
      state_->fields[f][node] = f < scales_.size() ? std::max(pulled, 0.0) : pulled;
    }
  }
  for (std::size_t a = 0; a < leader.cohorts.size(); ++a) {
    for (std::size_t k = 0; k < leader.cohorts[a].size(); ++k) {
      solver::Field& own = state_->cohorts[a][k];
      for (std::size_t node = 0; node < nodes; ++node)
        own[node] = std::max(std::lerp(leader.cohorts[a][k][node], own[node], share), 0.0);
    }
  }
  // A point model tracks the logarithms of densities too small for a double, so rescale those too.
  for (std::size_t s = 0; s < scales_.size() && evolution_.problem().config.is_well_mixed(); ++s) {
    if (!(std::max(leader.log_densities[s], state_->log_densities[s]) < -700) ||
        !std::isfinite(leader.log_densities[s] + state_->log_densities[s]))
      continue;
    state_->log_densities[s] = std::lerp(leader.log_densities[s], state_->log_densities[s],
                                         std::clamp(share, -10.0, 10.0));
    state_->fields[s][0] = std::exp(state_->log_densities[s]);
  }
  for (solver::Field& offset : offsets_) {
    for (double& value : offset) value *= share;
  }
  pulled_ += std::log(factor);
}

void PerturbedRun::follow(const State& leader) {
  const solver::DiscreteProblem& problem = evolution_.problem();
  const double end = problem.config.time.end;
  if (leader.time < 0.2 * end || std::isnan(pulled_)) return;
  scales_.resize(problem.system.species());
  for (std::size_t s = 0; s < scales_.size(); ++s)
    scales_[s] = std::max(scales_[s], norm_of(*problem.space, leader.fields[s], nullptr));
  if (leader.time < 0.4 * end) return;
  if (state_) {
    evolution_.follow(*state_, leader);
  } else {
    set_out(leader);
    if (!problem.config.time.step || problem.config.is_well_mixed()) longest_step_ = end / 1000;
  }

  times_.push_back(leader.time);
  pulls_.push_back(pulled_);
  for (std::size_t s = 0; s < scales_.size(); ++s)
    distances_.push_back(norm_of(*problem.space, state_->fields[s], &leader.fields[s]));
  const double now = level(times_.size() - 1);
  if (!std::isfinite(now)) {
    pulled_ = NAN;
    longest_step_ = HUGE_VAL;
    return;
  }
  if (!problem.config.time.step || problem.config.is_well_mixed()) pace_steps(leader);
  const double factor = std::exp(now - pulled_) / gap;
  if (factor < 0.5 || factor > 2) renormalise(leader, factor);
}

/// Limits the step so that the perturbation changes by under half its size, by decay or rotation.
void PerturbedRun::pace_steps(const State& leader) {
  const solver::DiscreteProblem& problem = evolution_.problem();
  const bool has_earlier = !offsets_.empty();
  offsets_.resize(scales_.size(), solver::Field(leader.fields.front().size()));
  double size = 0;
  double change = 0;
  solver::Field offset(offsets_.front().size());
  for (std::size_t s = 0; s < scales_.size(); ++s) {
    if (!(scales_[s] > 1e-250)) continue;
    for (std::size_t node = 0; node < problem.space->owned; ++node)
      offset[node] = (state_->fields[s][node] - leader.fields[s][node]) / scales_[s];
    size += std::pow(norm_of(*problem.space, offsets_[s], nullptr), 2);
    change += std::pow(norm_of(*problem.space, offset, &offsets_[s]), 2);
    offsets_[s].swap(offset);
  }
  const double least = problem.config.time.end / (problem.space->part.dimension == 0 ? 4e4 : 4e3);
  if (has_earlier && change > 0.25 * size) longest_step_ = std::max(leader.last_step / 2, least);
  if (has_earlier && change < 0.04 * size) longest_step_ *= 1.5;
}

double PerturbedRun::level(std::size_t record) const {
  double squares = 0;
  for (std::size_t s = 0; s < scales_.size(); ++s) {
    if (scales_[s] > 1e-250)
      squares += std::pow(distances_[record * scales_.size() + s] / scales_[s], 2);
  }
  return pulls_[record] + std::log(squares) / 2;
}

double PerturbedRun::exponent(double duration) const {
  if (std::isnan(pulled_) || times_.size() < 2 || !(duration > 0)) return NAN;
  const double from = times_.back() - duration;
  const auto next = std::clamp<std::size_t>(std::ranges::upper_bound(times_, from) - times_.begin(),
                                            1, times_.size() - 1);
  const double first = std::lerp(level(next - 1), level(next),
                                 (from - times_[next - 1]) / (times_[next] - times_[next - 1]));
  return (level(times_.size() - 1) - first) / duration;
}

}  // namespace skerry::analysis
