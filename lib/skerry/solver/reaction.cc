#include <skerry/solver/reaction.h>

namespace skerry::solver {
namespace {

using Lanes = std::array<double, block_size>;

/// A species may grow by at most this many e-folds in one substep.
constexpr double fastest_pace = 2;

std::vector<std::size_t> rate_controls(const scenario::Scenario& scenario) {
  std::vector<std::size_t> indices;
  for (std::size_t c = 0; c < scenario.controls.size(); ++c) {
    if (scenario.controls[c].kind == scenario::Control::Kind::rate) indices.push_back(c);
  }
  return indices;
}

/// Every growth, every crowding, every source, then the rate of each control.
std::vector<std::vector<Expression>> outputs_of(const System& system,
                                                const std::vector<std::size_t>& controls) {
  std::vector<std::vector<Expression>> outputs;
  for (const ZoneSystem& zone : system.zones) {
    std::vector<Expression>& list = outputs.emplace_back();
    for (const auto part :
         {&model::Kinetics::growth, &model::Kinetics::crowding, &model::Kinetics::source}) {
      for (const model::Kinetics& kinetics : zone.kinetics) list.push_back(kinetics.*part);
    }
    for (const std::size_t c : controls) list.push_back(zone.control_rates[c]);
  }
  return outputs;
}

/// ∫ X dt over a step h of X' = s + a X, which is exact without crowding and at an equilibrium.
double exposure_of(double x, double s, double a, double h) {
  const double z = a * h;
  if (!(z > -1e300)) return 0;
  if (std::abs(z) < 1e-5) return h * (x * (1 + z / 2 + z * z / 6) + s * h * (0.5 + z / 6));
  const double grown = std::expm1(z) / a;
  return x * grown + s * (grown - h) / a;
}

}  // namespace

Reaction::Reaction(const Problem& problem, const Geography& geography)
    : problem_(problem),
      species_(problem.system.species()),
      rate_controls_(rate_controls(problem.scenario)),
      program_(outputs_of(problem.system, rate_controls_), problem.system.densities, *problem.space,
               problem.groups, geography) {
  for (std::size_t s = 0; s < species_; ++s) {
    has_source_.push_back(std::ranges::any_of(problem.system.zones, [&](const ZoneSystem& zone) {
      return !zone.kinetics[s].source.is(0);
    }));
  }
}

kernels::Coefficients Reaction::coefficients(const Block& block, std::size_t species) const {
  const auto row = [&](std::size_t part) {
    return block.outputs + (part * species_ + species) * block_size;
  };
  return {has_source_[species] ? row(2) : nullptr, row(0), row(1)};
}

template <class Exposure>
void Reaction::count_removals(const Block& block, std::size_t species, Exposure exposure) {
  for (std::size_t k = 0; k < rate_controls_.size(); ++k) {
    if (problem_.scenario.controls[rate_controls_[k]].species != species) continue;
    const double* const rates = block.outputs + (3 * species_ + k) * block_size;
    for (std::size_t i = 0; i < block.nodes.size(); ++i) {
      if (rates[i] > 0)
        removed_[block.index * rate_controls_.size() + k] +=
            problem_.space->mass[block.nodes[i]] * rates[i] * exposure(i);
    }
  }
}

void Reaction::finish_substep(const Block& block, const double* steps) {
  for (std::size_t s = 0; s < species_; ++s) {
    const kernels::Coefficients c = coefficients(block, s);
    double* const x = block.densities + s * block_size;
    if (rate_controls_.empty()) {
      kernels::riccati_flow(c, x, steps, 1, x);
      continue;
    }
    double* const after = block.spare + s * block_size;
    kernels::riccati_flow(c, x, steps, 1, after);
    count_removals(block, s, [&](std::size_t i) {
      // Crowding is taken at the mean density, but never so low that the exposure outgrows it.
      const double exposure =
          exposure_of(x[i], c.source != nullptr ? c.source[i] : 0,
                      c.growth[i] - c.crowding[i] * (x[i] + after[i]) / 2, steps[i]);
      return std::min(exposure, steps[i] * std::max(x[i], after[i]));
    });
    std::copy_n(after, block_size, x);
  }
}

void Reaction::advance_block(const Block& block, double step) {
  alignas(64) Lanes steps;
  steps.fill(step);
  if (!block.depends_on_state) {
    block.evaluate(block.densities);
    return finish_substep(block, steps.data());
  }
  Lanes remaining = steps;
  for (int attempt = 0;; ++attempt) {
    // Growth that crowding bounds cannot overflow, so a huge step need not resolve it for ever.
    const double allowance = attempt < 256 ? 1 : std::pow(1.05, std::min(attempt - 256, 10'000));
    alignas(64) Lanes pace{};
    const auto measure_pace = [&] {
      for (std::size_t s = 0; s < species_; ++s) {
        kernels::growth_pace(coefficients(block, s), block.densities + s * block_size, steps.data(),
                             allowance, pace.data());
      }
    };
    block.evaluate(block.densities);
    measure_pace();
    for (std::size_t s = 0; s < species_; ++s) {
      kernels::riccati_flow(coefficients(block, s), block.densities + s * block_size, steps.data(),
                            0.5, block.spare + s * block_size);
    }
    for (const std::size_t s : block.lent)
      std::copy_n(block.densities + s * block_size, block_size, block.spare + s * block_size);
    block.evaluate(block.spare);
    measure_pace();
    if (attempt == 0 && std::ranges::none_of(pace, [](double p) { return p > fastest_pace; })) {
      return finish_substep(block, steps.data());
    }

    // Each node keeps its own clock, so the result does not depend on its neighbours in the block.
    Lanes taken{};
    for (std::size_t i = 0; i < block_size; ++i) {
      const bool hopeless = steps[i] < 1e-12 * step;  // a rate is NaN or blows up: let it show
      if (hopeless) steps[i] = remaining[i];
      if (pace[i] <= fastest_pace || hopeless) taken[i] = steps[i];
      remaining[i] -= taken[i];
      steps[i] =
          std::min(remaining[i],
                   taken[i] == 0 ? steps[i] / 2 : steps[i] * (pace[i] < fastest_pace / 2 ? 2 : 1));
    }
    finish_substep(block, taken.data());
    if (std::ranges::max(remaining) == 0) return;
  }
}

void Reaction::run(State& state, double time, const std::function<void(const Block&)>& advance) {
  removed_.assign(program_.blocks() * rate_controls_.size(), 0);
  program_.for_blocks(state.fields, time, [&](const Block& block) {
    advance(block);
    for (std::size_t s = 0; s < species_; ++s)
      block.scatter(block.densities + s * block_size, state.fields[s]);
  });
  if (rate_controls_.empty()) return;
  std::vector<double> sums(rate_controls_.size());
  for (std::size_t k = 0; k < removed_.size(); ++k) sums[k % sums.size()] += removed_[k];
  problem_.space->communicator.sum(sums);
  for (std::size_t k = 0; k < sums.size(); ++k) state.removed[rate_controls_[k]] += sums[k];
}

void Reaction::midpoint_step(State& state, double start, double step) {
  run(state, start + step / 2, [&](const Block& block) { advance_block(block, step); });
}

void Reaction::implicit_step(State& state, double start, double step) {
  run(state, start + step / 2, [&](const Block& block) {
    for (std::size_t s = 0; s < species_; ++s) {
      double* const x = block.densities + s * block_size;
      block.evaluate(block.densities);
      kernels::implicit_root(coefficients(block, s), step, x);
      count_removals(block, s, [&](std::size_t i) { return step * x[i]; });
    }
  });
}

}  // namespace skerry::solver
