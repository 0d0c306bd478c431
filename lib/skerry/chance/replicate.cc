// A step lets the animals live for half its length, then the densities for all of it under the
// animals as they are felt, then the animals again. The animals' halves are divided further, by
// their pace; each part is Strang's, with births and deaths in the middle.
#include <skerry/chance/replicate.h>
#include <numeric>

#include <skerry/chance/densities.h>
#include <skerry/chance/events.h>
#include <skerry/chance/jumps.h>
#include <skerry/solver/totals.h>
#include <skerry/support/stopping.h>

namespace skerry::chance {
namespace {

/// The most events that an animal is to expect in one part of a step.
constexpr double most_events = 0.125;

/// Rates above this, for each step, do not shorten its parts further.
constexpr double highest_pace = 100;

/// With automatic steps: the share by which a density should change in one, and their least number.
constexpr double usual_change = 0.05;
constexpr double fewest_steps = 100;
constexpr double shortest_step = 1e-5;  ///< as a share of the run

/// Of the run before Chance::from, which is the same in every replicate: 160 MB for each thread.
constexpr double most_kept_values = 2e7;

/// The longest power of two that is at most `wanted`, and that `done` is a multiple of. Steps of a
/// few lengths can share their propagators.
double aligned_share(double done, double wanted) {
  double share = 1;
  while ((share > wanted && share > 0x1p-40) || std::fmod(done, share) != 0) share /= 2;
  return share;
}

std::vector<double> with_beginning(std::vector<double> switches,
                                   const scenario::Protocol& protocol) {
  if (protocol.chance.from > 0) switches.push_back(protocol.chance.from);
  return switches;
}

}  // namespace

/// All that one replicate remembers.
struct Replicator::Course {
  Ticket ticket;
  solver::State state;
  Herd herd;
  std::vector<double> peaks;        ///< [species] the largest norm of a density so far
  std::optional<double> pace = {};  ///< empty after a break
  double least_pace = 0;
  double wanted_step = 0;
  bool is_at_rest = false;
};

Replicator::Replicator(const solver::Specification& run,
                       const std::shared_ptr<const solver::Network>& network,
                       const solver::MapVariables& map_variables)
    : world_(run, network, map_variables),
      forcing_(world_.problem, map_variables),
      densities_(holding(run, world_.channels.whole), network, map_variables,
                 with_beginning(forcing_.switches(), run.protocol)),
      walking_(world_),
      life_(world_, map_variables) {
  if (run.protocol.chance.from > 0)
    past_.emplace(run, network, map_variables, with_beginning({}, run.protocol));
  for (std::size_t s = 0; s < run.system.species(); ++s) {
    if (!world_.habitats[s]) {
      others_.push_back(s);
      continue;
    }
    arrivals_.emplace_back(world_, s, map_variables);
    may_arrive_ = may_arrive_ || arrivals_.back().are_possible();
  }
}

void Replicator::substep(Herd& herd, const Span& span, Stream& stream) {
  const Span first{span.start, span.length / 2};
  const Span second{span.middle(), span.length / 2};
  world_.prepare(herd, span);
  for (Arrivals& arrivals : arrivals_) arrivals.add(herd, first, stream);
  if (may_arrive_) world_.choose_bulk(herd, span);
  walking_.advance(herd, first, stream);
  jump(world_, herd, first, stream);
  take_quotas(world_.problem, first, herd, stream);
  life_.advance(herd, span, stream);
  take_quotas(world_.problem, second, herd, stream);
  jump(world_, herd, second, stream);
  walking_.advance(herd, second, stream);
  for (Arrivals& arrivals : arrivals_) arrivals.add(herd, second, stream);
}

void Replicator::live(Course& course, const Span& span) {
  Stream stream(course.ticket, Purpose::living, span.start);
  const double cap = highest_pace / span.length;
  for (double done = 0; done < 1 && (may_arrive_ || !course.herd.is_empty());) {
    stop_if_asked();
    const double start = span.start + done * span.length;
    if (!course.pace || (course.herd.is_empty() && done == 0)) {
      world_.prepare(course.herd, span);
      course.pace = life_.pace(course.herd, span, cap);
      course.least_pace = may_arrive_ ? life_.pace(Herd(world_.problem.protocol), span, cap) : 0;
    }
    double share = aligned_share(
        done, most_events / (std::max(*course.pace, course.least_pace) * span.length));
    while (!forcing_.resolved_by(start, start + share * span.length)) share /= 2;
    substep(course.herd, {start, share * span.length}, stream);
    course.pace = life_.last_pace(cap);
    done += share;
  }
}

void Replicator::step(Course& course, double length, double end) {
  solver::State& state = course.state;
  const double start = state.time;
  if (others_.empty() && !world_.problem.system.taxis) {
    live(course, {start, length});
    state.time = end;
    return;
  }
  live(course, {start, length / 2});
  world_.set_land(start + length / 2);
  world_.spread(course.herd, state.fields);
  const std::vector<Field> before = course.wanted_step > 0 ? state.fields : std::vector<Field>();
  densities_.integrate_to(state, end);
  if (course.wanted_step > 0) {
    const fem::Discretisation& space = *world_.problem.space;
    double change = 0;
    for (const std::size_t s : others_) {
      const double size = solver::rms_difference(space, state.fields[s]);
      course.peaks[s] = std::max(course.peaks[s], size);
      change = std::max(change, solver::rms_difference(space, state.fields[s], &before[s]) /
                                    (size + 1e-3 * course.peaks[s] + 1e-290));
    }
    course.wanted_step = std::max({std::min(length * usual_change / change, 2 * course.wanted_step),
                                   length / 2, shortest_step * world_.problem.protocol.time.end});
  }
  world_.look_at(state.fields, end - length / 4);
  live(course, {start + length / 2, length / 2});
}

/// Densities that nothing disturbs any more are left as they are, once none would change by ten
/// times the Tolerance in the rest of the run, at any node, even if it kept its present rate.
void Replicator::step_densities_alone(Course& course, double stop) {
  solver::State& state = course.state;
  const double start = state.time;
  if (others_.empty() || course.is_at_rest) {
    state.time = stop;
    return;
  }
  world_.spread(course.herd, state.fields);
  const std::vector<Field> before = state.fields;
  densities_.integrate_to(state, stop);
  const scenario::Time& time = world_.problem.protocol.time;
  const double allowed = 10 * time.tolerance * (stop - start) / (time.end - start);
  course.is_at_rest =
      std::ranges::all_of(others_,
                          [&](std::size_t s) {
                            return !state.is_faint(s) &&
                                   std::ranges::equal(before[s], state.fields[s],
                                                      [&](double a, double b) {
                                                        return std::abs(a - b) <= allowed * a;
                                                      });
                          }) &&
      is_undisturbed(densities_, start);
}

void Replicator::cross(Course& course, double stop) {
  const scenario::Protocol& protocol = world_.problem.protocol;
  const double start = course.state.time;
  const double whole = stop - start;
  const bool is_automatic = course.wanted_step > 0;
  const double longest =
      is_automatic ? protocol.time.end / fewest_steps : protocol.time.step.value_or(0);
  const double steps = std::max(1.0, std::ceil(whole / longest - 1e-7));
  for (double done = 0; done < steps;) {
    if (course.herd.is_empty() && !may_arrive_) return step_densities_alone(course, stop);
    double share = 1;
    if (is_automatic && !others_.empty()) {
      const double wanted = std::min(course.wanted_step, 2 * most_events / course.pace.value_or(0));
      share = aligned_share(std::fmod(done, 1),
                            std::max(wanted, shortest_step * protocol.time.end) * steps / whole);
    }
    done += share;
    step(course, whole / steps * share, done < steps ? start + whole * (done / steps) : stop);
  }
}

solver::State Replicator::live_the_past(Ticket ticket, const Observer& observe) {
  const auto show = [&](const solver::State& state) {
    observe(state, herd_from(state.fields, world_.problem, ticket));
  };
  if (!past_states_.empty()) {
    std::for_each(past_states_.begin(), past_states_.end() - 1, show);
    return past_states_.back();
  }
  const scenario::Protocol& protocol = world_.problem.protocol;
  solver::State state = past_->start();
  const bool is_kept =
      static_cast<double>(solver::nodal_fields(state).size() * state.fields.front().size()) *
          protocol.chance.from / protocol.output.every <
      most_kept_values;
  std::vector<solver::State> states;
  for (; state.time < protocol.chance.from * (1 - 1e-11); past_->step(state)) {
    if (!past_->is_output_time(state.time)) continue;
    show(state);
    if (is_kept) states.push_back(state);
  }
  if (is_kept) states.push_back(state);
  past_states_ = std::move(states);
  return state;
}

void Replicator::run(Ticket ticket, const Observer& observe) {
  const scenario::Protocol& protocol = world_.problem.protocol;
  const solver::State first = past_ ? live_the_past(ticket, observe) : densities_.start();
  Course course{ticket, first,
                herd_from(past_ ? first.fields : world_.problem.initial, world_.problem, ticket),
                std::vector<double>(protocol.species())};
  course.herd.quota_lead = Stream(ticket, Purpose::events, -1).uniform();
  solver::State& state = course.state;
  // On a point, Time/Step means nothing to the densities.
  const bool is_automatic =
      !protocol.time.step || (protocol.is_well_mixed() && !protocol.chance.step);
  while (true) {
    for (const solver::Event& event : densities_.events_at(state.time)) {
      if (!past_ || state.time > first.time) apply(event, world_.problem, ticket, course.herd);
    }
    if (densities_.is_output_time(state.time)) observe(state, course.herd);
    if (densities_.has_ended(state)) return;
    const double stop = densities_.next_event(state.time);
    if (state.time == 0 || densities_.is_break(state.time)) {
      course.pace.reset();
      if (is_automatic) course.wanted_step = protocol.time.end / fewest_steps / 8;
      world_.look_at(state.fields, std::midpoint(state.time, stop));
    }
    cross(course, stop);
    densities_.apply_events(state);
  }
}

}  // namespace skerry::chance
