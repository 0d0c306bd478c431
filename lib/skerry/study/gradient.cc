#include <skerry/study/gradient.h>

#include <skerry/adjoint/sweep.h>
#include <skerry/formula/pull_back.h>

namespace skerry::study {
namespace {

using formula::Expression;

/// On a point, so few unknowns cost less by differences. Those are more exact too.
constexpr std::size_t most_for_differences = 12;

/// For the tape. A run itself takes about as much.
constexpr std::size_t least_bytes = std::size_t{64} << 20U;
constexpr std::size_t bytes_for_a_node = 1500;

/// The numbers of events that the adjoint has no slope for: dates above all.
std::vector<double> rough_numbers(const scenario::Protocol& protocol) {
  std::vector<double> numbers = protocol.thresholds;
  for (const scenario::Release& release : protocol.releases) numbers.push_back(release.time);
  for (const scenario::Control& control : protocol.controls) {
    numbers.insert(numbers.end(), {control.period.from, control.period.to, control.every});
    for (const scenario::Trap& trap : control.traps)
      numbers.insert(numbers.end(), {trap.g0, trap.sigma, trap.nights.value_or(0)});
  }
  for (const scenario::Fence& fence : protocol.fences)
    numbers.insert(numbers.end(), {fence.period.from, fence.period.to, fence.permeability});
  for (const scenario::Jump& jump : protocol.jumps) numbers.push_back(jump.scale);
  return numbers;
}

std::set<std::string> names_in(const std::vector<Expression>& formulas) {
  std::set<std::string> names;
  for (const Expression parameter : formula::parameters_in(formulas))
    names.insert(parameter.node().name);
  return names;
}

/// Where in a scenario's formulas the unknowns stand.
struct Uses {
  Uses(solver::Formulas formulas, const scenario::Protocol& protocol) {
    std::vector<Expression> all;
    std::vector<Expression> fixed;  // in what the mesh or the cohorts are laid out by
    std::vector<Expression> ageing;
    for (const solver::AgeFormulas& ages : formulas.ages) {
      std::ranges::copy(ages.groups, std::back_inserter(fixed));
      ageing.push_back(ages.distribution);
    }
    for (solver::ZoneFormulas& zone : formulas.zones) {
      for (const auto* list : {&zone.rates, &zone.initial, &zone.control_rates})
        std::ranges::copy(*list, std::back_inserter(all));
      for (const solver::ShoreFormulas& shore : zone.shores) {
        all.insert(all.end(), {shore.inflow, shore.loss});
        fixed.push_back(shore.where);
      }
      all.push_back(zone.taxis_sensitivity);
      for (solver::Gait& gait : zone.typed_gaits) {
        for (const Expression* const part : gait.parts()) all.push_back(*part);
      }
      for (const solver::Vitals& vitals : zone.typed_vitals) {
        ageing.insert(ageing.end(), {vitals.fertility, vitals.mortality});
        // The first ages follow from the rates at the first densities.
        if ((vitals.fertility + vitals.mortality).depends(formula::on_state))
          std::ranges::copy(zone.initial, std::back_inserter(ageing));
      }
    }
    all.insert(all.end(), ageing.begin(), ageing.end());
    rough = formula::switching_parameters(all);
    rough.merge(names_in(fixed));
    in_ages = names_in(ageing);
    in_events = names_in(formulas.event_numbers);
    // Those who land have the usual ages too, at every step.
    if (std::ranges::any_of(protocol.shores, [&](const scenario::Shore& shore) {
          return protocol.ages_of(shore.species) && !shore.inflow.value.empty();
        }))
      rough.insert(in_ages.begin(), in_ages.end());
  }

