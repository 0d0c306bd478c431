#include <skerry/study/gradient.h>

#include <skerry/adjoint/sweep.h>

namespace skerry::study {
namespace {

/// On a point, so few unknowns cost less by differences. Those are more exact too.
constexpr std::size_t most_for_differences = 12;

}  // namespace

Gradient::Gradient(const Setup& setup, Question question, std::span<const double> typical,
                   Method method)
    : setup_(setup), question_(std::move(question)) {
  most_steps_ =
      std::max<std::uint64_t>(100 * show(typical, *question_.functional(typical)).steps, 20'000);
  const bool is_all_rough =
      method == Method::differences ||
      (method == Method::automatic && setup.protocol().domain == scenario::DomainKind::point &&
       typical.size() <= most_for_differences);
  for (const Approach& approach :
       approaches(setup, question_.unknowns, typical, question_.widths)) {
    const bool is_rough =
        is_all_rough || question_.switching.contains(question_.unknowns[ways_.size()]);
    ways_.push_back(is_rough ? Way::differences : approach.way);
    least_shifts_.push_back(approach.least_shift);
  }
}

std::vector<std::string> Gradient::by_differences() const {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < ways_.size(); ++k) {
    if (ways_[k] == Way::differences) names.push_back(question_.unknowns[k]);
  }
  return names;
}

formula::Values Gradient::named(std::span<const double> values) const {
  formula::Values map;
  for (std::size_t k = 0; k < values.size(); ++k) map[question_.unknowns[k]] = values[k];
  return map;
}

solver::Evolution Gradient::evolution(std::span<const double> values) const {
  solver::Specification run = setup_.specify_trial(named(values));
  for (const double time : question_.looks) run.protocol.looks.push_back({time});
  run.protocol.output.every = run.protocol.time.end;
  if (question_.step) run.protocol.time.step = question_.step;
  return setup_.evolution(std::move(run));
}

solver::State Gradient::show(std::span<const double> values, Functional& functional) const {
  solver::Evolution run = evolution(values);
  return adjoint::run_looking(
      run, [&](std::size_t index, const solver::State& state) { functional.look(index, state); },
      most_steps_);
}

/// The place of a jump in a formula acts only when it passes a node. The slope of such a staircase
/// is taken over a few of its steps. Nothing if one side stays flat, or cannot be run.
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
      const double slope = (at(6 * shift) - at(-6 * shift)) / (12 * shift);
      return std::isfinite(slope) ? std::optional(slope) : std::nullopt;
    }
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
  return std::nullopt;
}

/// Central, or one-sided at the edge of what can be run. Where the curve through `middle` bends, as
/// it does for a rate that decades of growth have pinned down, or a run beside it blows up, the
/// shift is cut. NaN if neither side can be run.
double Gradient::difference(std::span<const double> values, std::size_t k,
                            const std::function<double(std::span<const double>)>& of,
                            std::optional<double> middle) const {
  const bool is_exact = setup_.protocol().is_well_mixed() || ways_[k] != Way::differences;
  double shift = std::max(shift_for(values[k], question_.widths[k], is_exact), least_shifts_[k]);
  std::vector<double> others(values.begin(), values.end());
  for (int cuts = 0;; ++cuts, shift /= 30) {
    std::array<double, 2> ends = {NAN, NAN};
    double length = 0;
    bool has_blown_up = false;
    for (std::size_t side = 0; side < 2; ++side) {
      others[k] = values[k] + (side == 0 ? -shift : shift);
      try {
        ends[side] = of(others);
        has_blown_up = has_blown_up || !std::isfinite(ends[side]);
      } catch (const InputError&) {
        ends[side] = NAN;
      } catch (const std::runtime_error&) {
        has_blown_up = true;
      }
      if (std::isfinite(ends[side])) {
        length += shift;
      } else {
        ends[side] = middle ? *middle : of(values);
      }
    }
    if (middle && !is_exact && cuts == 0 && (ends[0] == *middle || ends[1] == *middle)) {
      if (const auto slope = across_steps(values, k, of, *middle, shift)) return *slope;
    }
    const double bend = middle && length > shift ? std::abs(ends[0] + ends[1] - 2 * *middle) : 0;
    const bool is_straight = bend < (is_exact ? 1e-3 : 0.1) + 0.02 * std::abs(ends[1] - ends[0]);
    if (cuts == 3 || (is_straight && !has_blown_up && length > 0))
      return length > 0 ? (ends[1] - ends[0]) / length : NAN;
  }
}

double Gradient::by_adjoint(std::span<const double> values, std::span<double> slopes) const {
  // At exactly 0 a term is left out of the run, and with it the jumps or bands that its slope
  // needs.
  std::vector<double> nudged(values.begin(), values.end());
  std::set<std::string> kept;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (ways_[k] == Way::differences) continue;
    kept.insert(question_.unknowns[k]);
    if (values[k] == 0 && (!setup_.protocol().jumps.empty() || !setup_.protocol().ages.empty()))
      nudged[k] = 1e-14 * question_.widths[k];
  }
  solver::Evolution run = evolution(nudged);
  const solver::Problem& problem = run.problem();
  const std::unique_ptr<Functional> functional = question_.functional(values);
  adjoint::Tape tape(
      run, [&](std::size_t index, const solver::State& state) { functional->look(index, state); },
      most_steps_);
  const double value = functional->value();
  if (!std::isfinite(value)) return value;
  const solver::System symbolic(solver::bind(setup_.parsed().formulas, named(nudged), {}, {}, kept),
                                problem.protocol);
  const adjoint::Context context{problem, symbolic, setup_.zoned().map_variables};
  adjoint::Sweep sweep(
      context,
      [&](std::size_t index, const solver::State& state, adjoint::Costate& costate) {
        functional->seed(index, state, costate, slopes);
      },
      false, std::ranges::count(ways_, Way::arrivals) > 0);
  adjoint::Sweep::rewind(tape, std::array{&sweep});
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string& name = question_.unknowns[k];
    slopes[k] += sweep.by_rates.by_number[name] +
                 (ways_[k] == Way::arrivals ? 0 : sweep.by_start.by_number[name]);
    if (ways_[k] == Way::amounts) {
      slopes[k] += difference(values, k, [&](std::span<const double> others) {
        const scenario::Protocol protocol = setup_.protocol_for(named(others));
        return sweep.removals_in(protocol) + sweep.counts_in(protocol);
      });
    } else if (ways_[k] == Way::arrivals) {
      slopes[k] += difference(values, k, [&](std::span<const double> others) {
        const solver::Evolution other = evolution(others);
        return sweep.removals_in(other.problem().protocol) + sweep.arrivals_in(other);
      });
    }
  }
  return value;
}

double Gradient::operator()(std::span<const double> values, std::span<double> slopes) const {
  const auto value_at = [&](std::span<const double> at) {
    const std::unique_ptr<Functional> functional = question_.functional(at);
    show(at, *functional);
    return functional->value();
  };
  if (slopes.empty()) return value_at(values);
  std::ranges::fill(slopes, 0);
  const bool needs_adjoint = std::ranges::count(ways_, Way::differences) < std::ssize(ways_);
  const double value = needs_adjoint ? by_adjoint(values, slopes) : value_at(values);
  for (std::size_t k = 0; k < values.size() && std::isfinite(value); ++k) {
    if (ways_[k] == Way::differences) slopes[k] = difference(values, k, value_at, value);
  }
  return value;
}

}  // namespace skerry::study
