#include <skerry/study/planning/appraiser.h>

#include <skerry/adjoint/sweep.h>
#include <skerry/study/planning/eradication.h>
#include <skerry/study/replicates/checks.h>

#include <deque>

namespace skerry::study::planning {
namespace {

constexpr std::uint64_t most_steps = 2'000'000;
constexpr double most_listed_years = 200;
constexpr double first_steps = 50;
constexpr double first_gaps_on_point = 400;

/// At exactly 0 a term is left out of the run, and a kink has no side.
Plan off_zero(Plan plan, const Choices& choices) {
  for (const Dial& dial : choices.dials) {
    if (dial.is_smooth() && dial.approach.way != Way::differences)
      std::ranges::replace(dial.of(plan), 0, (dial.high > 0 ? 1e-12 : -1e-12) * dial.width());
  }
  return plan;
}

/// Central, or one-sided at the edge of the range or of what can be run. `middle` is at the plan.
Figures difference(Plan plan, std::size_t slot, const Dial& dial, double shift,
                   const Figures& middle, const std::function<Figures(const Plan&)>& of) {
  const double own = plan[slot];
  std::array<std::pair<double, Figures>, 2> ends = {{{own, middle}, {own, middle}}};
  for (std::size_t side = 0; side < 2; ++side) {
    plan[slot] = std::clamp(own + (side == 0 ? -shift : shift), dial.low, dial.high);
    try {
      if (plan[slot] != own) ends[side] = {plan[slot], of(plan)};
    } catch (const InputError&) {
      continue;
    }
  }
  const double length = ends[1].first - ends[0].first;
  Figures slopes(middle.size());
  for (std::size_t f = 0; f < slopes.size() && length > 0; ++f)
    slopes[f] = (ends[1].second[f] - ends[0].second[f]) / length;
  return slopes;
}

/// Steps that fall on whole years would see one phase of a season alone. This gives a wave about 20
/// terms.
double gap_for_waves(const solver::Evolution& evolution, std::vector<double> breaks) {
  const double end = evolution.problem().protocol.time.end;
  std::vector<formula::Expression> formulas;
  for (const solver::ZoneSystem& zone : evolution.problem().system.zones)
    std::ranges::copy(zone.goal, std::back_inserter(formulas));
  const formula::Curvature curvature(formulas, end);
  // On a mesh, the steps of the densities are tried for themselves.
  const bool on_point = evolution.problem().protocol.is_well_mixed();
  breaks.insert(breaks.end(), {0, end});
  std::ranges::sort(breaks);
  double gap = HUGE_VAL;
  for (std::size_t b = 0; b + 1 < breaks.size() && breaks[b] < end; ++b) {
    const double to = std::min(breaks[b + 1], end);
    for (double from = breaks[b], length = to - from; to - from > 1e-9 * end;) {
      const double next = std::min(from + length, to);
      if (length < 1e-4 * end || (curvature.resolved_by(from, next) &&
                                  (!on_point || evolution.forcing().resolved_by(from, next)))) {
        from = next;
      } else {
        length /= 2;
        gap = std::min(gap, length / 4);
      }
    }
  }
  return gap;
}

}  // namespace

/// One run, and those who look at it.
struct Appraiser::Trial {
  Trial(const Appraiser& appraiser, solver::Specification run)
      : timetable(timetable_for(run.protocol, appraiser.breaks_, appraiser.year(), appraiser.gap)),
        evolution(appraiser.setup->evolution(with_looks(run, timetable))),
        ledger(evolution.problem(), appraiser.setup->zoned().map_variables, appraiser.goal(),
               timetable, appraiser.setup->scenario().statement.calendar.year()) {
    if (const auto species = appraiser.goal().eradicated)
      eradication.emplace(run, *species, timetable, appraiser.setup->mesh().network,
                          appraiser.setup->zoned().map_variables);
  }

  static solver::Specification with_looks(solver::Specification run, const Timetable& timetable) {
    for (const Sitting& sitting : timetable) run.protocol.looks.push_back(sitting.look);
    return run;
  }

