#include "stochastic/reaction_step.h"

#include <numeric>

namespace skerry::stochastic {
namespace {

/// The budget of rate evaluations in a span for Gillespie's algorithm: one per spot and event.
constexpr double most_evaluations = 256;

/// With frozen rates, a spot's events are drawn singly if at most this many are expected.
constexpr double most_single_events = 8;

/// The number of nodes at which the event rate of a new arrival is sampled.
constexpr std::size_t sampled_nodes = 15;

}  // namespace

ReactionStep::ReactionStep(Environment& environment, const solver::MapVariables& map_variables)
    : environment_(environment),
      kinds_(environment.channels.individuals.size()),
      responds_(kinds_) {
  const Channels& channels = environment.channels;
  for (std::size_t kind = 0; kind < kinds_; ++kind) {
    const std::size_t s = channels.individuals[kind];
    interacts_ = interacts_ || channels.reads(s);
    std::vector<std::vector<Expression>> outputs(environment.problem.system.zones.size());
    for (std::size_t z = 0; z < outputs.size(); ++z) {
      for (const Channel& channel : channels.of[s]) {
        const Expression rate = channel.rates[z];
        responds_[kind] = responds_[kind] || rate.depends(formula::on_state);
        outputs[z].push_back(rate.depends(formula::on_state) ? rate : rate.constant(0));
      }
      outputs[z].push_back(channels.stiffness[s][z]);
    }
    programs_.emplace_back(outputs, channels.inputs, environment.problem, map_variables);
    for (std::size_t k = 0; k <= channels.of[s].size(); ++k) {
      const Channel& channel = environment.habitats[s]->hazards.channel(k);
      channels_.push_back({kind, k, channel.ends, {}});
      if (channel.adds)
        channels_.back().adds =
            std::ranges::find(channels.individuals, *channel.adds) - channels.individuals.begin();
    }
  }
}

void ReactionStep::gather(const Population& population) {
  nodes_.clear();
  for (const std::size_t s : environment_.channels.individuals) {
    const auto middle = std::ssize(nodes_);
    for (const NodeCount& node_count : population.node_counts[s]) nodes_.push_back(node_count.node);
    std::inplace_merge(nodes_.begin(), nodes_.begin() + middle, nodes_.end());
  }
  nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());
  counts_.assign(nodes_.size() * kinds_, 0);
  members_.resize(std::max(members_.size(), counts_.size()));
  for (std::size_t k = 0; k < counts_.size(); ++k) members_[k].clear();
  for (std::size_t kind = 0; kind < kinds_; ++kind) {
    std::size_t spot = 0;
    for (const NodeCount& entry : population.node_counts[environment_.channels.individuals[kind]]) {
      while (nodes_[spot] != entry.node) ++spot;
      counts_[spot * kinds_ + kind] += entry.count;
      members_[spot * kinds_ + kind].push_back(entry);
    }
  }
}

void ReactionStep::scatter(Population& population) const {
  for (std::size_t kind = 0; kind < kinds_; ++kind) {
    const std::size_t s = environment_.channels.individuals[kind];
    population.node_counts[s].clear();
    for (std::size_t spot = 0; spot < nodes_.size(); ++spot) {
      const double count = counts_[spot * kinds_ + kind];
      if (!(count < 1e290))
        throw std::overflow_error(environment_.problem.config.model().species[s].name +
                                  " grows without bound. Give its rate a term that limits it.");
      for (const NodeCount& entry : members_[spot * kinds_ + kind]) {
        if (entry.count > 0) population.node_counts[s].push_back(entry);
      }
    }
  }
}

void ReactionStep::set_time(const Span& span) {
  for (NodeProgram& program : programs_) program.set_time(span.middle(), span.length);
}

void ReactionStep::fill_inputs(const std::vector<double>& counts) {
  const Channels& channels = environment_.channels;
  const std::size_t width = channels.inputs.size();
  inputs_.assign(nodes_.size() * width, 0);
  for (std::size_t s = 0, kind = 0; s + 1 < width; ++s) {
    if (!environment_.habitats[s]) {
      for (std::size_t spot = 0; spot < nodes_.size(); ++spot)
        inputs_[spot * width + s] = environment_.seen[s][nodes_[spot]];
      continue;
    }
    if (std::optional<KernelDensity>& kernel_density =
            environment_.habitats[s]->habitat_operator.kernel_density;
        kernel_density && channels.reads(s)) {
      node_counts_.resize(nodes_.size());
      for (std::size_t spot = 0; spot < nodes_.size(); ++spot)
        node_counts_[spot] = {nodes_[spot], counts[spot * kinds_ + kind]};
      kernel_density->set(node_counts_);
      for (std::size_t spot = 0; spot < nodes_.size(); ++spot)
        inputs_[spot * width + s] = kernel_density->at(nodes_[spot]);
    }
    ++kind;
  }
}

