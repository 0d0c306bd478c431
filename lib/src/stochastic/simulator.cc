// A step is a Strang splitting: half a step of the individuals, a whole step of the densities with
// the individuals fixed, and another half step. Each half is divided into substeps according to the
// event rate. A substep is again a Strang splitting, with births and deaths in the middle.
#include "stochastic/simulator.h"
#include <numeric>

#include "solver/coefficients.h"
#include "solver/costs.h"
#include "solver/restrictions.h"
#include "solver/totals.h"
#include "stochastic/events.h"
#include "stochastic/jumps.h"
#include "support/stopping.h"

namespace skerry::stochastic {
namespace {

/// The largest expected number of events per animal in one substep.
constexpr double most_events = 0.125;

/// Encounters are exact for an animal that walks, and only their order among its births is not. So
/// they count for this share of their rate.
constexpr double weight_of_encounters = 0.25;
/// Per-capita rates above this number divided by the span's length do not shorten the substeps.
constexpr double highest_pace = 100;

/// For automatic steps: the target relative change of a density per step, and the fewest steps.
constexpr double usual_change = 0.05;
constexpr double fewest_steps = 100;
constexpr double shortest_step = 1e-5;  ///< as a fraction of the run

/// The cache limit for the run before Chance::from, which all replicates share: 160 MB per thread.
constexpr double most_kept_values = 2e7;

/// Returns the largest 2^-k that is at most `wanted` and divides `done`. With few distinct step
/// lengths, propagators can be reused.
double aligned_share(double done, double wanted) {
  double share = 1;
  while ((share > wanted && share > 0x1p-40) || std::fmod(done, share) != 0) share /= 2;
  return share;
}

/// Whether no release, control, fence or season changes the densities' equations after `time`.
bool is_undisturbed(const solver::DiscreteProblem& problem, double time) {
  using solver::Role;
  const scenario::RunConfig& config = problem.config;
  const auto is_ahead = [&](double event) { return event > time && event <= config.time.end; };
  const auto varies = [&](const solver::ZoneSystem& zone) {
    // The kinetics include the controls, which are checked by their periods below.
    return std::ranges::any_of(coefficients_of(zone, config,
                                               [](std::size_t /*field*/, Role role) {
                                                 return role != Role::removal &&
                                                        role != Role::kinetics &&
                                                        role != Role::initial;
                                               }),
                               [](Expression e) { return e.depends(formula::on_time); });
  };
  return config.ages.empty() && std::ranges::none_of(problem.system.zones, varies) &&
         std::ranges::none_of(config.releases, is_ahead, &scenario::Release::time) &&
         std::ranges::none_of(config.fences,
                              [&](const scenario::Fence& fence) {
                                return is_ahead(fence.period.from) || is_ahead(fence.period.to);
                              }) &&
         std::ranges::none_of(config.controls, [&](const scenario::Control& control) {
           return !config.chance.has_individuals(control.species) && control.period.to > time;
         });
}

std::vector<double> with_beginning(std::vector<double> switches,
                                   const scenario::RunConfig& config) {
  if (config.chance.from > 0) switches.push_back(config.chance.from);
  return switches;
}

}  // namespace

Simulator::Simulator(const solver::ModelInstance& run,
                     const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
                     const solver::MapVariables& map_variables)
    : environment_(run, discrete_space, map_variables),
      forcing_(environment_.problem, map_variables),
      densities_(holding(run, environment_.channels.individuals), discrete_space, map_variables,
                 with_beginning(forcing_.switches(), run.config)),
      encounters_(environment_, map_variables),
      failures_(environment_, map_variables),
      walk_(environment_, encounters_),
      reactions_(environment_, map_variables) {
  if (run.config.chance.from > 0)
    past_.emplace(run, discrete_space, map_variables, with_beginning({}, run.config));
  for (std::size_t s = 0; s < run.system.species(); ++s) {
    if (!environment_.habitats[s]) {
      others_.push_back(s);
      continue;
    }
    if (run.config.ages_of(s)) ageings_.emplace_back(environment_, s, map_variables);
    arrivals_.emplace_back(environment_, s, map_variables);
    may_arrive_ = may_arrive_ || arrivals_.back().are_possible();
  }
}

void Simulator::add_arrivals(Population& population, const Span& span, RandomStream& stream) {
  for (Arrivals& arrivals : arrivals_)
    arrivals.add(population, span, failures_.has_begun(arrivals.species(), span.middle()), stream);
  environment_.marking.draw_sexes_and_ages(population, span.middle(), stream);
}

void Simulator::age(Population& population, const Span& span, RandomStream& stream) {
  if (!ageings_.empty()) environment_.marking.draw_sexes_and_ages(population, span.start, stream);
  for (Ageing& ageing : ageings_) ageing.advance(population, span, stream);
}

void Simulator::take_stock(Population& population, double time) const {
  failures_.note(population, time);
  solver::book_animals(problem().config, population.removed, time, population.booked,
                       population.booked_at, population.used);
}

void Simulator::substep(Population& population, const Span& span, RandomStream& stream) {
  const Span first{span.start, span.length / 2};
  const Span second{span.middle(), span.length / 2};
  environment_.prepare(population, span);
  encounters_.prepare(population, span);
  add_arrivals(population, first, stream);
  if (may_arrive_) environment_.choose_bulk(population, span);
  environment_.find_males(population);
  encounters_.meet_crowds(population, first, stream);
  walk_.advance(population, first, stream);
  jump(environment_, population, first, stream);
  take_quotas(environment_.problem, first, population, stream);
  age(population, first, stream);
  reactions_.advance(population, span, stream);
  environment_.find_males(population);
  age(population, second, stream);
  take_quotas(environment_.problem, second, population, stream);
  jump(environment_, population, second, stream);
  walk_.advance(population, second, stream);
  encounters_.meet_crowds(population, second, stream);
  add_arrivals(population, second, stream);
  take_stock(population, span.start + span.length);
}

double Simulator::with_encounters(double event_rate, const Population& population,
                                  double cap) const {
  return event_rate + weight_of_encounters * encounters_.mean_rate(population, cap);
}

void Simulator::advance_individuals(SimulatorState& current, const Span& span) {
  RandomStream stream(current.random_key, RandomUse::living, span.start);
  const double cap = highest_pace / span.length;
  for (double done = 0; done < 1 && (may_arrive_ || !current.population.is_empty());) {
    stop_if_asked();
    const double start = span.start + done * span.length;
    if (!current.event_rate || (current.population.is_empty() && done == 0)) {
      environment_.prepare(current.population, span);
      encounters_.prepare(current.population, span);
      current.event_rate = with_encounters(
          reactions_.per_capita_rate(current.population, span, cap), current.population, cap);
      current.least_event_rate =
          may_arrive_
              ? reactions_.per_capita_rate(Population(environment_.problem.config), span, cap)
              : 0;
    }
    double longest = std::min(most_events / std::max(*current.event_rate, current.least_event_rate),
                              encounters_.longest_substep(span.middle()));
    for (const Ageing& ageing : ageings_) longest = std::min(longest, ageing.longest_substep());
    double share = aligned_share(done, longest / span.length * (1 + 1e-9));
    while (!forcing_.resolved_by(start, start + share * span.length)) share /= 2;
    substep(current.population, {start, share * span.length}, stream);
    current.event_rate =
        with_encounters(reactions_.last_per_capita_rate(cap), current.population, cap);
    done += share;
  }
}

void Simulator::step(SimulatorState& current, double length, double end) {
  solver::State& state = current.state;
  const double start = state.time;
  if (others_.empty() && !environment_.problem.system.taxis) {
    advance_individuals(current, {start, length});
    state.time = end;
    return;
  }
  advance_individuals(current, {start, length / 2});
  environment_.set_land(start + length / 2);
  environment_.spread(current.population, state.fields);
  const std::vector<Field> before = current.wanted_step > 0 ? state.fields : std::vector<Field>();
  densities_.integrate_to(state, end);
  if (current.wanted_step > 0) {
    const fem::Discretisation& space = *environment_.problem.space;
    double change = 0;
    for (const std::size_t s : others_) {
      const double size = solver::rms_difference(space, state.fields[s]);
      current.peaks[s] = std::max(current.peaks[s], size);
      change = std::max(change, solver::rms_difference(space, state.fields[s], &before[s]) /
                                    (size + 1e-3 * current.peaks[s] + 1e-290));
    }
    current.wanted_step =
        std::max({std::min(length * usual_change / change, 2 * current.wanted_step), length / 2,
                  shortest_step * environment_.problem.config.time.end});
  }
  environment_.set_densities(state.fields, end - length / 4);
  advance_individuals(current, {start + length / 2, length / 2});
}

/// Used when no individual is left. Undisturbed densities are frozen once no nodal value, at its
/// present rate, would change by ten times the Tolerance in the rest of the run.
void Simulator::step_densities_alone(SimulatorState& current, double stop) {
  solver::State& state = current.state;
  const double start = state.time;
  if (others_.empty() || current.is_at_rest) {
    state.time = stop;
    return;
  }
  environment_.spread(current.population, state.fields);
  const std::vector<Field> before = state.fields;
  densities_.integrate_to(state, stop);
  const scenario::Time& time = environment_.problem.config.time;
  const double allowed = 10 * time.tolerance * (stop - start) / (time.end - start);
  current.is_at_rest =
      std::ranges::all_of(others_,
                          [&](std::size_t s) {
                            return !state.is_faint(s) &&
                                   std::ranges::equal(before[s], state.fields[s],
                                                      [&](double a, double b) {
                                                        return std::abs(a - b) <= allowed * a;
                                                      });
                          }) &&
      is_undisturbed(densities_.problem(), start);
}

void Simulator::advance_to(SimulatorState& current, double stop) {
  const scenario::RunConfig& config = environment_.problem.config;
  const double start = current.state.time;
  const double whole = stop - start;
  const bool is_automatic = current.wanted_step > 0;
  const double longest =
      is_automatic ? config.time.end / fewest_steps : config.time.step.value_or(0);
  const double steps = std::max(1.0, std::ceil(whole / longest - 1e-7));
  for (double done = 0; done < steps;) {
    if (current.population.is_empty() && !may_arrive_) return step_densities_alone(current, stop);
    double share = 1;
    if (is_automatic && !others_.empty()) {
      const double wanted =
          std::min(current.wanted_step, 2 * most_events / current.event_rate.value_or(0));
      share = aligned_share(std::fmod(done, 1),
                            std::max(wanted, shortest_step * config.time.end) * steps / whole);
    }
    done += share;
    step(current, whole / steps * share, done < steps ? start + whole * (done / steps) : stop);
  }
}

solver::State Simulator::deterministic_spin_up(RandomKey random_key, const Observer& observe) {
  const auto show = [&](const solver::State& state) {
    Population population = population_from(state.fields, environment_.problem, random_key);
    if (!may_arrive_) keep_later_catches(state, environment_.problem, population);
    observe(state, population);
  };
  if (!past_states_.empty()) {
    std::for_each(past_states_.begin(), past_states_.end() - 1, show);
    return past_states_.back();
  }
  const scenario::RunConfig& config = environment_.problem.config;
  solver::State state = past_->start();
  const bool is_kept =
      static_cast<double>(solver::nodal_fields(state).size() * state.fields.front().size()) *
          config.chance.from / config.output.every <
      most_kept_values;
  std::vector<solver::State> states;
  for (; state.time < config.chance.from * (1 - 1e-11); past_->step(state)) {
    if (!past_->is_output_time(state.time)) continue;
    show(state);
    if (is_kept) states.push_back(state);
  }
  if (is_kept) states.push_back(state);
  past_states_ = std::move(states);
  return state;
}

void Simulator::apply_events(SimulatorState& current) {
  const scenario::RunConfig& config = problem().config;
  const double time = current.state.time;
  Population& population = current.population;
  take_stock(population, time);
  for (const solver::Event& event : densities_.events_at(time)) {
    const bool are_newcomers = event.kind == solver::Event::Kind::release &&
                               failures_.has_begun(config.releases[event.index].species, time);
    apply(event, problem(), current.random_key, are_newcomers, population);
    if (event.kind != solver::Event::Kind::fraction ||
        config.is_plain(config.controls[event.index]))
      continue;
    RandomStream stream = stream_for(event, current.random_key);
    encounters_.take_fraction(event.index, time, population, stream);
  }
  RandomStream stream(current.random_key, RandomUse::marks, time);
  environment_.marking.draw_sexes_and_ages(population, time, stream);
  take_stock(population, time);
}

SimulatorState Simulator::start(RandomKey random_key, const Observer& observe) {
  const solver::DiscreteProblem& problem = environment_.problem;
  const solver::State first =
      past_ ? deterministic_spin_up(random_key, observe) : densities_.start();
  SimulatorState current{
      random_key, first,
      population_from(past_ ? first.fields : problem.initial, problem, random_key),
      std::vector<double>(problem.config.species())};
  current.population.quota_lead = RandomStream(random_key, RandomUse::events, -1).uniform();
  encounters_.begin(current.population);
  if (past_) {
    draw_composition(first, problem, random_key, current.population);
    current.population.booked_at = first.time;
    // The densities go on without the species of individuals, which their own controls divided.
    for (const std::size_t s : environment_.channels.individuals) {
      if (!solver::Composition::is_divided(first, s)) continue;
      current.state.shares[s].clear();
      current.state.methods[s].clear();
    }
    RandomStream stream(random_key, RandomUse::marks, first.time);
    environment_.marking.draw_sexes_and_ages(current.population, first.time, stream);
  } else {
    apply_events(current);
  }
  if (densities_.is_output_time(first.time)) observe(first, current.population);
  return current;
}

void Simulator::advance(SimulatorState& current, double until, const Observer& observe) {
  const scenario::RunConfig& config = environment_.problem.config;
  solver::State& state = current.state;
  // In a well-mixed domain, the densities ignore Time/Step.
  const bool is_automatic =
      !config.time.step || (densities_.problem().config.is_well_mixed() && !config.chance.step);
  for (bool is_first = true; state.time < until * (1 - 1e-11) && !densities_.has_ended(state);
       is_first = false) {
    const double event = densities_.next_event(state.time);
    double stop = event <= until * (1 + 1e-11) ? event : until;
    if (const double rule = encounters_.next_stop(current.population, state.time);
        rule < stop * (1 - 1e-11))
      stop = rule;
    const bool is_break = state.time == 0 || densities_.is_break(state.time);
    if (is_break) {
      current.event_rate.reset();
      if (is_automatic) current.wanted_step = config.time.end / fewest_steps / 8;
    }
    if (is_break || is_first)
      environment_.set_densities(state.fields, std::midpoint(state.time, stop));
    advance_to(current, stop);
    densities_.apply_events(state);
    apply_events(current);
    if (densities_.is_output_time(state.time)) observe(state, current.population);
  }
}

}  // namespace skerry::stochastic
