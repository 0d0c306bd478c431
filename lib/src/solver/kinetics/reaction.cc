#include "solver/kinetics/reaction.h"

#include "support/threads.h"

#include <boost/container/small_vector.hpp>

#include <atomic>
#include <bit>

namespace skerry::solver {
namespace {

/// Above this step x |d rate / d density|, a species tracks seasonal coefficients within a step, so
/// it would lag if they were evaluated only once in the step.
constexpr double seasonal_pace = 0.25;

/// The errors allowed, as multiples of Time/Tolerance. A midpoint step's error is relative to the
/// change that it makes, and a Rosenbrock step's error is relative to the density.
constexpr double midpoint_tolerance = 10;
constexpr double stiff_tolerance = 0.3;

/// Time/Tolerance is clamped to these bounds. A looser one is meant only for the choice of
/// automatic steps, and a tighter one would be lost in round-off.
constexpr double tightest_tolerance = 1e-10;
constexpr double loosest_tolerance = 3e-3;

/// A density below this share of its lineage's highest density is negligible.
constexpr double negligible_share = 1e-9;
/// Thresholds that are in effect 0, but still far from subnormal when multiplied by a tolerance.
constexpr double least_highest = 1e-280;
constexpr double none_negligible = 1e-290;

/// Returns ∫ X dt over a step h of X' = s + a X - b X², which leads from x to `after`.
double exposure_of(double x, double after, double s, double a, double b, double h) {
  const double most = std::max(x, after);
  const bool dies_at_once = !(a * h > -1e300 && b < HUGE_VAL);
  if (dies_at_once || most == 0) return 0;
  // The closed form divides by b, and cancels unless crowding acts and the density changes.
  if (b * most * h > 1e-4 && std::abs(after - x) > 1e-3 * most) {
    // With D, p and F as in kernels_simd.cc, the integral is (p h + ln(1 + (b x - p) F)) / b.
    const double d = std::sqrt(a * a + 4 * b * s);
    const double p = a > 0 ? (d + a) / 2 : (s > 0 ? 2 * b * s / (d - a) : 0);
    const double f = d > 0 ? -std::expm1(-d * h) / d : h;
    return (p * h + std::log(std::exp(-d * h) + (d - p + b * x) * f)) / b;
  }
  // The crowding term hardly changes, so it is evaluated at the mean density.
  const double growth = a - b * (x + after) / 2;
  const double z = growth * h;
  // For small z, the series is exact to round-off, while the quotient below cancels.
  if (std::abs(z) < 1e-5) return h * (x * (1 + z / 2 + z * z / 6) + s * h * (0.5 + z / 6));
  const double grown = std::expm1(z) / growth;
  return std::min(x * grown + s * (grown - h) / growth, h * most);
}

}  // namespace

Reaction::Reaction(const DiscreteProblem& problem, const std::vector<NodeGroup>& groups,
                   const MapVariables& map_variables)
    : problem_(problem),
      layout_(problem),
      tolerance_(std::clamp(problem.config.time.tolerance, tightest_tolerance, loosest_tolerance)),
      program_(layout_.formulas, problem.system.densities, *problem.space, groups, map_variables),
      negligible_densities_(layout_.species),
      refusals_(program_.blocks()) {
  for (const NodeGroup& group : groups) {
    fast_.emplace_back(weighted_mean(layout_.formulas, group), layout_, problem.system.densities,
                       group, *problem.space, map_variables);
  }
}

/// Sets the thresholds of negligible density. Ahead of a front, predators that have outrun their
/// prey die at unbounded rates, and there is no use in following their tiny densities accurately.
void Reaction::find_negligible_densities(const std::vector<Field>& fields) {
  if (!program_.depends(formula::on_state | formula::on_time)) return;
  const std::size_t owned = problem_.space->owned;
  const std::size_t whole = owned - owned % formula::widest_vector;
  for (const model::SpeciesList& lineage : layout_.lineages) {
    double highest = least_highest;
    for (const std::size_t s : lineage) {
      const Field& field = fields[s];
      highest = std::max(highest, kernels::highest(field.data(), whole));
      for (std::size_t node = whole; node < owned; ++node) highest = std::max(highest, field[node]);
    }
    for (const std::size_t s : lineage) negligible_densities_[s] = negligible_share * highest;
  }
  problem_.space->communicator.max(negligible_densities_);
}

Reaction::Mask Reaction::exact_step(const Block& block, double step) const {
  alignas(64) std::array<double, block_size> steps;
  steps.fill(step);
  block.evaluate(block.densities);
  Mask refused = 0;
  for (std::size_t s = 0; s < layout_.species; ++s) {
    double* const x = block.densities + s * block_size;
    kernels::riccati_step(layout_.coefficients(block, s), x, steps.data(), 1, x);
    if (fast_[block.group].varies_in_time())
      refused |= kernels::too_fast(layout_.coefficients(block, s), x, step, seasonal_pace);
  }
  return refused;
}

Reaction::Mask Reaction::midpoint_step(const Block& block, double step) const {
  const double tolerance = midpoint_tolerance * tolerance_;
  const auto part_of = [&](std::size_t s) {
    // A compartment's step is explicit, and a species with a source may fall only for a moment. So
    // no density of either kind is treated as negligible.
    return kernels::Midpoint{step,
                             layout_.is_compartment[s],
                             layout_.is_compartment[s] || layout_.has_source[s]
                                 ? none_negligible
                                 : negligible_densities_[s],
                             tolerance,
                             block.densities + s * block_size,
                             block.spare + s * block_size,
                             block.spare + (layout_.species + s) * block_size};
  };
  block.evaluate(block.densities);
  boost::container::small_vector<bool, 16> idle(
      layout_.species);  // reconstructed at an interface, with no rate, or absent from the block
  for (std::size_t s = 0; s < layout_.species; ++s) {
    const kernels::Midpoint part = part_of(s);
    const bool is_borrowed = std::ranges::count(block.reconstructed, s) > 0;
    idle[s] = is_borrowed || layout_.is_still[s] ||
              (!layout_.has_source[s] && part.densities[0] == 0 &&
               kernels::highest(part.densities, block_size) == 0);
    if (!idle[s]) kernels::predict(layout_.coefficients(block, s), part);
    if (idle[s]) std::copy_n(part.densities, block_size, part.middle);
    if (is_borrowed) std::fill_n(part.densities, block_size, 0);
  }
  block.evaluate(block.spare);
  kernels::ErrorIndicators gauges;
  for (std::size_t s = 0; s < layout_.species; ++s) {
    if (!idle[s]) kernels::correct(layout_.coefficients(block, s), part_of(s), gauges);
  }
  return kernels::too_long(gauges, tolerance,
                           fast_[block.group].varies_in_time() ? seasonal_pace : HUGE_VAL);
}

void Reaction::keep(const Block& block, Mask refused, double step, const std::vector<Field>& seen,
                    std::vector<Field>& fields) {
  const auto removed = std::span(removed_).subspan(block.index * layout_.controls.size());
  for (std::size_t s = 0; s < layout_.species; ++s) {
    if (layout_.is_still[s] && block.reconstructed.empty()) continue;
    const double* const after = block.densities + s * block_size;
    const kernels::Coefficients c = layout_.coefficients(block, s);
    layout_.count_removals(block, s, problem_.space->mass, removed, [&](std::size_t i) {
      if ((refused >> i & 1U) != 0) return 0.0;
      if (layout_.is_compartment[s] && block.depends_on_state)
        return step * block.spare[s * block_size + i];
      return exposure_of(seen[s][block.nodes[i]], after[i], c.source != nullptr ? c.source[i] : 0,
                         c.growth[i], c.crowding[i], step);
    });
    if (refused == 0) {
      block.scatter(after, fields[s]);
      continue;
    }
    for (std::size_t i = 0; i < block.nodes.size(); ++i) {
      if ((refused >> i & 1U) == 0) fields[s][block.nodes[i]] = after[i];
    }
  }
}

void Reaction::advance_refused(State& state, const std::vector<Field>& seen, const Span& span) {
  // Enough nodes to keep the lanes full while they finish at different times.
  constexpr std::size_t task_size = 16 * block_size;
  std::vector<std::pair<std::size_t, std::vector<int>>> tasks;  // group, and positions in it
  for (const auto& [group, position, nodes] : refusals_) {
    for (Mask left = nodes; left != 0; left &= left - 1) {
      if (tasks.empty() || tasks.back().first != group || tasks.back().second.size() == task_size)
        tasks.push_back({group, {}});
      tasks.back().second.push_back(static_cast<int>(position * block_size) +
                                    std::countr_zero(left));
    }
  }
  const std::size_t controls = layout_.controls.size();
  removed_.resize((refusals_.size() + tasks.size()) * controls);
  std::atomic<bool> resolved = true;
  for_each_index(tasks.size(), [&](std::size_t k) {
    const auto removed = std::span(removed_).subspan((refusals_.size() + k) * controls, controls);
    if (!fast_[tasks[k].first].advance({span.start, span.length, stiff_tolerance * tolerance_,
                                        negligible_densities_, tasks[k].second, seen, removed},
                                       state.fields))
      resolved = false;
  });
  std::array<double, 2> flags = {resolved ? 0.0 : 1.0, static_cast<double>(tasks.size())};
  problem_.space->communicator.max(flags);
  if (flags[0] > 0) state.unresolved_at = std::min(state.unresolved_at, span.start);
  took_own_steps_ = flags[1] > 0;
}

void Reaction::advance(State& state, const Span& span) {
  const std::vector<Field>& seen =
      problem_.interface_densities.as_seen(state.fields, span.middle(), with_reconstructed_prey_);
  find_negligible_densities(seen);
  removed_.assign(program_.blocks() * layout_.controls.size(), 0);
  const auto try_one_step = [&](const Block& block) {
    Mask refused =
        block.depends_on_state ? midpoint_step(block, span.length) : exact_step(block, span.length);
    refused &= ~Mask{0} >> (block_size - block.nodes.size());
    refusals_[block.index] = {block.group, block.position, refused};
    keep(block, refused, span.length, seen, state.fields);
  };
  // Seasonal rates are averaged over the span, so that no error accumulates from year to year.
  program_.for_blocks(seen, span.middle(), try_one_step, span.length);
  advance_refused(state, seen, span);
  layout_.add_removals(removed_, problem_.space->communicator, state);
}

}  // namespace skerry::solver
