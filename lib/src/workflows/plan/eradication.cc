#include "workflows/plan/eradication.h"

#include "stochastic/branching/adjoint.h"
#include "stochastic/target.h"
#include "support/threads.h"

#include <deque>

namespace skerry::workflows::planning {
namespace {

using solver::Field;

/// The cap on the risk, which would be infinite for animals that cannot die.
constexpr double most_risk = 1e30;

model::SpeciesList lineage_of(const solver::ModelInstance& run, std::size_t species) {
  for (const model::SpeciesList& lineage :
       stochastic::individual_lineages(run.config, run.system)) {
    if (std::ranges::count(lineage, species) > 0) return lineage;
  }
  return {species};
}

}  // namespace

Eradication::Eradication(const solver::ModelInstance& run, std::size_t species,
                         const Timetable& timetable,
                         const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
                         const solver::MapVariables& map_variables)
    : timetable_(timetable),
      map_variables_(map_variables),
      lineage_(lineage_of(run, species)),
      world_(run, discrete_space, map_variables, lineage_),
      trajectory_(world_.problem),
      start_(world_.problem.initial) {}

void Eradication::observe(std::size_t index, const solver::State& state) {
  trajectory_.add(state, timetable_[index].is_break);
  if (const double from = world_.problem.config.chance.from;
      from > 0 && std::abs(state.time - from) <= 1e-11 * from)
    start_ = state.fields;
}

double Eradication::risk(const solver::Forcing& forcing, bool wants_derivatives) {
  scenario::RunConfig config = world_.problem.config;
  config.observation_times.clear();
  std::vector<double> breaks;
  for (const QuadratureNode& quadrature_node : timetable_) {
    if (quadrature_node.is_break) breaks.push_back(quadrature_node.when.time);
  }
  branching_ = stochastic::solve_backward(
      world_, lineage_, trajectory_,
      {.closure = stochastic::DensityClosure::regulating,
       .from = config.chance.from,
       .wants_step_records = wants_derivatives,
       .at_the_end = stochastic::Target(world_.problem, lineage_).shares()},
      solver::schedule(config, breaks), forcing, start_, map_variables_);
  return std::clamp(branching_.risk, 0.0, most_risk);
}

void Eradication::add_seeds(double time, const std::vector<Field>& derivatives) {
  const auto later = std::ranges::upper_bound(
      timetable_, time, {},
      [](const QuadratureNode& quadrature_node) { return quadrature_node.when.time; });
  const double share = (time - later[-1].when.time) / (later->when.time - later[-1].when.time);
  const std::size_t index = later - timetable_.begin();
  for (std::size_t s = 0; s + 1 < derivatives.size(); ++s) {
    if (!world_.channels.reads(s)) continue;
    for (const auto& [observation, weight] : {std::pair(index - 1, 1 - share), {index, share}}) {
      std::vector<float>& seeds = seeds_[{observation, s}];
      seeds.resize(derivatives[s].size());
      // The seeds are stored relative to the risk, which may be too small for single precision.
      for (std::size_t node = 0; node < seeds.size(); ++node)
        seeds[node] += static_cast<float>(
            std::clamp(weight * derivatives[s][node] / branching_.risk, -1e30, 1e30));
    }
  }
}

adjoint::Derivatives Eradication::differentiate(const adjoint::Context& context) {
  adjoint::Derivatives derivatives;
  if (!(branching_.risk > 0 && branching_.risk < most_risk)) return derivatives;
  const stochastic::Channels channels(context.problem.config, context.symbolic, lineage_);
  std::deque<adjoint::Pullback> pullbacks;
  for (const std::size_t s : lineage_) {
    std::vector<std::vector<formula::Expression>> rates(context.symbolic.zones.size());
    for (std::size_t z = 0; z < rates.size(); ++z) {
      for (const stochastic::Channel& channel : channels.of[s])
        rates[z].push_back(channel.rates[z]);
    }
    pullbacks.emplace_back(
        adjoint::patches_at_nodes(rates, context.problem.groups, *context.problem.space),
        channels.inputs, channels.inputs.size(), map_variables_);
  }
  std::vector<Field> by_input(channels.inputs.size(), context.zeros());
  const auto visit = [&](const solver::Span& span, stochastic::BackwardReaction& breeding,
                         const std::vector<Field>& w, const std::vector<Field>& weighted_adjoint) {
    for (std::size_t member = 0; member < lineage_.size(); ++member) {
      std::vector<Field> rows = breeding.inputs_of(member);
      for (const stochastic::Channel& channel : channels.of[lineage_[member]]) {
        Field& seeds = rows.emplace_back(breeding.derivative_by_rate(member, channel, w));
        std::ranges::transform(seeds, weighted_adjoint[member], seeds.begin(), std::multiplies());
      }
      pullbacks[member].apply(span.middle(), adjoint::inputs_from(rows), by_input);
      breeding.to_densities(member, by_input);
      add_seeds(span.middle(), by_input);
    }
  };
  without_subnormals([&] {
    follow_adjoint(world_, lineage_, trajectory_, branching_, start_, map_variables_, visit);
  });
  branching_.step_records = {};
  for (adjoint::Pullback& pullback : pullbacks) pullback.finish(derivatives);
  return derivatives;
}

void Eradication::seed(std::size_t index, adjoint::Costate& costate) const {
  for (auto entry = seeds_.lower_bound({index, 0});
       entry != seeds_.end() && entry->first.first == index; ++entry) {
    Field& derivatives = costate.fields[entry->first.second];
    for (std::size_t node = 0; node < derivatives.size(); ++node)
      derivatives[node] += branching_.risk * entry->second[node];
  }
}

}  // namespace skerry::workflows::planning
