#include "stochastic/arrivals.h"

#include <numeric>

namespace skerry::stochastic {

Arrivals::Arrivals(Environment& environment, std::size_t species,
                   const solver::MapVariables& map_variables)
    : environment_(environment), species_(species) {
  const solver::DiscreteProblem& problem = environment.problem;
  const std::vector<Expression>& by_zone = environment.channels.immigration[species];
  if (!std::ranges::all_of(by_zone, [](Expression e) { return e.is(0); })) {
    std::vector<std::vector<Expression>> outputs;
    outputs.reserve(by_zone.size());
    for (const Expression e : by_zone) outputs.push_back({e});
    inland_.emplace(outputs, problem.system.densities, *problem.space, problem.groups,
                    map_variables);
    varies_ = inland_->depends(formula::on_state | formula::on_time);
  }
  for (std::size_t k = 0; k < problem.config.shores.size(); ++k) {
    for (const solver::ZoneSystem& zone : problem.system.zones) {
      if (problem.config.shores[k].species != species || zone.shores[k].inflow.is(0)) continue;
      has_inflow_ = true;
      varies_ = varies_ || zone.shores[k].inflow.depends(formula::on_time);
    }
  }
}

const Field& Arrivals::rates(const Span& span) {
  if (!rates_.empty() && !varies_) return rates_;
  const std::vector<double>& mass = environment_.problem.space->mass;
  rates_ = environment_.habitats[species_]->habitat_operator.shores.inflows_at(span.middle());
  const auto add_block = [&](const solver::NodalProgram::Block& block) {
    block.evaluate(block.densities);
    for (std::size_t i = 0; i < block.nodes.size(); ++i)
      rates_[block.nodes[i]] += block.outputs[i] * mass[block.nodes[i]];
  };
  if (inland_) inland_->for_blocks(environment_.seen, span.middle(), add_block, span.length);
  total_ = checked_rate(std::reduce(rates_.begin(), rates_.end()), environment_.problem.config,
                        species_);
  return rates_;
}

void Arrivals::add(Population& population, const Span& span, bool are_newcomers,
                   RandomStream& stream) {
  if (!are_possible()) return;
  rates(span);
  const double count = stream.poisson(total_ * span.length);
  if (count == 0) return;
  const Field& open = environment_.habitats[species_]->habitat_operator.open;
  NodeCounts& node_counts = population.node_counts[species_];
  share_out(
      count, rates_.size(), [&](std::size_t node) { return rates_[node]; }, Spread::independent,
      stream,
      [&](std::size_t node, double landed) {
        if (open[node] > 0)
          node_counts.push_back({static_cast<int>(node), landed, {.is_newcomer = are_newcomers}});
      });
  regroup(node_counts);
}

}  // namespace skerry::stochastic
