#include "stochastic/campaign/encounters.h"

#include "solver/campaign/exposure.h"
#include "support/stopping.h"

#include <queue>

namespace skerry::stochastic {
namespace {

using Kind = scenario::Control::Kind;

/// A crowd that expects more meetings than this in a span has them drawn together.
constexpr double most_single_meetings = 100;

}  // namespace

Encounters::Encounters(const Environment& environment, const solver::MapVariables& map_variables)
    : environment_(environment),
      config_(environment.problem.config),
      marking_(environment.marking),
      rates_(environment.problem, map_variables),
      responses_(config_.controls.size()),
      active_(config_.species()) {
  for (std::size_t c = 0; c < config_.controls.size(); ++c) {
    const scenario::Control& control = config_.controls[c];
    if (config_.is_plain(control) || !config_.chance.has_individuals(control.species)) continue;
    controls_.push_back(c);
    if (control.kind == Kind::traps) networks_.try_emplace(c, environment.problem, c);
    if (control.member > 0) continue;
    if (control.doses < HUGE_VAL) pools_.try_emplace(c, environment.problem, c);
    if (control.until) deadlines_.try_emplace(c, control, config_.time.end);
    for (std::size_t other = 0; other < responses_.size() && control.response; ++other) {
      if (config_.controls[other].name == control.response->after.value)
        responses_[other].push_back(c);
    }
  }
}

void Encounters::begin(Population& population) const {
  if (controls_.empty()) return;
  population.traps.resize(config_.controls.size());
  population.doses.resize(config_.controls.size());
  population.stops.assign(config_.controls.size(), HUGE_VAL);
  for (const std::size_t c : controls_) {
    const scenario::Control& control = config_.controls[c];
    if (control.member == 0 && (control.can_close() || control.response))
      population.traps[c].resize(control.traps.size());
  }
  for (const auto& [c, pools] : pools_) population.doses[c] = pools.sown();
  for (const auto& [c, deadline] : deadlines_) population.stops[c] = deadline.with_no_catch();
}

double Encounters::next_stop(const Population& population, double time) const {
  double next = HUGE_VAL;
  for (const auto& entry : deadlines_) {
    const double stop = population.stops[entry.first];
    if (stop > time * (1 + 1e-11) && stop < config_.controls[entry.first].period.to)
      next = std::min(next, stop);
  }
  return next;
}

double Encounters::longest_substep(double time) const {
  double longest = HUGE_VAL;
  for (const std::size_t c : controls_) {
    const scenario::Control& control = config_.controls[c];
    if (control.kind == Kind::fraction || !control.period.contains(time)) continue;
    for (const std::size_t response : responses_[c])
      longest = std::min(longest,
                         std::max(config_.controls[response].response->delay, control.night / 8));
  }
  return longest;
}

void Encounters::prepare(const Population& population, const Span& span) {
  for (std::vector<Active>& list : active_) list.clear();
  for (const std::size_t c : controls_) {
    const scenario::Control& control = config_.controls[c];
    if (!control.period.contains(span.middle()) ||
        span.middle() > population.stops[config_.lead_of(c)])
      continue;
    if (control.kind == Kind::rate) active_[control.species].push_back({c, &rates_.rates(c, span)});
    if (control.kind == Kind::traps && networks_.at(c).prepare(population, span))
      active_[control.species].push_back({c, &networks_.at(c).rates()});
  }
}

double Encounters::rate_of(const Active& active, int node, const Marks& marks) const {
  return std::min((*active.rates)[node], instant_rate) *
         marking_.catchability(active.control, marks) * marking_.cover(active.control, node, marks);
}

double Encounters::rate(std::size_t species, int node, Marks& marks, RandomStream& stream) const {
  double sum = 0;
  for (const Active& active : active_[species]) {
    if ((*active.rates)[node] == 0) continue;
    marking_.draw_for(active.control, node, marks, stream);
    sum += rate_of(active, node, marks);
  }
  return sum;
}

double Encounters::mean_rate(const Population& population, double cap) const {
  double highest = 0;
  for (std::size_t s = 0; s < active_.size(); ++s) {
    if (active_[s].empty() || population.node_counts[s].empty()) continue;
    double sum = 0;
    for (const auto& [node, count, marks] : population.node_counts[s]) {
      for (const Active& active : active_[s])
        sum += count * std::min(rate_of(active, node, marks), cap);
    }
    highest = std::max(highest, sum / count_of(population.node_counts[s]));
  }
  return highest;
}

bool Encounters::has_limits(std::size_t control) const {
  const scenario::Control& own = config_.controls[control];
  return own.can_close() || own.doses < HUGE_VAL || own.response.has_value();
}

void Encounters::book(std::size_t control, std::size_t trap, int node, double animals, double time,
                      Population& population) {
  if (animals == 0) return;
  const scenario::Control& own = config_.controls[control];
  const std::size_t lead = config_.lead_of(control);
  (own.removes ? population.removed : population.found)[control] += animals;
  if (own.removes) population.note_loss(own.species, time, node);
  if (own.kind == Kind::traps) population.caught[control][trap] += animals;
  if (own.can_close()) population.traps[lead][trap].held += animals;
  if (own.until)
    population.stops[lead] =
        std::max(population.stops[lead], deadlines_.at(lead).after_catch(time, trap));
  if (responses_[control].empty()) return;
  // A catch is known only when its trap is checked.
  const double known =
      own.check_interval > 0 ? networks_.at(control).next_check(trap, time, population) : time;
  for (const std::size_t response : responses_[control])
    networks_.at(response).respond(node, known, time, population);
}

bool Encounters::meet(std::size_t species, int node, Marks& marks, double time,
                      Population& population, RandomStream& stream) {
  const std::vector<Active>& list = active_[species];
  const auto weight = [&](std::size_t k) { return rate_of(list[k], node, marks); };
  const std::size_t c =
      list[list.size() == 1
               ? 0
               : pick(list.size(), stream.uniform() * rate(species, node, marks, stream), weight)]
          .control;
  const scenario::Control& control = config_.controls[c];
  std::size_t trap = 0;
  if (control.kind == Kind::traps) {
    const TrapNetwork& network = networks_.at(c);
    network.choose(node, 1, stream, [&](std::size_t chosen, double /*animals*/) { trap = chosen; });
    if (!network.is_open(trap, time, population, stream)) return false;
  }
  if (const std::size_t lead = config_.lead_of(c);
      control.doses < HUGE_VAL &&
      !pools_.at(lead).eat(node, solver::undecayed(control, time), population.doses[lead], stream))
    return false;
  if (const double success = solver::success_of(control, config_);
      success < 1 && stream.uniform() > success) {
    marking_.make_shy(c, marks);
    return false;
  }
  book(c, trap, node, 1, time, population);
  return control.removes;
}

double Encounters::take(std::size_t control, std::size_t entry, double met, Population& population,
                        RandomStream& stream) const {
  const scenario::Control& own = config_.controls[control];
  if (!own.removes || met == 0) return met;
  NodeCounts& node_counts = population.node_counts[own.species];
  node_counts[entry].count -= met;
  NodeCount shy = node_counts[entry];
  shy.count = stream.binomial(met, 1 - solver::success_of(own, config_));
  if (shy.count == 0) return met;
  marking_.make_shy(control, shy.marks);
  node_counts.push_back(shy);
  return met - shy.count;
}

void Encounters::meet_at_once(std::size_t species, std::size_t entry, const Span& span,
                              Population& population, RandomStream& stream) {
  const NodeCount crowd = population.node_counts[species][entry];
  const std::vector<Active>& list = active_[species];
  const auto removal_rate = [&](std::size_t k) {
    return config_.controls[list[k].control].removes ? rate_of(list[k], crowd.node, crowd.marks)
                                                     : 0;
  };
  double exposure = 1e-300;
  for (std::size_t k = 0; k < list.size(); ++k) exposure += removal_rate(k) * span.length;
  const double chance = -std::expm1(-exposure);
  const auto settle = [&](std::size_t k, double met) {
    const std::size_t c = list[k].control;
    const double taken = take(c, entry, met, population, stream);
    // The latest of that many times, each of which is exponential and cut off at the span's end.
    const double latest = std::exp(-stream.exponential() / taken);
    const double time = span.start - span.length * std::log1p(-chance * latest) / exposure;
    if (config_.controls[c].kind != Kind::traps)
      return book(c, 0, crowd.node, taken, time, population);
    networks_.at(c).choose(crowd.node, taken, stream, [&](std::size_t trap, double animals) {
      book(c, trap, crowd.node, animals, time, population);
    });
  };
  share_out(stream.binomial(crowd.count, chance), list.size(), removal_rate, Spread::independent,
            stream, settle);
  for (std::size_t k = 0; k < list.size(); ++k) {
    if (!config_.controls[list[k].control].removes)
      settle(k, stream.poisson(crowd.count * rate_of(list[k], crowd.node, crowd.marks) *
                               span.length * chance / exposure));
  }
}

void Encounters::meet_crowds(Population& population, const Span& span, RandomStream& stream) {
  using Meeting = std::tuple<double, std::size_t, std::size_t>;  // the time, species and entry
  std::priority_queue<Meeting, std::vector<Meeting>, std::greater<>> meetings;
  const auto rate_of_entry = [&](std::size_t s, std::size_t entry) {
    auto& [node, count, marks] = population.node_counts[s][entry];
    return count * rate(s, node, marks, stream);
  };
  const auto schedule = [&](std::size_t s, std::size_t entry, double now) {
    const double time = now + stream.exponential() / rate_of_entry(s, entry);
    if (time < span.start + span.length) meetings.emplace(time, s, entry);
  };
  model::SpeciesList crowded;
  for (std::size_t s = 0; s < active_.size(); ++s) {
    if (!act_on(s) || std::ranges::count(environment_.habitats[s]->bulk, 1) == 0) continue;
    crowded.push_back(s);
    NodeCounts& node_counts = population.node_counts[s];
    for (const Active& active : active_[s]) marking_.draw_for(active.control, node_counts, stream);
    const bool is_limited = std::ranges::any_of(
        active_[s], [&](const Active& active) { return has_limits(active.control); });
    for (std::size_t entry = 0, count = node_counts.size(); entry < count; ++entry) {
      if (!environment_.habitats[s]->is_in_bulk(node_counts[entry].node)) continue;
      const double expected = rate_of_entry(s, entry) * span.length;
      if (is_limited) require_few_enough(std::min(expected, node_counts[entry].count), config_, s);
      if (is_limited || expected <= most_single_meetings) {
        schedule(s, entry, span.start);
      } else {
        meet_at_once(s, entry, span, population, stream);
      }
    }
  }
  while (!meetings.empty()) {
    stop_if_asked();
    const auto [time, s, entry] = meetings.top();
    meetings.pop();
    NodeCounts& node_counts = population.node_counts[s];
    NodeCount one{node_counts[entry].node, 1, node_counts[entry].marks};
    const bool is_removed = meet(s, one.node, one.marks, time, population, stream);
    const bool is_shy = one.marks != node_counts[entry].marks;
    if (is_removed || is_shy) --node_counts[entry].count;
    schedule(s, entry, time);
    if (!is_shy) continue;
    node_counts.push_back(one);
    schedule(s, node_counts.size() - 1, time);
  }
  for (const std::size_t s : crowded) regroup(population.node_counts[s]);
}

void Encounters::take_fraction(std::size_t control, double time, Population& population,
                               RandomStream& stream) {
  NodeCounts& node_counts = population.node_counts[config_.controls[control].species];
  if (node_counts.empty() || time > population.stops[config_.lead_of(control)] * (1 + 1e-11))
    return;
  const auto [hazards, reached] = rates_.pulse(control, time);
  marking_.draw_for(control, node_counts, stream);
  for (std::size_t entry = 0, count = node_counts.size(); entry < count; ++entry) {
    const NodeCount own = node_counts[entry];
    const double chance =
        -reached[own.node] * std::expm1(-rate_of({control, &hazards}, own.node, own.marks));
    book(control, 0, own.node,
         take(control, entry, stream.binomial(own.count, chance), population, stream), time,
         population);
  }
  regroup(node_counts);
}

}  // namespace skerry::stochastic
