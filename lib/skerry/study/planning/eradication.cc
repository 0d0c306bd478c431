#include <skerry/study/planning/eradication.h>

#include <skerry/chance/lines/decisive.h>
#include <skerry/support/threads.h>

#include <deque>

namespace skerry::study::planning {
namespace {

using solver::Field;

/// That of animals which cannot die.
constexpr double most_risk = 1e30;

model::SpeciesList lineage_of(const solver::Specification& run, std::size_t species) {
  for (const model::SpeciesList& lineage : chance::whole_lineages(run.protocol, run.system)) {
    if (std::ranges::count(lineage, species) > 0) return lineage;
  }
  return {species};
}

}  // namespace

Eradication::Eradication(const solver::Specification& run, std::size_t species,
                         const Timetable& timetable,
                         const std::shared_ptr<const solver::Network>& network,
                         const solver::MapVariables& map_variables)
    : timetable_(timetable),
      map_variables_(map_variables),
      lineage_(lineage_of(run, species)),
      world_(run, network, map_variables, lineage_),
      trajectory_(world_.problem),
      start_(world_.problem.initial) {}

void Eradication::look(std::size_t index, const solver::State& state) {
  trajectory_.add(state, timetable_[index].is_break);
  if (const double from = world_.problem.protocol.chance.from;
      from > 0 && std::abs(state.time - from) <= 1e-11 * from)
    start_ = state.fields;
}

double Eradication::risk(const solver::Forcing& forcing, bool wants_slopes) {
  scenario::Protocol protocol = world_.problem.protocol;
  protocol.looks.clear();
  std::vector<double> breaks;
  for (const Sitting& sitting : timetable_) {
    if (sitting.is_break) breaks.push_back(sitting.look.time);
  }
  lines_ = chance::solve_lines(world_, lineage_, trajectory_,
                               {.company = chance::Company::regulating,
                                .from = protocol.chance.from,
                                .wants_legs = wants_slopes},
                               solver::schedule(protocol, breaks), forcing, start_, map_variables_);
  return std::clamp(lines_.risk, 0.0, most_risk);
}

void Eradication::add_seeds(double time, const std::vector<Field>& slopes) {
  const auto later = std::ranges::upper_bound(
      timetable_, time, {}, [](const Sitting& sitting) { return sitting.look.time; });
  const double share = (time - later[-1].look.time) / (later->look.time - later[-1].look.time);
  const std::size_t index = later - timetable_.begin();
  for (std::size_t s = 0; s + 1 < slopes.size(); ++s) {
    if (!world_.channels.reads(s)) continue;
    for (const auto& [look, weight] : {std::pair(index - 1, 1 - share), {index, share}}) {
      std::vector<float>& seeds = seeds_[{look, s}];
      seeds.resize(slopes[s].size());
      // As a share of the risk, which may be too small for single precision.
      for (std::size_t node = 0; node < seeds.size(); ++node)
        seeds[node] +=
            static_cast<float>(std::clamp(weight * slopes[s][node] / lines_.risk, -1e30, 1e30));
    }
  }
}

adjoint::Slopes Eradication::differentiate(const adjoint::Context& context) {
  adjoint::Slopes slopes;
  if (!(lines_.risk > 0 && lines_.risk < most_risk)) return slopes;
  const chance::Channels channels(context.problem.protocol, context.symbolic, lineage_);
  std::deque<adjoint::Pullback> pullbacks;
  for (const std::size_t s : lineage_) {
    std::vector<std::vector<formula::Expression>> rates(context.symbolic.zones.size());
    for (std::size_t z = 0; z < rates.size(); ++z) {
      for (const chance::Channel& channel : channels.of[s]) rates[z].push_back(channel.rates[z]);
    }
    pullbacks.emplace_back(
        adjoint::patches_at_nodes(rates, context.problem.groups, *context.problem.space),
        channels.inputs, channels.inputs.size(), map_variables_);
  }
  std::vector<Field> by_input(channels.inputs.size(), context.zeros());
  const auto visit = [&](const solver::Span& span, chance::Breeding& breeding,
                         const std::vector<Field>& w, const std::vector<Field>& worth) {
    for (std::size_t member = 0; member < lineage_.size(); ++member) {
      std::vector<Field> rows = breeding.inputs_of(member);
      for (const chance::Channel& channel : channels.of[lineage_[member]]) {
        Field& seeds = rows.emplace_back(breeding.slope_by_rate(member, channel, w));
        std::ranges::transform(seeds, worth[member], seeds.begin(), std::multiplies());
      }
      pullbacks[member].apply(span.middle(), adjoint::inputs_from(rows), by_input);
      breeding.to_densities(member, by_input);
      add_seeds(span.middle(), by_input);
    }
  };
  without_subnormals([&] {
    follow_decisive(world_, lineage_, trajectory_, lines_, start_, map_variables_, visit);
  });
  lines_.legs = {};
  for (adjoint::Pullback& pullback : pullbacks) pullback.finish(slopes);
  return slopes;
}

void Eradication::seed(std::size_t index, adjoint::Costate& costate) const {
  for (auto entry = seeds_.lower_bound({index, 0});
       entry != seeds_.end() && entry->first.first == index; ++entry) {
    Field& slopes = costate.fields[entry->first.second];
    for (std::size_t node = 0; node < slopes.size(); ++node)
      slopes[node] += lines_.risk * entry->second[node];
  }
}

}  // namespace skerry::study::planning
