#include "solver/stepping/forcing.h"

#include "solver/stepping/schedule.h"

#include <set>
#include "solver/coefficients.h"

namespace skerry::solver {
namespace {

using formula::Op;

/// Returns the coefficients whose variation in time the steps must resolve.
std::vector<Expression> forcing_in(const ZoneSystem& zone, const scenario::RunConfig& config) {
  return coefficients_of(zone, config, [&](std::size_t /*field*/, Role role) {
    // Seasonal births and deaths may cancel in the net rate, but still affect individuals.
    if (role == Role::individual) return !config.chance.individuals.empty();
    return role != Role::kinetics && role != Role::lethality && role != Role::initial;
  });
}

/// Returns the subexpressions that are not separable in time and space: t > x, but not K(x) s(t).
std::vector<Expression> inseparable_parts(std::span<const Expression> roots) {
  std::vector<Expression> parts = formula::needed_by(roots);
  std::erase_if(parts, [](Expression e) {
    const Op op = e.node().op;
    const bool is_linear = op == Op::negate || op == Op::add || op == Op::subtract ||
                           op == Op::multiply || op == Op::guarded_multiply || op == Op::select;
    return e.node().dependence != (formula::on_time | formula::on_position) || is_linear ||
           ((op == Op::divide || op == Op::guarded_divide) &&
            !e.operand(1).depends(formula::on_time));
  });
  return parts;
}

/// Returns sample points in a zone: the nodes at which each of `variables` is least and greatest,
/// and two pseudo-random nodes. They are the same on any number of ranks.
std::vector<Point> sample_points(const fem::Discretisation& space, std::size_t zone,
                                 std::span<const Expression> variables,
                                 const MapVariables& map_variables) {
  std::vector<Point> points;
  for (const fem::Share& share : space.shares[zone]) points.push_back(space.part.nodes[share.node]);
  std::vector<std::vector<double>> scores(1);
  for (const Point p : points) scores[0].push_back(formula::apply<double>(Op::noise, p.x, p.y, 0));
  for (const Expression variable : variables)
    scores.push_back(points.empty() ? std::vector<double>()
                                    : evaluate(variable, points, map_variables, 0));
  std::vector<Point> places;
  for (const std::vector<double>& score : scores) {
    for (const double sign : {-1.0, 1.0}) {
      using Entry = std::array<double, 3>;
      Entry best = {-HUGE_VAL, 0, 0};
      for (std::size_t k = 0; k < points.size(); ++k)
        best = std::max(best, {sign * score[k], points[k].x, points[k].y});
      const std::vector<double> all = space.communicator.concatenate({best.begin(), best.end()});
      for (std::size_t k = 0; k < all.size(); k += 3)
        best = std::max(best, {all[k], all[k + 1], all[k + 2]});
      places.push_back({best[1], best[2]});
    }
  }
  return places;
}

}  // namespace

Forcing::Forcing(const DiscreteProblem& problem, const MapVariables& map_variables)
    : config_(problem.config) {
  std::vector<Expression> roots;
  std::vector<std::vector<Expression>> by_place;
  // Periodicity is tested on complete formulas: sin(t - x) repeats, although t - x does not.
  std::vector<Expression> whole;
  for (std::size_t z = 0; z < problem.system.zones.size(); ++z) {
    const std::vector<Expression> own = forcing_in(problem.system.zones[z], config_);
    roots.insert(roots.end(), own.begin(), own.end());
    const std::vector<Expression> tangled = inseparable_parts(own);
    if (tangled.empty()) {
      whole.insert(whole.end(), own.begin(), own.end());
      continue;
    }
    const auto variables = formula::largest_parts(tangled, formula::on_position);
    for (const Point place : sample_points(*problem.space, z, variables, map_variables)) {
      for (const Expression root : own) whole.push_back(at_point(root, place, map_variables));
      std::vector<Expression> there = tangled;
      for (Expression& part : there) part = at_point(part, place, map_variables);
      if (std::ranges::count(by_place, there) == 0) by_place.push_back(there);
    }
  }
  const double end = config_.time.end;
  blame(config_.place, [&] {
    switches_ = formula::switching_times(roots, 0, end);
    add_places(by_place);
  });
  curvature_.emplace(roots, end);
  for (const Expression part : formula::largest_parts(whole, formula::on_time))
    parts_.emplace_back(part);
  periods_ = formula::wave_periods(whole);
}

void Forcing::add_places(const std::vector<std::vector<Expression>>& by_place) {
  const double end = config_.time.end;
  const auto note = [&](double from, double to, double step) {
    local_dates_ = {std::min(local_dates_.low, from), std::max(local_dates_.high, to)};
    local_step_ = std::max(std::min(local_step_, step), 1e-6 * end);
  };
  const std::set<double> common(switches_.begin(), switches_.end());
  for (const std::vector<Expression>& there : by_place) {
    std::vector<double> dates = formula::switching_times(there, 0, end);
    const formula::Curvature curvature(there, end);
    double previous = -HUGE_VAL;  // the last switching time that is specific to this place
    double time = 0;
    dates.push_back(end);
    for (const double date : dates) {
      for (double step = date - time; time < date; step = std::min(2 * step, date - time)) {
        const double wanted = step;
        while (!curvature.resolved_by(time, time + step)) step /= 2;
        if (step < wanted) note(time, time + wanted, step);
        time = step < date - time ? time + step : date;
      }
      if (date == end || common.contains(date)) continue;
      // Two times that differ only by round-off are one switch, and do not limit the step.
      note(date, date,
           date - previous > 1e-9 * date ? (date - previous) / (config_.time.step ? 16 : 2)
                                         : HUGE_VAL);
      previous = date;
      // Fixed steps do not stop here: they would become uneven, and each need a new factorisation.
      if (!config_.time.step) switches_.push_back(date);
    }
  }
  std::ranges::sort(switches_);
  const double reach = std::max(local_dates_.width() / 2, 0.0);
  local_dates_ = {local_dates_.low - reach, local_dates_.high + reach};
}

bool Forcing::resolved_by(double from, double to) const {
  return (to - from <= local_step_ * (1 + 1e-9) || to <= local_dates_.low ||
          from >= local_dates_.high) &&
         curvature_->resolved_by(from, to);
}

/// Returns a golden-ratio sequence, which aliases with no period, and three times between each two
/// switches. Two are close to the switches, to detect a small shift such as that of a leap year.
std::vector<double> Forcing::sample_times(double from, double to) const {
  std::vector<double> times;
  for (int k = 1; k <= 200; ++k)
    times.push_back(std::lerp(from, to, std::fmod(k * 0.6180339887498949, 1)));
  for (auto next = std::ranges::upper_bound(switches_, from);
       next != switches_.end() && next + 1 != switches_.end() && next[1] <= to; ++next) {
    if (next[1] - next[0] <= 1e-9 * next[1]) continue;
    for (const double share : {1e-3, 0.5, 1 - 1e-3})
      times.push_back(std::lerp(next[0], next[1], share));
  }
  return times;
}

bool Forcing::repeats(double period, double from, double to) const {
  const std::vector<double> times = sample_times(from, to);
  return std::ranges::all_of(parts_, [&](const formula::Enclosure& part) {
    return std::ranges::all_of(times, [&](double time) {
      // Compare each time with the same phase of the first period, and that period with the second.
      const double turns = std::floor((time - from) / period);
      const double other = time - period * (turns > 0 ? turns : -1);
      const double slack = 1e-7 * period;
      const formula::Interval near = part.over(other - slack, other + slack);
      const double value = part.at(time);
      return !(value < near.low - 1e-9 * std::abs(value) ||
               value > near.high + 1e-9 * std::abs(value));
    });
  });
}

std::optional<Cycle> Forcing::cycle(double from, double to) const {
  std::vector<double> periods;
  const double longest_wave = periods_.empty() ? 0 : std::ranges::max(periods_);
  // A periodic term with no effect, such as the season of a control that has ended, is no cycle.
  if (!periods_.empty() && !repeats(longest_wave * 0.0618034, from, from + longest_wave))
    periods = periods_;
  std::vector<double> landings;
  if (const auto next = std::ranges::lower_bound(switches_, from); next != switches_.end())
    landings.push_back(*next);
  std::vector<double> culls;
  bool culls_go_on = true;
  for (const scenario::Control& control : config_.controls) {
    if (control.kind == scenario::Control::Kind::rate) continue;
    const bool acts = control.period.from < to && control.period.to > from;
    const double every = control.every;
    const bool is_single = control.kind == scenario::Control::Kind::fraction && every == 0;
    const bool throughout =
        control.period.from < from + std::max(every, 1e-300) && control.period.to >= to;
    culls_go_on =
        culls_go_on && (is_single ? control.period.from <= from || !acts : throughout || !acts);
    if (every == 0 || control.period.from >= from + every || control.period.to <= from) continue;
    culls.push_back(every);
    landings.push_back(control.period.from +
                       every * std::ceil((from - control.period.from) / every));
  }
  periods.insert(periods.end(), culls.begin(), culls.end());
  if (periods.empty()) return std::nullopt;

  const auto divides = [](double whole) {
    return [whole](double part) {
      return whole > 0.5 * part && std::abs(whole / part - std::round(whole / part)) < 1e-6;
    };
  };
  const double longest = std::ranges::max(periods);
  int turns = 1;
  while (turns <= 64 && !std::ranges::all_of(periods, divides(turns * longest))) ++turns;
  double period = turns <= 64 ? turns * longest : longest;
  // The true period may be a fraction of this: cos²(πt) has half the period of cos(πt).
  for (int parts = 12; parts > 1; --parts) {
    if (!std::ranges::all_of(culls, divides(period / parts)) ||
        !repeats(period / parts, from, from + period))
      continue;
    period /= parts;
    break;
  }
  const bool lands = !landings.empty() && landings.back() < from + period;
  return Cycle{tidy(period), lands ? landings.back() : period * std::ceil(from / period),
               turns <= 64 && culls_go_on && repeats(period, from, std::max(to, from + period))};
}

}  // namespace skerry::solver
