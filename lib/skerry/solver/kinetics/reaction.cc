#include <skerry/solver/kinetics/reaction.h>

#include <skerry/support/threads.h>

#include <boost/container/small_vector.hpp>

#include <atomic>
#include <bit>

namespace skerry::solver {
namespace {

/// Step x rate, above which a species keeps up with the seasons and so lags behind a rate that is
/// read once in the step.
constexpr double seasonal_pace = 0.25;

/// The errors allowed, as multiples of Time/Tolerance. A midpoint step's is a share of the change
/// that it makes, and a stiff step's a share of the density.
constexpr double midpoint_tolerance = 10;
constexpr double stiff_tolerance = 0.3;

std::vector<std::size_t> rate_controls(const scenario::Scenario& scenario) {
  std::vector<std::size_t> indices;
  for (std::size_t c = 0; c < scenario.controls.size(); ++c) {
    if (scenario.controls[c].kind == scenario::Control::Kind::rate) indices.push_back(c);
  }
  return indices;
}

/// In the order of KineticsLayout.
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

/// ∫ X dt over a step h of X' = s + a X - b X², which leads from x to `after`.
double exposure_of(double x, double after, double s, double a, double b, double h) {
  const double most = std::max(x, after);
  if (!(a * h > -1e300 && b < HUGE_VAL) || most == 0) return 0;
  if (b * most * h > 1e-4 && std::abs(after - x) > 1e-3 * most) {
    // With D, p and F as in the kernel, it is (p h + ln(1 + (b x - p) F)) / b.
    const double d = std::sqrt(a * a + 4 * b * s);
    const double p = a > 0 ? (d + a) / 2 : (s > 0 ? 2 * b * s / (d - a) : 0);
    const double f = d > 0 ? -std::expm1(-d * h) / d : h;
    return (p * h + std::log(std::exp(-d * h) + (d - p + b * x) * f)) / b;
  }
  // Crowding hardly changes, and is taken at the mean density.
  const double growth = a - b * (x + after) / 2;
  const double z = growth * h;
  if (std::abs(z) < 1e-5) return h * (x * (1 + z / 2 + z * z / 6) + s * h * (0.5 + z / 6));
  const double grown = std::expm1(z) / growth;
  return std::min(x * grown + s * (grown - h) / growth, h * most);
}

}  // namespace

Reaction::Reaction(const Problem& problem, const std::vector<NodeGroup>& groups,
                   const MapVariables& map_variables)
    : problem_(problem),
      rate_controls_(rate_controls(problem.scenario)),
      layout_{problem.system.species(),
              {},
              problem.system.lineages,
              {},
              std::vector<bool>(problem.system.species())},
      tolerance_(std::clamp(problem.scenario.time.tolerance, 1e-10, 1e-4)),
      program_(outputs_of(problem.system, rate_controls_), problem.system.densities, *problem.space,
               groups, map_variables),
      traces_(layout_.species),
      refusals_(program_.blocks()) {
  const System& system = problem.system;
  for (const std::size_t c : rate_controls_)
    layout_.targets.push_back(problem.scenario.controls[c].species);
  for (std::size_t s = 0; s < layout_.species; ++s) {
    layout_.has_source.push_back(std::ranges::any_of(
        system.zones, [&](const ZoneSystem& zone) { return !zone.kinetics[s].source.is(0); }));
  }
  for (const ZoneSystem& zone : system.zones) {
    for (const Expression lethal : zone.lethal)
      layout_.is_singular |= lethal.depends(formula::on_state);
  }
  for (const model::SpeciesList& set : system.compartments) {
    for (const std::size_t s : set) layout_.is_compartment[s] = true;
  }
  const auto outputs = outputs_of(system, rate_controls_);
  for (const NodeGroup& group : groups) {
    fast_.emplace_back(weighted_mean(outputs, group), layout_, system.densities, group,
                       *problem.space, map_variables);
  }
}

kernels::Coefficients Reaction::coefficients(const Block& block, std::size_t species) const {
  const auto row = [&](std::size_t k) { return block.outputs + k * block_size; };
  return {layout_.has_source[species] ? row(layout_.source(species)) : nullptr,
          row(layout_.growth(species)), row(layout_.crowding(species))};
}

/// Beyond a front's foot, predators that have outrun their prey die at rates with no bound, and
/// there is no use in following them. A trace is a billionth of the lineage's highest density.
void Reaction::find_traces(const State& state) {
  if (!program_.depends(formula::on_state | formula::on_time)) return;
  const std::size_t owned = problem_.space->owned;
  const std::size_t whole = owned - owned % formula::widest_vector;
  for (const model::SpeciesList& lineage : layout_.lineages) {
    double highest = 1e-280;
    for (const std::size_t s : lineage) {
      const Field& field = state.fields[s];
      highest = std::max(highest, kernels::highest(field.data(), whole));
      for (std::size_t node = whole; node < owned; ++node) highest = std::max(highest, field[node]);
    }
    for (const std::size_t s : lineage) traces_[s] = 1e-9 * highest;
  }
  problem_.space->communicator.max(traces_);
}

Reaction::Mask Reaction::exact_step(const Block& block, double step) const {
  alignas(64) std::array<double, block_size> steps;
  steps.fill(step);
  block.evaluate(block.densities);
  Mask refused = 0;
  for (std::size_t s = 0; s < layout_.species; ++s) {
    double* const x = block.densities + s * block_size;
    kernels::riccati_flow(coefficients(block, s), x, steps.data(), 1, x);
    if (fast_[block.group].varies_in_time())
      refused |= kernels::too_fast(coefficients(block, s), x, step, seasonal_pace);
  }
  return refused;
}

Reaction::Mask Reaction::midpoint_step(const Block& block, double step) const {
  const double tolerance = midpoint_tolerance * tolerance_;
  const auto part_of = [&](std::size_t s) {
    // A compartment's step is explicit, and a species with a source may fall only for a moment. So
    // their traces must be accurate too.
    return kernels::Midpoint{
        step,
        layout_.is_compartment[s],
        layout_.is_compartment[s] || layout_.has_source[s] ? 1e-290 : traces_[s],
        tolerance,
        block.densities + s * block_size,
        block.spare + s * block_size,
        block.spare + (layout_.species + s) * block_size};
  };
  block.evaluate(block.densities);
  boost::container::small_vector<bool, 16> idle(
      layout_.species);  // lent, or absent from the whole block
  for (std::size_t s = 0; s < layout_.species; ++s) {
    const kernels::Midpoint part = part_of(s);
    const bool is_lent = std::ranges::count(block.lent, s) > 0;
    idle[s] = is_lent || (!layout_.has_source[s] && part.densities[0] == 0 &&
                          kernels::highest(part.densities, block_size) == 0);
    if (!idle[s]) kernels::predict(coefficients(block, s), part);
    if (idle[s]) std::copy_n(part.densities, block_size, part.middle);
    if (is_lent) std::fill_n(part.densities, block_size, 0);
  }
  block.evaluate(block.spare);
  kernels::Gauges gauges;
  for (std::size_t s = 0; s < layout_.species; ++s) {
    if (!idle[s]) kernels::correct(coefficients(block, s), part_of(s), gauges);
  }
  return kernels::too_long(gauges, tolerance,
                           fast_[block.group].varies_in_time() ? seasonal_pace : HUGE_VAL);
}

template <class Exposure>
void Reaction::count_removals(const Block& block, std::size_t species, Mask refused,
                              Exposure exposure) {
  for (std::size_t k = 0; k < rate_controls_.size(); ++k) {
    if (layout_.targets[k] != species) continue;
    const double* const rates = block.outputs + layout_.control(k) * block_size;
    for (std::size_t i = 0; i < block.nodes.size(); ++i) {
      if (rates[i] > 0 && (refused >> i & 1U) == 0)
        removed_[block.index * rate_controls_.size() + k] +=
            problem_.space->mass[block.nodes[i]] * rates[i] * exposure(i);
    }
  }
}

void Reaction::keep(const Block& block, Mask refused, double step, std::vector<Field>& fields) {
  for (std::size_t s = 0; s < layout_.species; ++s) {
    const double* const after = block.densities + s * block_size;
    const kernels::Coefficients c = coefficients(block, s);
    count_removals(block, s, refused, [&](std::size_t i) {
      if (layout_.is_compartment[s] && block.depends_on_state)
        return step * block.spare[s * block_size + i];
      return exposure_of(fields[s][block.nodes[i]], after[i], c.source != nullptr ? c.source[i] : 0,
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

bool Reaction::advance_refused(State& state, const Span& span) {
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
  const std::size_t controls = rate_controls_.size();
  removed_.resize((refusals_.size() + tasks.size()) * controls);
  std::atomic<bool> resolved = true;
  for_each_index(tasks.size(), [&](std::size_t k) {
    const auto removed = std::span(removed_).subspan((refusals_.size() + k) * controls, controls);
    if (!fast_[tasks[k].first].advance({span.start, span.length, stiff_tolerance * tolerance_,
                                        traces_, tasks[k].second, removed},
                                       state.fields))
      resolved = false;
  });
  std::array<double, 2> flags = {resolved ? 0.0 : 1.0, static_cast<double>(tasks.size())};
  problem_.space->communicator.max(flags);
  if (flags[0] > 0) state.unresolved_at = std::min(state.unresolved_at, span.start);
  return flags[1] > 0;
}

void Reaction::add_removals(State& state) const {
  if (rate_controls_.empty()) return;
  std::vector<double> sums(rate_controls_.size());
  for (std::size_t k = 0; k < removed_.size(); ++k) sums[k % sums.size()] += removed_[k];
  problem_.space->communicator.sum(sums);
  for (std::size_t k = 0; k < sums.size(); ++k) state.removed[rate_controls_[k]] += sums[k];
}

bool Reaction::advance(State& state, const Span& span) {
  find_traces(state);
  removed_.assign(program_.blocks() * rate_controls_.size(), 0);
  const auto try_one_step = [&](const Block& block) {
    Mask refused =
        block.depends_on_state ? midpoint_step(block, span.length) : exact_step(block, span.length);
    refused &= ~Mask{0} >> (block_size - block.nodes.size());
    refusals_[block.index] = {block.group, block.position, refused};
    keep(block, refused, span.length, state.fields);
  };
  // With seasonal rates as their means, no error piles up from year to year.
  program_.for_blocks(state.fields, span.start + span.length / 2, try_one_step, span.length);
  const bool any_fast = advance_refused(state, span);
  add_removals(state);
  return any_fast;
}

void Reaction::implicit_step(State& state, double start, double step) {
  removed_.assign(program_.blocks() * rate_controls_.size(), 0);
  program_.for_blocks(state.fields, start + step / 2, [&](const Block& block) {
    for (std::size_t s = 0; s < layout_.species; ++s) {
      double* const x = block.densities + s * block_size;
      block.evaluate(block.densities);
      kernels::implicit_root(coefficients(block, s), step, x);
      count_removals(block, s, 0, [&](std::size_t i) { return step * x[i]; });
      block.scatter(x, state.fields[s]);
    }
  });
  add_removals(state);
}

}  // namespace skerry::solver
