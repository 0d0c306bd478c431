// A trap's chance of being open, and the bait that is left, depend on the animals that they take.
// So their means over the span are found by fixed-point iteration, which makes the stage second
// order.
#include "solver/campaign/removals.h"

#include "solver/traps/filling.h"
#include "solver/traps/sessions.h"

namespace skerry::solver {
namespace {

using Kind = scenario::Control::Kind;

constexpr int most_iterations = 8;

std::vector<double> efforts_at(const scenario::Control& control, double time) {
  std::vector<double> efforts;
  efforts.reserve(control.traps.size());
  for (const scenario::Trap& trap : control.traps)
    efforts.push_back(Sessions(control, trap).effort_at(time));
  return efforts;
}

/// The expected arrivals at a trap since the check that precedes the span.
double load_of(const State& state, std::size_t lead, std::size_t trap, double last_check) {
  const auto& [since, load] = state.loads[lead][trap];
  return since == last_check ? load : 0;
}

}  // namespace

void add_trap_hazards(const DiscreteProblem& problem, std::size_t control,
                      std::span<const double> efforts, std::span<const double> open,
                      Field& hazards) {
  for (std::size_t k = 0; k < efforts.size(); ++k) {
    const double effort = efforts[k] * (open.empty() ? 1 : open[k]);
    if (effort == 0) continue;
    for (const auto& [node, area] : problem.supports.traps[control][k])
      hazards[node] += effort * area / problem.space->mass[node];
  }
}

Field trap_hazards(const DiscreteProblem& problem, std::size_t species, double time) {
  Field hazards(problem.space->owned);
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (control.species == species)
      add_trap_hazards(problem, c, efforts_at(control, time), {}, hazards);
  }
  return hazards;
}

std::vector<Removals::Action> Removals::actions_in(const State& state, const Span& span) {
  const scenario::RunConfig& config = problem_.config;
  std::vector<Action> actions;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    if (!control.period.contains(span.middle()) || span.middle() > state.stop_of(config.lead_of(c)))
      continue;
    if (control.kind == Kind::rate && !config.is_plain(control))
      actions.push_back({c, {}, rates_.rates(c, span)});
    if (control.kind != Kind::traps) continue;
    std::vector<double> efforts = efforts_at(control, span.middle());
    if (std::ranges::max(efforts) > 0) actions.push_back({c, std::move(efforts)});
  }
  std::ranges::stable_sort(
      actions, {}, [&](const Action& action) { return config.controls[action.control].species; });
  return actions;
}

void Removals::set_rates(Action& action, const Supply& supply) const {
  Field& rates = action.hazard->rates;
  rates = action.rates;
  rates.resize(problem_.space->owned);
  add_trap_hazards(problem_, action.control, action.efforts, supply.open, rates);
  if (!supply.bait.empty())
    std::ranges::transform(rates, supply.bait, rates.begin(), std::multiplies());
}

void Removals::count_catches(Action& action) const {
  const double success = success_of(problem_.config.controls[action.control], problem_.config);
  action.catches.assign(action.efforts.size(), 0);
  for (std::size_t k = 0; k < action.efforts.size(); ++k) {
    if (action.efforts[k] == 0) continue;
    for (const auto& [node, area] : problem_.supports.traps[action.control][k])
      action.catches[k] += success * action.efforts[k] * area * action.hazard->exposures[node];
  }
  if (!action.catches.empty()) problem_.space->communicator.sum(action.catches);
}

double Removals::update(std::map<std::size_t, Supply>& supplies, std::span<const Action> actions,
                        const State& state, const Span& span) const {
  const scenario::RunConfig& config = problem_.config;
  std::array<double, 1> change = {0};
  const auto replace = [&](double& old, double value) {
    change[0] = std::max(change[0], std::abs(value - old) / std::max({value, old, 1e-6}));
    old = value;
  };
  for (auto& [lead, supply] : supplies) {
    const scenario::Control& control = config.controls[lead];
    supply.loads.assign(supply.open.size(), 0);
    supply.bites.assign(supply.bait.size(), 0);
    for (const Action& action : actions) {
      if (config.lead_of(action.control) != lead) continue;
      for (std::size_t k = 0; k < supply.loads.size(); ++k) supply.loads[k] += action.catches[k];
      for (std::size_t node = 0; node < supply.bites.size(); ++node)
        supply.bites[node] += action.rates[node] * action.hazard->exposures[node];
    }
    for (std::size_t k = 0; k < supply.open.size(); ++k) {
      const Sessions sessions(control, control.traps[k]);
      if (sessions.effort_at(span.middle()) == 0) continue;
      const double last_check = sessions.between_checks(span.middle()).from;
      const double springing = sessions.bycatch_rate();
      replace(supply.open[k], std::exp(-springing * (span.start - last_check)) *
                                  mean_open(control.capacity, load_of(state, lead, k, last_check),
                                            supply.loads[k], springing * span.length));
    }
    for (std::size_t node = 0; node < supply.bait.size(); ++node) {
      double& x = supply.bites[node];
      if (x > 0)
        x *= problem_.space->mass[node] /
             (doses_at(problem_, lead, node) * undecayed(control, span.middle()) + 1e-290);
      replace(supply.bait[node], state.baits.at(lead)[node] * (x > 1e-8 ? -std::expm1(-x) / x : 1));
    }
  }
  problem_.space->communicator.max(change);
  return change[0];
}