  Timetable timetable;
  solver::Evolution evolution;
  Ledger ledger;
  std::optional<Eradication> eradication;
  std::optional<adjoint::Tape> tape;
};

Appraiser::Appraiser(std::shared_ptr<const Setup> its_setup, const Choices& choices,
                     const Plan& typical)
    : setup(std::move(its_setup)), choices_(&choices) {
  const scenario::Time& time = setup->protocol().time;
  const Bound bound = choices.bound(typical, {}, false);
  const solver::Evolution evolution =
      setup->evolution(setup->specify_between(bound.values, bound.courses));
  breaks_ = evolution.forcing().switches();
  for (const solver::ZoneSystem& zone : evolution.problem().system.zones)
    std::ranges::copy(formula::switching_times(zone.goal, 0, time.end),
                      std::back_inserter(breaks_));
  gap = gap_for_waves(evolution, breaks_);
  // A date that is chosen moves, and its steps with it.
  std::erase_if(breaks_, [&](double date) {
    return std::ranges::any_of(choices.dials, [&](const Dial& dial) {
      return dial.approach.is_one_number && std::abs(date - typical[dial.first]) <= 1e-9 * time.end;
    });
  });
  for (const Dial& dial : choices.dials) {
    for (std::size_t piece = 0; piece <= dial.pieces; ++piece)
      breaks_.push_back(dial.border(piece));
  }
  if (setup->protocol().is_well_mixed()) {
    gap = std::min(gap, time.end / first_gaps_on_point);
    return;
  }
  // Halving a step that is longer than any stretch between two breaks would change nothing.
  step = time.step.value_or(time.end / first_steps);
  scenario::Protocol protocol = evolution.problem().protocol;
  protocol.time.step = step;
  const Timetable table = timetable_for(protocol, breaks_, year(), gap);
  double longest = 0;
  for (std::size_t k = 1; k < table.size(); ++k)
    longest = std::max(longest, table[k].look.time - table[k - 1].look.time);
  if (longest < *step / 1.5) step = longest;
}

double Appraiser::year() const {
  const double length = setup->scenario().statement.calendar.year();
  const double end = setup->protocol().time.end;
  return goal().yearly_budget < HUGE_VAL || end <= most_listed_years * length ? length : 2 * end;
}

double Appraiser::work() const {
  const scenario::Protocol& protocol = setup->protocol();
  double fields = static_cast<double>(protocol.species());
  for (const scenario::Ages& ages : protocol.ages) fields += static_cast<double>(ages.classes());
  // A step on a point costs as much as one on so many nodes.
  constexpr std::size_t fewest_nodes = 20;
  return static_cast<double>(std::max(setup->mesh().network->space.owned, fewest_nodes) *
                             draws.size()) *
         fields * protocol.time.end / std::min(step.value_or(gap), gap);
}

Appraisal Appraiser::at(const Plan& plan, const formula::Values& draw,
                        std::size_t with_slopes) const {
  const bool has_adjoint =
      with_slopes > 0 && std::ranges::any_of(choices_->dials, [](const Dial& dial) {
        return dial.is_smooth() && dial.approach.way != Way::differences;
      });
  const Plan nudged = has_adjoint ? off_zero(plan, *choices_) : plan;
  const Bound bound = choices_->bound(nudged, draw, false);
  solver::Specification run = setup->specify_between(bound.values, bound.courses);
  std::optional<solver::State> last;
  if (is_final) {
    solver::Evolution ordinary = setup->evolution(run);
    for (last = ordinary.start(); !ordinary.has_ended(*last);) ordinary.step(*last);
  }
  if (goal().eradicated)
    run = replicate_of(std::move(run), setup->parsed(), bound.values, bound.courses);
  run.protocol.output.every = run.protocol.time.end;
  if (step) run.protocol.time.step = step;
  Trial trial(*this, std::move(run));
  const adjoint::Look look = [&](std::size_t index, const solver::State& state) {
    trial.ledger.look(index, state);
    if (trial.eradication) trial.eradication->look(index, state);
  };
  if (has_adjoint) {
    trial.tape.emplace(trial.evolution, look, most_steps);
  } else {
    adjoint::run_looking(trial.evolution, look, most_steps);
  }
  if (last) trial.ledger.end_with(*last);
  Appraisal appraisal{trial.ledger.figures()};
  if (trial.eradication)
    appraisal.figures[outcome_figure] =
        trial.eradication->risk(trial.evolution.forcing(), has_adjoint);
  appraisal.slopes.assign(std::min(with_slopes, appraisal.figures.size()), Plan(plan.size()));
  if (has_adjoint) differentiate(trial, nudged, draw, appraisal.slopes);
  if (with_slopes > 0) add_differences(plan, draw, appraisal);
  return appraisal;
}

void Appraiser::differentiate(Trial& trial, const Plan& plan, const formula::Values& draw,
                              std::vector<Plan>& slopes) const {
  const solver::Problem& problem = trial.evolution.problem();
  const Bound bound = choices_->bound(plan, draw, true);
  const solver::System symbolic(
      solver::bind(setup->parsed().formulas, bound.values, {}, bound.courses, bound.unknowns),
      problem.protocol);
  const adjoint::Context context{problem, symbolic, setup->zoned().map_variables};
  if (trial.eradication)
    choices_->gather(trial.eradication->differentiate(context), slopes[outcome_figure]);

  // Only a figure that depends on the densities needs a sweep. The others share their formulas.
  std::deque<LedgerSlopes> formulas;
  std::vector<LedgerSlopes*> formula_of;
  std::map<std::size_t, adjoint::Sweep> sweeps;
  std::vector<adjoint::Sweep*> all;
  for (std::size_t f = 0; f < slopes.size(); ++f) {
    if (f < first_year_figure || formulas.back().reads_densities())
      formulas.emplace_back(trial.ledger, context, f == outcome_figure);
    LedgerSlopes* const own = formula_of.emplace_back(&formulas.back());
    const bool is_risk =
        f == outcome_figure && trial.eradication && trial.eradication->reads_densities();
    if (!is_risk && !own->reads_densities() && !own->has_prices(f)) continue;
    const auto seed = [&trial, own, f, is_risk](std::size_t index, const solver::State& state,
                                                adjoint::Costate& costate) {
      own->seed(f, index, state, costate);
      if (is_risk) trial.eradication->seed(index, costate);
    };
    all.push_back(&sweeps.try_emplace(f, context, seed, own->has_prices(f), false).first->second);
    if (f >= first_year_figure)
      all.back()->last_time = static_cast<double>(f - first_year_figure + 1) * year();
  }
  if (!all.empty()) adjoint::Sweep::rewind(*trial.tape, all);
  for (std::size_t f = 0; f < slopes.size(); ++f)
    choices_->gather(formula_of[f]->finish(f), slopes[f]);
  for (const auto& [f, sweep] : sweeps) {
    choices_->gather(sweep.by_rates, slopes[f]);
    choices_->gather(sweep.by_start, slopes[f]);
  }
  const auto by_amounts = [&](const Plan& other) {
    const scenario::Protocol protocol =
        setup->protocol_for(choices_->bound(other, draw, false).values);
    Figures figures = trial.ledger.costs_under(protocol);
    for (const auto& [f, sweep] : sweeps)
      figures[f] += sweep.removals_in(protocol) + sweep.counts_in(protocol);
    return figures;
  };
  for (const Dial& dial : choices_->dials) {
    if (!dial.is_smooth() || dial.approach.way != Way::amounts) continue;
    const Figures found =
        difference(plan, dial.first, dial, shift_for(plan[dial.first], dial.width(), true),
                   by_amounts(plan), by_amounts);
    for (std::size_t f = 0; f < slopes.size(); ++f) slopes[f][dial.first] += found[f];
  }
}

void Appraiser::add_differences(const Plan& plan, const formula::Values& draw,
                                Appraisal& appraisal) const {
  // The backward equation reads the run in single precision.
  const bool is_exact = setup->protocol().is_well_mixed() && !goal().eradicated;
  for (const std::size_t slot : choices_->slots_that(true)) {
    const Dial& dial = choices_->dial_of(slot);
    if (dial.approach.way != Way::differences) continue;
    const double shift = std::max(shift_for(plan[slot], dial.width(), false) / (is_exact ? 20 : 1),
                                  dial.approach.least_shift);
    const Figures found = difference(plan, slot, dial, shift, appraisal.figures,
                                     [&](const Plan& other) { return at(other, draw).figures; });
    for (std::size_t f = 0; f < appraisal.slopes.size(); ++f) appraisal.slopes[f][slot] = found[f];
  }
}

Appraisal Appraiser::operator()(const Plan& plan, std::size_t with_slopes) const {
  std::vector<Appraisal> by_draw;
  try {
    for (const formula::Values& draw : draws) by_draw.push_back(at(plan, draw, with_slopes));
  } catch (const std::runtime_error&) {
    return {};
  }
  return combined(by_draw);
}

Appraisal Appraiser::combined(const std::vector<Appraisal>& by_draw) const {
  if (std::ranges::any_of(by_draw, [](const Appraisal& one) { return one.figures.empty(); }))
    return {};
  Appraisal all = by_draw.front();
  const auto count = static_cast<double>(by_draw.size());
  if (count == 1) return all;
  for (const Appraisal& one : by_draw) {
    all.figures[outcome_figure] =
        std::min(all.figures[outcome_figure], one.figures[outcome_figure]);
    for (std::size_t f = cost_figure; f < all.figures.size(); ++f) {
      if (one.figures[f] <= all.figures[f]) continue;
      all.figures[f] = one.figures[f];
      if (f < all.slopes.size()) all.slopes[f] = one.slopes[f];
    }
  }
  // Chances are averaged, and not their logarithms.
  const bool is_risk = goal().eradicated.has_value();
  const double least = all.figures[outcome_figure];
  double mean = 0;
  for (const Appraisal& one : by_draw)
    mean +=
        (is_risk ? std::expm1(least - one.figures[outcome_figure]) : one.figures[outcome_figure]) /
        count;
  all.figures[outcome_figure] = is_risk ? least - std::log1p(mean) : mean;
  if (all.slopes.empty()) return all;
  std::ranges::fill(all.slopes[outcome_figure], 0);
  for (const Appraisal& one : by_draw) {
    const double weight =
        (is_risk ? std::exp(all.figures[outcome_figure] - one.figures[outcome_figure]) : 1) / count;
    for (std::size_t slot = 0; slot < one.slopes[outcome_figure].size(); ++slot)
      all.slopes[outcome_figure][slot] += weight * one.slopes[outcome_figure][slot];
  }
  return all;
}

}  // namespace skerry::study::planning