void ReactionStep::find_rates(const std::vector<double>& counts) {
  const Channels& channels = environment_.channels;
  const std::size_t width = channels.inputs.size();
  rates_.resize(nodes_.size() * channels_.size());
  event_rates_.resize(counts_.size());
  if (std::ranges::count(responds_, true) > 0) fill_inputs(counts);
  for (std::size_t kind = 0, first = 0; kind < kinds_; ++kind) {
    const std::size_t s = channels.individuals[kind];
    const Habitat& habitat = *environment_.habitats[s];
    const std::size_t ways = habitat.hazards.rates.size();
    if (responds_[kind]) {
      std::vector<double> kernel_density = inputs_;
      for (std::size_t spot = 0;
           spot < nodes_.size() && habitat.habitat_operator.kernel_density && channels.reads(s);
           ++spot) {
        const std::size_t k = spot * kinds_ + kind;
        const double own = habitat.habitat_operator.kernel_density->own(spot);
        const double others =
            kernel_density[spot * width + s] - (counts_[k] > 0 ? own * counts[k] / counts_[k] : 0);
        kernel_density[spot * width + s] = others > 1e-9 * own ? others : no_others;
        kernel_density[spot * width + width - 1] = kernel_density[spot * width + s] + own;
      }
      programs_[kind].evaluate(nodes_, kernel_density, results_);
    } else {
      results_.assign(nodes_.size() * ways, 0);
    }
    for (std::size_t spot = 0; spot < nodes_.size(); ++spot) {
      const int node = nodes_[spot];
      const bool is_in_bulk = habitat.is_in_bulk(node);
      double all = habitat.hazards.total[node];
      for (std::size_t k = 0; k < ways; ++k) {
        const double rate =
            k + 1 < ways ? checked_rate(results_[spot * ways + k], environment_.problem.config, s)
                         : 0;
        all += rate;
        rates_[spot * channels_.size() + first + k] =
            rate + (is_in_bulk ? habitat.hazards.rates[k][node] : 0);
      }
      event_rates_[spot * kinds_ + kind] = std::fmax(all, results_[spot * ways + ways - 1]);
    }
    first += ways;
  }
}

double ReactionStep::actors(const NodeCount& entry, const Event& way) const {
  const std::size_t s = environment_.channels.individuals[way.actor];
  return way.ends || environment_.can_give_birth(s, entry.node, entry.marks) ? entry.count : 0;
}

double ReactionStep::actors(std::size_t spot, const Event& way) const {
  if (way.ends || !environment_.marking.has_sexes()) return counts_[spot * kinds_ + way.actor];
  double sum = 0;
  for (const NodeCount& entry : members_[spot * kinds_ + way.actor]) sum += actors(entry, way);
  return sum;
}

double ReactionStep::event_rate(std::size_t spot) const {
  double sum = 0;
  for (std::size_t w = 0; w < channels_.size(); ++w)
    sum += rates_[spot * channels_.size() + w] * actors(spot, channels_[w]);
  return sum;
}

bool ReactionStep::are_few(double length) const {
  double events = 0;
  for (std::size_t spot = 0; spot < nodes_.size(); ++spot) {
    const auto here = std::span(counts_).subspan(spot * kinds_, kinds_);
    events += std::min(event_rate(spot) * length, 4 * std::reduce(here.begin(), here.end()));
  }
  return events * static_cast<double>(nodes_.size() + 4) <= most_evaluations;
}

/// A first-order estimate of the counts. Losses are implicit, so it is never negative.
std::vector<double> ReactionStep::expected_after(double length) const {
  std::vector<double> gains = counts_;
  std::vector<double> losses(counts_.size(), 1);
  for (std::size_t spot = 0; spot < nodes_.size(); ++spot) {
    for (std::size_t w = 0; w < channels_.size(); ++w) {
      const Event& way = channels_[w];
      const double exposure = rates_[spot * channels_.size() + w] * length;
      if (way.ends) losses[spot * kinds_ + way.actor] += exposure;
      if (way.adds)
        gains[spot * kinds_ + *way.adds] +=
            actors(spot, way) * (way.ends ? std::min(exposure, 1.0) : exposure);
    }
  }
  std::ranges::transform(gains, losses, gains.begin(), std::divides());
  return gains;
}

void ReactionStep::add(std::size_t spot, std::size_t kind, const Marks& marks, double count) {
  counts_[spot * kinds_ + kind] += count;
  NodeCounts& members = members_[spot * kinds_ + kind];
  const auto alike = std::ranges::find(members, marks, &NodeCount::marks);
  if (alike == members.end()) return members.push_back({nodes_[spot], count, marks});
  alike->count += count;
}

void ReactionStep::fire(std::size_t spot, std::size_t way, std::size_t entry, double events,
                        double time, Population& population, RandomStream& stream) {
  if (events == 0) return;
  const Event& event = channels_[way];
  environment_.habitats[environment_.channels.individuals[event.actor]]->hazards.book(
      event.channel, nodes_[spot], events, time, population, stream);
  NodeCount& actor = members_[spot * kinds_ + event.actor][entry];
  const Marks marks = actor.marks;
  const auto give = [&](const Marks& own, double count) { add(spot, *event.adds, own, count); };
  if (!event.ends) return environment_.marking.give_birth(marks, events, stream, give);
  actor.count -= events;
  counts_[spot * kinds_ + event.actor] -= events;
  if (event.adds) give(marks, events);
}