void Removals::book(const Action& action, const Supply& supply, State& state) const {
  const std::size_t c = action.control;
  const scenario::Control& control = problem_.config.controls[c];
  double taken = 0;
  for (std::size_t k = 0; k < action.catches.size(); ++k) {
    const double caught = action.catches[k] * (supply.open.empty() ? 1 : supply.open[k]);
    state.caught[c][k] += caught;
    taken += caught;
  }
  if (control.kind != Kind::traps) {
    for (std::size_t node = 0; node < problem_.space->owned; ++node)
      taken +=
          problem_.space->mass[node] * action.hazard->rates[node] * action.hazard->exposures[node];
    taken = success_of(control, problem_.config) * problem_.space->communicator.sum(taken);
  }
  (control.removes ? state.removed : state.found)[c] += taken;
}

void Removals::advance(State& state, const Span& span) {
  const scenario::RunConfig& config = problem_.config;
  std::vector<Action> actions = actions_in(state, span);
  std::vector<Hazard> hazards(actions.size());
  std::map<std::size_t, Supply> supplies;  // by the first control of a section
  bool has_limits = false;
  for (std::size_t k = 0; k < actions.size(); ++k) {
    actions[k].hazard = &hazards[k];
    const std::size_t lead = config.lead_of(hazards[k].control = actions[k].control);
    Supply& supply = supplies[lead];
    if (config.controls[lead].can_close()) supply.open.assign(actions[k].efforts.size(), 0);
    if (state.baits.contains(lead)) supply.bait.assign(problem_.space->owned, 0);
    has_limits = has_limits || !supply.open.empty() || !supply.bait.empty();
  }
  const auto species_of = [&](const Hazard& hazard) {
    return config.controls[hazard.control].species;
  };
  const auto sweep = [&](bool removes) {
    for (Action& action : actions) set_rates(action, supplies[config.lead_of(action.control)]);
    for (auto first = hazards.begin(); first != hazards.end();) {
      const std::size_t s = species_of(*first);
      const auto last = std::ranges::upper_bound(hazards, s, {}, species_of);
      expose(problem_, s, {first, last}, span.length, removes, state);
      if (const AgeStructure* const ages = problem_.ages_of(s); ages != nullptr && removes)
        ages->share_out(state, ages->during(span).end());
      first = last;
    }
    for (Action& action : actions) count_catches(action);
  };
  // The first sweep has no open trap and no bait, so it finds the exposures of the initial animals.
  for (int k = 0; has_limits && k < most_iterations; ++k) {
    sweep(false);
    if (update(supplies, actions, state, span) < std::sqrt(config.time.tolerance)) break;
  }
  sweep(true);
  for (const Action& action : actions)
    book(action, supplies[config.lead_of(action.control)], state);
  if (!has_limits) return;
  update(supplies, actions, state, span);
  for (const auto& [lead, supply] : supplies) {
    const scenario::Control& control = config.controls[lead];
    for (std::size_t k = 0; k < supply.loads.size(); ++k) {
      const double last_check =
          Sessions(control, control.traps[k]).between_checks(span.middle()).from;
      state.loads[lead][k] = {last_check, load_of(state, lead, k, last_check) + supply.loads[k]};
    }
    for (std::size_t node = 0; node < supply.bites.size(); ++node)
      state.baits[lead][node] *= std::exp(-supply.bites[node]);
  }
}

void Removals::take_fraction(std::size_t control, State& state) {
  if (state.time > state.stop_of(problem_.config.lead_of(control)) * (1 + 1e-11)) return;
  const scenario::Control& own = problem_.config.controls[control];
  const auto [hazards, reached] = rates_.pulse(control, state.time);
  Hazard hazard{control, hazards};
  expose(problem_, own.species, {&hazard, 1}, 1, own.removes, state, reached);
  book({.control = control, .hazard = &hazard}, {}, state);
  if (const AgeStructure* const ages = problem_.ages_of(own.species))
    ages->share_out(state, ages->at(state.time));
}

}  // namespace skerry::solver
