#include "stochastic/campaign/trap_network.h"

#include "solver/campaign/removals.h"
#include "solver/costs.h"
#include "solver/traps/sessions.h"

namespace skerry::stochastic {

TrapNetwork::TrapNetwork(const solver::DiscreteProblem& problem, std::size_t control)
    : problem_(problem),
      index_(control),
      control_(problem.config.controls[control]),
      first_(problem.space->owned + 1),
      switches_(solver::trap_switches(control_, problem.config.time.end)) {
  std::ranges::sort(switches_);
  const std::vector<mesh::NodeWeights>& supports = problem.supports.traps[control];
  for (const mesh::NodeWeights& support : supports) {
    for (const auto& entry : support) ++first_[entry.first + 1];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  reaches_.resize(first_.back());
  std::vector<std::size_t> next = first_;
  for (std::size_t k = 0; k < supports.size(); ++k) {
    for (const auto& [node, area] : supports[k])
      reaches_[next[node]++] = {k, area / problem.space->mass[node]};
  }
}

bool TrapNetwork::prepare(const Population& population, const solver::Span& span) {
  const std::ptrdiff_t interval =
      std::ranges::upper_bound(switches_, span.middle()) - switches_.begin();
  if (std::exchange(interval_, interval) == interval && !control_.response) return is_any_set_;
  std::vector<double> efforts(control_.traps.size());
  for (std::size_t k = 0; k < efforts.size(); ++k) {
    if (!control_.response) {
      efforts[k] = solver::Sessions(control_, control_.traps[k]).effort_at(span.middle());
    } else if (const auto [from, to] = population.traps[problem_.config.lead_of(index_)][k].set;
               from < span.start + span.length && to > span.start) {
      efforts[k] = control_.catchability_at(span.middle()) / control_.night;
    }
  }
  if (efforts == efforts_) return is_any_set_;
  efforts_ = std::move(efforts);
  is_any_set_ = std::ranges::max(efforts_) > 0;
  rates_.assign(problem_.space->owned, 0);
  solver::add_trap_hazards(problem_, index_, efforts_, {}, rates_);
  return is_any_set_;
}

void TrapNetwork::choose(int node, double animals, RandomStream& stream,
                         const std::function<void(std::size_t, double)>& give) const {
  const auto near = std::span(reaches_).subspan(first_[node], first_[node + 1] - first_[node]);
  const auto weight = [&](std::size_t k) { return efforts_[near[k].trap] * near[k].rate; };
  if (animals == 1)
    return give(near[pick(near.size(), stream.uniform() * rates_[node], weight)].trap, 1);
  share_out(animals, near.size(), weight, Spread::independent, stream,
            [&](std::size_t k, double count) { give(near[k].trap, count); });
}

scenario::Period TrapNetwork::between_checks(std::size_t trap, const TrapState& state,
                                             double time) const {
  if (!control_.response)
    return solver::Sessions(control_, control_.traps[trap]).between_checks(time);
  const double interval = control_.check_interval;
  if (interval == 0) return {state.set.from, HUGE_VAL};
  const double last = state.set.from + interval * std::floor((time - state.set.from) / interval);
  return {last, last + interval};
}

bool TrapNetwork::is_open(std::size_t trap, double time, Population& population,
                          RandomStream& stream) const {
  if (!control_.can_close() && !control_.response) return true;
  TrapState& state = population.traps[problem_.config.lead_of(index_)][trap];
  if (control_.response && !state.set.contains(time)) return false;
  if (time >= state.next_check) {
    const auto [last, next] = between_checks(trap, state, time);
    state.next_check = next;
    state.held = 0;
    state.closed_at =
        control_.bycatch > 0
            ? last + stream.exponential() /
                         solver::Sessions(control_, control_.traps[trap]).bycatch_rate()
            : HUGE_VAL;
  }
  return state.held < control_.capacity && time < state.closed_at;
}

double TrapNetwork::next_check(std::size_t trap, double time, const Population& population) const {
  const std::vector<TrapState>& states = population.traps[problem_.config.lead_of(index_)];
  return between_checks(trap, states.empty() ? TrapState() : states[trap], time).to;
}

void TrapNetwork::respond(int node, double known, double time, Population& population) {
  const scenario::RunConfig& config = problem_.config;
  const auto [near, is_new] = within_radius_.try_emplace(node);
  for (std::size_t k = 0; is_new && k < control_.traps.size(); ++k) {
    if (distance(problem_.supports.trap_places.at(index_)[k], problem_.space->part.nodes[node]) <=
        control_.response->radius)
      near->second.push_back(k);
  }
  const double start = known + control_.response->delay;
  if (!control_.period.contains(start)) return;
  for (const std::size_t k : near->second) {
    TrapState& state = population.traps[index_][k];
    const double end = std::min(
        {start + *control_.traps[k].nights * control_.night, control_.period.to, config.time.end});
    if (end <= std::max(start, state.set.to)) continue;
    // A trap that is still set, or is about to be, stays out for longer.
    if (state.set.to <= time) state = {.set = {start, start}};
    const auto checks = [&] {
      return control_.check_interval > 0
                 ? std::ceil((state.set.to - state.set.from) / control_.check_interval - 1e-9)
                 : 0;
    };
    const double earlier_checks = checks();
    const scenario::Period added{std::exchange(state.set.to, end), end};
    solver::book_usage(config, index_, scenario::Item::night,
                       (added.to - added.from) / control_.night, added, population.used);
    solver::book_usage(config, index_, scenario::Item::check, checks() - earlier_checks, added,
                       population.used);
  }
}

}  // namespace skerry::stochastic