void ReactionStep::happen_once(std::size_t spot, double mark, double time, Population& population,
                               RandomStream& stream) {
  const std::size_t way = pick(channels_.size(), mark, [&](std::size_t w) {
    return rates_[spot * channels_.size() + w] * actors(spot, channels_[w]);
  });
  const NodeCounts& members = members_[spot * kinds_ + channels_[way].actor];
  const std::size_t entry =
      members.size() == 1 ? 0
                          : pick(members.size(), stream.uniform() * actors(spot, channels_[way]),
                                 [&](std::size_t k) { return actors(members[k], channels_[way]); });
  fire(spot, way, entry, 1, time, population, stream);
}

/// Tau-leaping at one spot. If events are many, it uses Strang splitting over the channels.
void ReactionStep::leap(std::size_t spot, const Span& span, Population& population,
                        RandomStream& stream) {
  const double end = span.start + span.length;
  double time = span.start;
  for (double rate = event_rate(spot); rate * (end - time) <= most_single_events;
       rate = event_rate(spot)) {
    time += stream.exponential() / rate;
    if (!(time < end)) return;
    happen_once(spot, stream.uniform() * rate, time, population, stream);
  }
  const double* const rates = &rates_[spot * channels_.size()];
  std::size_t last = channels_.size() - 1;
  while (last > 0 && rates[last] == 0) --last;
  for (std::size_t turn = 0; turn <= 2 * last; ++turn) {
    const std::size_t w = turn <= last ? turn : 2 * last - turn;
    const Event& way = channels_[w];
    const double exposure = rates[w] * (end - time) * (turn == last ? 1 : 0.5);
    if (exposure == 0) continue;
    // All are drawn before any happens, since the young may join an entry that comes later.
    const double females = environment_.problem.config.chance.females;
    events_.clear();
    for (const NodeCount& entry : members_[spot * kinds_ + way.actor]) {
      const double count = actors(entry, way);
      events_.push_back(count == 0              ? 0
                        : way.ends              ? stream.binomial(count, -std::expm1(-exposure))
                        : way.adds != way.actor ? stream.poisson(count * exposure)
                        : females == 1
                            ? stream.yule(count, exposure)
                            : stream.poisson(count * std::expm1(females * exposure) / females));
    }
    for (std::size_t k = 0; k < events_.size(); ++k)
      fire(spot, w, k, events_[k], (time + end) / 2, population, stream);
  }
}

void ReactionStep::advance(Population& population, const Span& span, RandomStream& stream) {
  gather(population);
  if (nodes_.empty()) return;
  set_time(span);
  find_rates(counts_);
  const double end = span.start + span.length;
  double time = span.start;
  while (interacts_ && are_few(end - time)) {
    double total = 0;
    for (std::size_t spot = 0; spot < nodes_.size(); ++spot) total += event_rate(spot);
    time += stream.exponential() / total;
    if (!(time < end)) return scatter(population);
    const std::size_t spot =
        pick(nodes_.size(), stream.uniform() * total, [&](std::size_t k) { return event_rate(k); });
    happen_once(spot, stream.uniform() * event_rate(spot), time, population, stream);
    find_rates(counts_);
  }
  if (interacts_) find_rates(expected_after((end - time) / 2));
  for (std::size_t spot = 0; spot < nodes_.size(); ++spot)
    leap(spot, {time, end - time}, population, stream);
  scatter(population);
}

double ReactionStep::last_per_capita_rate(double cap) const {
  double fastest = 0;
  for (std::size_t kind = 0; kind < kinds_; ++kind) {
    double animals = 0;
    double sum = 0;
    for (std::size_t k = kind; k < counts_.size(); k += kinds_) {
      animals += counts_[k];
      sum += counts_[k] * std::min(event_rates_[k], cap);
    }
    if (animals > 0) fastest = std::max(fastest, sum / animals);
  }
  return fastest;
}

double ReactionStep::per_capita_rate(const Population& population, const Span& span, double cap) {
  set_time(span);
  gather(population);
  find_rates(counts_);
  const double present = last_per_capita_rate(cap);
  const std::size_t all = environment_.problem.space->owned;
  nodes_.resize(std::min(all, sampled_nodes));
  for (std::size_t k = 0; k < nodes_.size(); ++k)
    nodes_[k] = static_cast<int>(k * all / nodes_.size());
  counts_.assign(nodes_.size() * kinds_, 0);
  find_rates(counts_);
  double newcomers = 0;
  for (std::size_t kind = 0; kind < kinds_; ++kind) {
    std::vector<double> rates;
    for (std::size_t k = kind; k < event_rates_.size(); k += kinds_) {
      if (event_rates_[k] < cap) rates.push_back(event_rates_[k]);
    }
    std::ranges::sort(rates);
    if (!rates.empty()) newcomers = std::max(newcomers, rates[rates.size() / 2]);
  }
  return std::max(present, newcomers);
}

}  // namespace skerry::stochastic