  std::set<std::string> rough;
  std::set<std::string> in_ages;
  std::set<std::string> in_events;
};

/// On a mesh, a result has small jumps, as where a date changes the number of steps.
double shift_for(double value, double width, bool is_exact) {
  return (is_exact ? 1e-5 : 5e-3) * std::clamp(std::abs(value), 1e-3 * width, width);
}

}  // namespace

Gradient::Gradient(const Setup& setup, Question question, std::span<const double> typical,
                   Method method)
    : setup_(setup),
      question_(std::move(question)),
      ways_(typical.size(), Way::formulas),
      least_shifts_(typical.size()) {
  most_steps_ =
      std::max<std::uint64_t>(100 * show(typical, *question_.functional(typical)).steps, 20'000);
  choose_ways(typical, method);
}

void Gradient::choose_ways(std::span<const double> typical, Method method) {
  const formula::Values values = named(typical);
  const scenario::Protocol own = setup_.protocol_for(values);
  const Uses uses(solver::bind(setup_.parsed().formulas, values, {}, {},
                               {question_.unknowns.begin(), question_.unknowns.end()}),
                  own);
  const bool is_all_rough =
      method == Method::differences || own.time.scheme == scenario::Scheme::lie ||
      (method == Method::automatic && own.domain == scenario::DomainKind::point &&
       typical.size() <= most_for_differences);
  const mesh::Mesh& mesh = setup_.zoned().mesh;
  for (std::size_t k = 0; k < typical.size(); ++k) {
    const std::string& name = question_.unknowns[k];
    bool is_rough = is_all_rough || uses.rough.contains(name) || question_.switching.contains(name);
    if (uses.in_ages.contains(name)) ways_[k] = Way::arrivals;
    if (uses.in_events.contains(name)) {
      ways_[k] = std::max(ways_[k], Way::amounts);
      double shift = shift_for(typical[k], question_.widths[k], true);
      const auto shifted = [&] {
        formula::Values others = values;
        others[name] += shift;
        return setup_.protocol_for(others);
      };
      scenario::Protocol other;
      try {
        other = shifted();
      } catch (const InputError&) {
        shift = -shift;
        other = shifted();
      }
      is_rough = is_rough || rough_numbers(other) != rough_numbers(own);
      for (std::size_t r = 0; r < own.releases.size(); ++r) {
        const scenario::Release& a = own.releases[r];
        const scenario::Release& b = other.releases[r];
        double moved = std::abs(a.radius - b.radius);
        for (std::size_t axis = 0; axis < a.at.coordinates.size(); ++axis)
          moved += std::abs(a.at.coordinates[axis] - b.at.coordinates[axis]) *
                   (mesh.crs ? 111e3 / mesh.crs->unit_in_metres() : 1);
        if (moved > 0 || a.age != b.age || (a.count != b.count && own.ages_of(a.species)))
          ways_[k] = Way::arrivals;
        // A circle is laid on the mesh by sample points, so it moves in small jumps.
        if (moved > 0 && a.radius > 0)
          least_shifts_[k] = std::abs(shift) / moved * mesh::typical_cell(mesh) / 5;
      }
    }
    if (is_rough) ways_[k] = Way::differences;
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
  run.protocol.looks = question_.looks;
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

/// Central, or one-sided at the edge of what can be run. Where the curve through `middle` bends, as
/// it does for a rate that decades of growth have pinned down, the shift is cut.
double Gradient::difference(std::span<const double> values, std::size_t k,
                            const std::function<double(std::span<const double>)>& of,
                            std::optional<double> middle) const {
  const bool is_exact = setup_.protocol().is_well_mixed() || ways_[k] != Way::differences;
  double shift = std::max(shift_for(values[k], question_.widths[k], is_exact), least_shifts_[k]);
  std::vector<double> others(values.begin(), values.end());
  for (int cuts = 0;; ++cuts, shift /= 30) {
    std::array<double, 2> ends{};
    double length = 0;
    for (std::size_t side = 0; side < 2; ++side) {
      others[k] = values[k] + (side == 0 ? -shift : shift);
      try {
        ends[side] = of(others);
        length += shift;
      } catch (const InputError&) {
        ends[side] = middle ? *middle : of(values);
      }
    }
    const double bend = middle && length > shift ? std::abs(ends[0] + ends[1] - 2 * *middle) : 0;
    if (cuts == 3 || bend < (is_exact ? 1e-3 : 0.1) + 0.02 * std::abs(ends[1] - ends[0]))
      return length > 0 ? (ends[1] - ends[0]) / length : 0;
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
      most_steps_, std::max(least_bytes, bytes_for_a_node * problem.space->owned));
  const double value = functional->value();
  if (!std::isfinite(value)) return value;
  const solver::System symbolic(solver::bind(setup_.parsed().formulas, named(nudged), {}, {}, kept),
                                problem.protocol);
  const adjoint::Context context{problem, symbolic, setup_.zoned().map_variables};
  adjoint::Sweep sweep(
      context, tape,
      [&](std::size_t index, const solver::State& state, adjoint::Costate& costate) {
        functional->seed(index, state, costate, slopes);
      },
      false, std::ranges::count(ways_, Way::arrivals) > 0);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string& name = question_.unknowns[k];
    slopes[k] += sweep.by_rates[name] + (ways_[k] == Way::arrivals ? 0 : sweep.by_start[name]);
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
