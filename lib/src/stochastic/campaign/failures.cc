#include "stochastic/campaign/failures.h"

#include "solver/traps/sessions.h"

namespace skerry::stochastic {
namespace {

using Kind = scenario::Control::Kind;

/// An animal is in a gap if it meets less than this share of the mean effort, and avoids the
/// controls if it is less than this share as catchable as an average animal.
constexpr double low_share = 0.5;
/// The bait has run out where less than this share of it is not eaten.
constexpr double little_bait = 0.1;

}  // namespace

Failures::Failures(const Environment& environment, const solver::MapVariables& map_variables)
    : environment_(environment), map_variables_(map_variables) {
  const scenario::RunConfig& config = environment.problem.config;
  for (const model::SpeciesList& lineage :
       individual_lineages(config, environment.problem.system)) {
    Campaign& campaign = campaigns_.emplace_back(Campaign{lineage});
    for (std::size_t c = 0; c < config.controls.size(); ++c) {
      const scenario::Control& control = config.controls[c];
      if (std::ranges::count(lineage, control.species) == 0 || control.kind == Kind::catches ||
          control.response || control.period.from > config.time.end)
        continue;
      campaign.controls.push_back(c);
      campaign.start = std::min(campaign.start, control.period.from);
    }
    if (!campaign.controls.empty()) campaign.target.emplace(environment.problem, lineage);
  }
}

bool Failures::has_begun(std::size_t species, double time) const {
  return std::ranges::any_of(campaigns_, [&](const Campaign& campaign) {
    return time > campaign.start && std::ranges::count(campaign.lineage, species) > 0;
  });
}

void Failures::note(Population& population, double time) const {
  const scenario::RunConfig& config = environment_.problem.config;
  population.bottlenecks.resize(campaigns_.size());
  for (std::size_t k = 0; k < campaigns_.size(); ++k) {
    const Campaign& campaign = campaigns_[k];
    if (time < campaign.start * (1 - 1e-11)) continue;
    const Field& shares = campaign.target->shares();
    double all = 0;
    double residents = 0;
    for (const std::size_t s : campaign.lineage) {
      for (auto& [node, count, marks] : population.node_counts[s]) {
        marks.is_newcomer = marks.is_newcomer || shares[node] == 0;
        all += shares[node] > 0 ? count : 0;
        residents += marks.is_newcomer ? 0 : count;
      }
    }
    for (const std::size_t c : campaign.controls) {
      if (config.controls[c].until && time > population.stops[config.lead_of(c)] * (1 - 1e-11) &&
          population.stops[config.lead_of(c)] < config.controls[c].period.to) {
        population.left_at_stop.try_emplace(c, all);
      } else {
        population.left_at_stop.erase(c);  // a search on the last day may still find something
      }
    }
    Bottleneck& bottleneck = population.bottlenecks[k];
    if (residents == 0 || residents > bottleneck.count) continue;
    bottleneck.count = residents;
    bottleneck.animals.clear();
    for (const std::size_t s : campaign.lineage) {
      for (const NodeCount& entry : population.node_counts[s]) {
        if (!entry.marks.is_newcomer) bottleneck.animals.emplace_back(s, entry);
      }
    }
  }
}

const Field& Failures::effort_of(std::size_t control, const Target& target) const {
  const auto [entry, is_new] = efforts_.try_emplace(control);
  Field& effort = entry->second;
  if (!is_new) return effort;
  const solver::DiscreteProblem& problem = environment_.problem;
  const scenario::Control& own = problem.config.controls[control];
  const std::vector<double>& mass = problem.space->mass;
  effort.resize(problem.space->owned);
  for (std::size_t k = 0; k < own.traps.size(); ++k) {
    const double nights = solver::Sessions(own, own.traps[k]).nights_by(problem.config.time.end);
    for (const auto& [node, area] : problem.supports.traps[control][k])
      effort[node] += nights * area / mass[node];
  }
  if (!own.rate.value.empty()) {
    // A formula is sampled at times that fall in no one season.
    solver::NodalProgram program = problem.at_nodes(
        [&](const solver::ZoneSystem& zone) { return zone.control_rates[control]; },
        map_variables_);
    Field sample(effort.size());
    for (int k = 0; k < (program.depends(formula::on_time) ? 32 : 1); ++k) {
      const double share = std::fmod(k * std::numbers::phi, 1);
      program.evaluate(
          {}, std::lerp(own.period.from, std::min(own.period.to, problem.config.time.end), share),
          sample);
      std::ranges::transform(effort, sample, effort.begin(), std::plus());
    }
  } else {
    for (const auto& [node, area] : problem.control_areas[control])
      effort[node] = area / mass[node];
  }
  double sum = 0;
  double area = 0;
  for (std::size_t node = 0; node < effort.size(); ++node) {
    area += mass[node] * target.shares()[node];
    sum += mass[node] * target.shares()[node] * effort[node] *
           problem.composition.mean_cover(control, node);
  }
  for (double& value : effort) value = sum > 0 ? value * area / sum : 1;
  return effort;
}

/// Each control counts by the animals that it has removed, so that the main one decides.
Failure Failures::reason_of(const Campaign& campaign, std::size_t species, const NodeCount& animals,
                            const Population& population) const {
  const scenario::RunConfig& config = environment_.problem.config;
  const Marking& marking = environment_.marking;
  double weights = 0;
  double effort = 0;
  double hazard = 0;
  for (const std::size_t c : campaign.controls) {
    if (config.controls[c].species != species) continue;
    const double here = effort_of(c, *campaign.target)[animals.node] *
                        marking.cover(c, animals.node, animals.marks);
    const double catchability = marking.catchability(c, animals.marks);
    if (population.left_at_stop.contains(c) && here >= low_share && catchability > 0)
      return Failure::early_stop;
    if (const std::size_t lead = config.lead_of(c);
        config.controls[c].doses < HUGE_VAL && here >= low_share && catchability > 0 &&
        pools_.try_emplace(lead, environment_.problem, lead)
                .first->second.share_left(animals.node, population.doses[lead]) < little_bait)
      return Failure::no_bait;
    const double weight = population.removed[c] + 1e-6;
    weights += weight;
    effort += weight * here;
    hazard += weight * here * catchability;
  }
  if (effort < low_share * weights) return Failure::gap;
  // A stage that no control takes avoids them all.
  return hazard <= low_share * effort ? Failure::avoidance : Failure::luck;
}

Failure Failures::reason(std::size_t lineage, const Population& population) const {
  const Campaign& campaign = campaigns_[lineage];
  const bool has_residents = std::ranges::any_of(campaign.lineage, [&](std::size_t s) {
    return std::ranges::any_of(population.node_counts[s],
                               [](const NodeCount& entry) { return !entry.marks.is_newcomer; });
  });
  if (!campaign.target) return Failure::luck;
  if (!has_residents) return Failure::reinvasion;
  std::array<double, failure_names.size()> votes{};
  for (const auto& [s, animals] : population.bottlenecks[lineage].animals)
    votes.at(static_cast<std::size_t>(reason_of(campaign, s, animals, population))) +=
        animals.count;
  return static_cast<Failure>(std::ranges::max_element(votes) - votes.begin());
}

}  // namespace skerry::stochastic
