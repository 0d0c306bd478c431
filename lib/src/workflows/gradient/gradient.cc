#include "workflows/gradient/gradient.h"

#include "adjoint/reverse_pass.h"
#include "workflows/gradient/driver.h"

namespace skerry::workflows {
namespace {

/// On a point, finite differences are cheaper and more accurate up to this many unknowns.
constexpr std::size_t most_for_differences = 12;

}  // namespace

Gradient::Gradient(const setup::CompiledScenario& compiled, GradientRequest question,
                   std::span<const double> typical, Method method)
    : compiled_(compiled), question_(std::move(question)) {
  most_steps_ =
      std::max<std::uint64_t>(100 * show(typical, *question_.functional(typical)).steps, 20'000);
  const bool is_all_rough =
      method == Method::differences ||
      (method == Method::automatic && compiled.config().domain == scenario::DomainKind::point &&
       typical.size() <= most_for_differences);
  for (const Approach& approach :
       approaches(compiled, question_.unknowns, typical, question_.widths)) {
    const bool is_rough =
        is_all_rough || question_.switching.contains(question_.unknowns[methods_.size()]);
    methods_.push_back(is_rough ? DerivativeMethod::differences : approach.method);
    least_shifts_.push_back(approach.least_shift);
  }
}

std::vector<std::string> Gradient::by_differences() const {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < methods_.size(); ++k) {
    if (methods_[k] == DerivativeMethod::differences) names.push_back(question_.unknowns[k]);
  }
  return names;
}

formula::Values Gradient::named(std::span<const double> values) const {
  formula::Values map;
  for (std::size_t k = 0; k < values.size(); ++k) map[question_.unknowns[k]] = values[k];
  return map;
}

solver::ModelInstance Gradient::instance(std::span<const double> values,
                                         const formula::Values& years) const {
  formula::Values all = named(values);
  all.insert(years.begin(), years.end());
  solver::ModelInstance run =
      years.empty() ? compiled_.instantiate_trial(all) : compiled_.instantiate_between(all, {});
  for (const double time : question_.observation_times)
    run.config.observation_times.push_back({time});
  run.config.output.every = run.config.time.end;
  if (question_.step) run.config.time.step = question_.step;
  if (question_.tolerance) run.config.time.tolerance = *question_.tolerance;
  return run;
}

solver::State Gradient::show(std::span<const double> values, Functional& functional,
                             const formula::Values& years) const {
  solver::Evolution run = compiled_.evolution(instance(values, years));
  solver::State last = adjoint::run_observing(
      run, [&](std::size_t index, const solver::State& state) { functional.observe(index, state); },
      most_steps_);
  functional.conclude(last.time, last.removed);
  return last;
}

/// Differentiates a staircase over a few of its steps: moving a formula's discontinuity has an
/// effect only when it passes a node. Returns nothing if one side stays flat or cannot be run.
std::optional<double> Gradient::across_steps(
    std::span<const double> values, std::size_t unknown,
    const std::function<double(std::span<const double>)>& of, double middle, double shift) const {
  const auto at = [&](double offset) {
    std::vector<double> others(values.begin(), values.end());
    others[unknown] += offset;
    return of(others);
  };
  try {
    for (; shift < question_.widths[unknown] / 4; shift *= 3) {
      if (at(-3 * shift) == middle || at(3 * shift) == middle) continue;
      const double derivative = (at(6 * shift) - at(-6 * shift)) / (12 * shift);
      return std::isfinite(derivative) ? std::optional(derivative) : std::nullopt;
    }
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
  return std::nullopt;
}

/// A central difference, or a one-sided one if only one side can be run; NaN if neither can. The
/// shift is reduced if a shifted run blows up, or if the curvature through `middle` is large, as it
/// is for a growth rate that acts over decades.
double Gradient::difference(std::span<const double> values, std::size_t k,
                            const std::function<double(std::span<const double>)>& of,
                            std::optional<double> middle) const {
  const bool is_exact =
      compiled_.config().is_well_mixed() || methods_[k] != DerivativeMethod::differences;
  double shift = std::max(shift_for(values[k], question_.widths[k], is_exact), least_shifts_[k]);
  const auto at = [&](double value) {
    std::vector<double> others(values.begin(), values.end());
    others[k] = value;
    return std::vector{of(others)};
  };
  for (int cuts = 0;; ++cuts, shift /= 30) {
    const FiniteDifference found(values[k], shift, {-HUGE_VAL, HUGE_VAL}, at,
                                 [&] { return middle ? std::vector{*middle} : at(values[k]); });
    const std::array ends = {found.ends[0][0], found.ends[1][0]};
    if (middle && !is_exact && cuts == 0 && (ends[0] == *middle || ends[1] == *middle)) {
      if (const auto derivative = across_steps(values, k, of, *middle, shift)) return *derivative;
    }
    const double bend =
        middle && found.length > 1.5 * shift ? std::abs(ends[0] + ends[1] - 2 * *middle) : 0;
    const bool is_straight = bend < (is_exact ? 1e-3 : 0.1) + 0.02 * std::abs(ends[1] - ends[0]);
    if (cuts == 3 || (is_straight && !found.has_blown_up && found.length > 0))
      return found.derivative(0);
  }
}

double Gradient::by_adjoint(std::span<const double> values, std::span<double> derivatives) const {
  std::vector<double> nudged(values.begin(), values.end());
  std::set<std::string> kept;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (methods_[k] == DerivativeMethod::differences) continue;
    kept.insert(question_.unknowns[k]);
    // Only jumps and age bands are dropped from a run when their rate is exactly 0.
    if (values[k] == 0 && (!compiled_.config().jumps.empty() || !compiled_.config().ages.empty()))
      nudged[k] = nearly_zero(question_.widths[k]);
  }
  solver::Evolution run = evolution(nudged);

  const std::unique_ptr<Functional> functional = question_.functional(values);
  adjoint::Tape tape(
      run,
      [&](std::size_t index, const solver::State& state) { functional->observe(index, state); },
      most_steps_);
  functional->conclude(tape.last_time(), tape.removed());
  const double value = functional->value();
  if (!std::isfinite(value)) return value;
  const AdjointSetup adjoint_setup(compiled_, run.problem(), named(nudged), {}, kept);
  adjoint::ReversePass sweep(
      adjoint_setup.context,
      [&](std::size_t index, const solver::State& state, adjoint::Costate& costate) {
        functional->seed(index, state, costate, derivatives);
      },
      question_.has_prices, std::ranges::count(methods_, DerivativeMethod::arrivals) > 0);
  adjoint::ReversePass::rewind(tape, std::array{&sweep});
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string& name = question_.unknowns[k];
    derivatives[k] +=
        sweep.by_rates.by_number[name] +
        (methods_[k] == DerivativeMethod::arrivals ? 0 : sweep.by_start.by_number[name]);
    if (methods_[k] == DerivativeMethod::amounts) {
      derivatives[k] += difference(values, k, [&](std::span<const double> others) {
        const scenario::RunConfig config = compiled_.config_for(named(others));
        return sweep.removals_in(config) + sweep.counts_in(config);
      });
    } else if (methods_[k] == DerivativeMethod::arrivals) {
      derivatives[k] += difference(values, k, [&](std::span<const double> others) {
        const solver::Evolution other = evolution(others);
        return sweep.removals_in(other.problem().config) + sweep.arrivals_in(other);
      });
    }
  }
  return value;
}

double Gradient::operator()(std::span<const double> values, std::span<double> derivatives) const {
  const auto value_at = [&](std::span<const double> at) {
    const std::unique_ptr<Functional> functional = question_.functional(at);
    show(at, *functional);
    return functional->value();
  };
  if (derivatives.empty()) return value_at(values);
  std::ranges::fill(derivatives, 0);
  const bool needs_adjoint =
      std::ranges::count(methods_, DerivativeMethod::differences) < std::ssize(methods_);
  const double value = needs_adjoint ? by_adjoint(values, derivatives) : value_at(values);
  for (std::size_t k = 0; k < values.size() && std::isfinite(value); ++k) {
    if (methods_[k] == DerivativeMethod::differences)
      derivatives[k] = difference(values, k, value_at, value);
  }
  return value;
}

}  // namespace skerry::workflows
