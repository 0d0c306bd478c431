#include "solver/evolution.h"

#include "solver/point/well_mixed.h"
#include "solver/recording.h"
#include "solver/stepping/splitting.h"
#include "solver/totals.h"
#include "support/ensure.h"
#include "support/stopping.h"

#include <set>
#include "solver/costs.h"
#include "solver/impulses.h"

namespace skerry::solver {

double removed_of(const State& state, const scenario::RunConfig& config, std::size_t species) {
  double removed = 0;
  for (std::size_t c = 0; c < state.removed.size(); ++c)
    removed += config.controls[c].species == species ? state.removed[c] : 0;
  return removed;
}

double over_shores(const std::vector<double>& by_shore, const scenario::RunConfig& config,
                   std::size_t species) {
  double sum = 0;
  for (std::size_t k = 0; k < by_shore.size(); ++k)
    sum += config.shores[k].species == species ? by_shore[k] : 0;
  return sum;
}

double lost_of(const State& state, const scenario::RunConfig& config, std::size_t species) {
  double lost = over_shores(state.lost, config, species);
  for (std::size_t k = 0; k < state.drowned.size(); ++k)
    lost += config.jumps[k].species == species ? state.drowned[k] : 0;
  return lost;
}

Evolution::Evolution(ModelInstance instance, std::shared_ptr<const DiscreteSpace> discrete_space,
                     const MapVariables& map_variables, std::vector<double> switches)
    : problem_(std::make_unique<DiscreteProblem>(std::move(instance), std::move(discrete_space),
                                                 map_variables)),
      forcing_(std::make_unique<Forcing>(*problem_, map_variables)),
      stopping_rules_(problem_->config),
      fractions_(std::make_unique<Removals>(*problem_, map_variables)) {
  switches.insert(switches.end(), forcing_->switches().begin(), forcing_->switches().end());
  events_ = schedule(problem_->config, switches);
  integrator_ = (problem_->config.is_well_mixed() ? well_mixed_integrator : splitting_integrator)(
      *problem_, *forcing_, map_variables);
}

State Evolution::start() const {
  State state = before_events();
  apply_events(state);
  return state;
}

State Evolution::before_events() const {
  State state;
  state.fields = problem_->initial;
  const Field empty(state.fields.front().size());
  for (const AgeStructure& ages : problem_->ages) {
    state.cohorts.emplace_back(ages.cohorts(), empty);
    ages.share_out(state, ages.at(0));
  }
  for (const scenario::Jump& jump : problem_->config.jumps)
    state.take_offs.emplace_back(problem_->system.mobility_bands[jump.species].size(), empty);
  state.drowned = state.last_take_offs = std::vector<double>(state.take_offs.size());
  state.crossings.resize(state.take_offs.size());
  state.released.resize(problem_->system.species());
  for (const auto& by_zone :
       zone_totals(*problem_->space, std::span(state.fields).first(state.released.size())))
    state.initial.push_back(by_zone.back().sum);
  state.removed = state.found = std::vector<double>(problem_->config.controls.size());
  for (const scenario::Control& control : problem_->config.controls) {
    const bool is_lead = control.member == 0;
    if (is_lead && control.doses < HUGE_VAL)
      state.baits[state.caught.size()] = Field(empty.size(), 1);
    if (!problem_->config.has_plain_controls())
      state.loads.emplace_back(is_lead && control.can_close() ? control.traps.size() : 0);
    state.caught.emplace_back(control.traps.size());
  }
  stopping_rules_.update(state);
  state.arrived = state.lost = std::vector<double>(problem_->config.shores.size());
  return state;
}

void Evolution::take_stock(State& state) const {
  stopping_rules_.update(state);
  book_animals(problem_->config, state.removed, state.time, state.booked, state.booked_at,
               state.used);
}

void Evolution::step_towards(State& state, double stop) {
  stopping_rules_.update(state);  // a resumed run may have a later End
  const double next_stop = stopping_rules_.next_stop(state);
  integrator_->step_towards(state, next_stop < stop * (1 - 1e-11) ? next_stop : stop);
  take_stock(state);
}

void Evolution::step(State& state, double limit, bool exactly) {
  stop_if_asked();
  ensure(state.fields.size() == problem_->initial.size() &&
             state.fields.front().size() == problem_->initial.front().size(),
         "a state is stepped on its own mesh");
  const auto next = first_after(state.time);
  const double before = state.time;
  // If `limit` fell just short of an event, the next step would have almost no length.
  const bool is_event = next != events_.end() && next->time <= limit * (1 + (exactly ? 0 : 1e-11));
  step_towards(state, is_event ? next->time : limit);
  if (state.time > before) apply_events(state);
}

void Evolution::integrate_to(State& state, double stop, const std::function<void()>& after_step) {
  while (state.time < stop) {
    stop_if_asked();
    step_towards(state, stop);
    if (after_step) after_step();
  }
}

void Evolution::follow(State& state, const State& leader) {
  if (state.time == leader.time) return;
  stop_if_asked();
  integrator_->follow(state, leader);
  apply_events(state);
}

/// Tries the last event found and its successor first. In a well-mixed domain, a binary search at
/// every step would add a tenth to the run time.
std::vector<Event>::const_iterator Evolution::first_after(double time) const {
  auto found = events_.begin() + static_cast<std::ptrdiff_t>(std::min(last_found_, events_.size()));
  if (found != events_.end() && found->time <= time) ++found;
  if ((found != events_.end() && found->time <= time) ||
      (found != events_.begin() && found[-1].time > time))
    found = std::ranges::upper_bound(events_, time, {}, &Event::time);
  last_found_ = found - events_.begin();
  return found;
}

std::span<const Event> Evolution::events_at(double time) const {
  const auto last = first_after(time);
  auto first = last;
  while (first != events_.begin() && first[-1].time == time) --first;
  return {first, last};
}

void Evolution::skip_outputs() {
  std::erase_if(events_, [&](const Event& event) {
    return event.kind == Event::Kind::output && event.time < problem_->config.time.end;
  });
}

void Evolution::skip_known_catches() {
  std::erase_if(events_, [](const Event& event) { return event.kind == Event::Kind::known_catch; });
}

double Evolution::next_output(double time) const {
  const auto later = first_after(time);
  const auto next = std::ranges::find(later, events_.end(), Event::Kind::output, &Event::kind);
  return next != events_.end() ? next->time : problem_->config.time.end;
}

bool Evolution::has_same_past(const Evolution& other, double time) const {
  const auto past = [&](const Evolution& evolution) {
    std::set<std::tuple<Event::Kind, std::size_t, std::size_t>> begun;
    for (const Event& event : evolution.events_) {
      if (event.time <= time &&
          (event.kind == Event::Kind::fraction || impulse_of(event, *evolution.problem_)))
        begun.emplace(event.kind, event.index, event.item);
    }
    return begun;
  };
  return past(*this) == past(other);
}

bool Evolution::is_output_time(double time) const {
  return std::ranges::count(events_at(time), Event::Kind::output, &Event::kind) > 0;
}

bool Evolution::is_break(double time) const {
  return std::ranges::any_of(events_at(time), [](const Event& event) {
    return event.kind != Event::Kind::output && event.kind != Event::Kind::new_cohort &&
           event.kind != Event::Kind::step_end;
  });
}

void Evolution::apply(const Event& event, State& state) const {
  if (event.kind == Event::Kind::new_cohort) problem_->ages[event.index].begin_cohort(state);
  if (event.kind == Event::Kind::known_total)
    return scale_species(problem_->config.known_totals[event.index].species,
                         factor_of_known_total(event, *problem_, state.fields), *problem_, state);
  const std::optional<Impulse> impulse = impulse_of(event, *problem_);
  if (!impulse && event.kind == Event::Kind::fraction)
    fractions_->take_fraction(event.index, state);
  if (!impulse) return;
  const AgeStructure* const ages = problem_->ages_of(impulse->species);
  Field& density = state.fields[impulse->species];
  if (impulse->control) {
    double taken = remove_animals(*impulse, *problem_->space, density);
    if (const std::optional<Impulse> rest = remainder_of(*impulse, taken, *problem_->space))
      taken += remove_animals(*rest, *problem_->space, density);
    state.removed[*impulse->control] += taken;
    if (ages != nullptr) ages->share_out(state, ages->at(state.time));
    return;
  }
  state.released[impulse->species] += impulse->added;
  if (ages != nullptr) return ages->release(state, impulse->added, impulse->age, impulse->nodes);
  const Field before = Composition::is_divided(state, impulse->species) ? density : Field();
  for (const auto& [node, weight] : impulse->nodes)
    density[node] += impulse->added * weight / problem_->space->mass[node];
  if (!before.empty()) problem_->composition.admit(state, impulse->species, before);
}

void Evolution::apply_events(State& state) const {
  Recording* const recording = integrator_->recording;
  state.is_at_break = is_break(state.time);
  state.totals_before_culls.clear();
  problem_->composition.open(state);
  for (const Event& event : events_at(state.time)) {
    if (event.kind >= Event::Kind::output) continue;
    if ((event.kind == Event::Kind::fraction || event.kind == Event::Kind::known_catch) &&
        state.steps > 0 && state.totals_before_culls.empty()) {
      for (const auto& by_zone :
           zone_totals(*problem_->space, std::span(state.fields).first(state.released.size())))
        std::ranges::transform(by_zone, std::back_inserter(state.totals_before_culls), &Total::sum);
    }
    apply(event, state);
    if (recording == nullptr) continue;
    if (event.kind == Event::Kind::observation && recording->observe)
      recording->observe(event.index, state);
    recording->add({StageKind::event, {state.time, 0}, false, event}, state);
  }
  problem_->composition.close(state);
  take_stock(state);
}

}  // namespace skerry::solver
