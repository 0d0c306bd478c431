#include "stochastic/branching/backward_reaction.h"

#include "solver/impulses.h"
#include "solver/kinetics/kernels.h"

namespace skerry::stochastic {

using formula::block_size;

BackwardReaction::BackwardReaction(Environment& environment, model::SpeciesList lineage,
                                   DensityClosure closure, Field extra_competitors,
                                   const solver::MapVariables& map_variables)
    : environment_(environment),
      lineage_(std::move(lineage)),
      closure_(closure),
      companions_(std::move(extra_competitors)),
      turnover_(environment.problem.space->owned, 1) {
  const solver::DiscreteProblem& problem = environment.problem;
  for (const std::size_t s : lineage_) {
    const std::vector<Channel>& channels = environment.channels.of[s];
    interacts_ = interacts_ || environment.channels.reads(s);
    Stage& stage =
        stages_.emplace_back(Stage{{}, std::vector(channels.size(), Field(problem.space->owned))});
    std::vector<std::vector<Expression>> outputs(problem.system.zones.size());
    for (const Channel& channel : channels) {
      for (std::size_t z = 0; z < outputs.size(); ++z) outputs[z].push_back(channel.rates[z]);
    }
    if (!channels.empty())
      stage.program.emplace(outputs, environment.channels.inputs, *problem.space, problem.groups,
                            map_variables);
  }
}

HomeRange* BackwardReaction::range_of(std::size_t species) const {
  std::optional<KernelDensity>& kernel_density =
      environment_.habitats[species]->habitat_operator.kernel_density;
  return kernel_density ? &kernel_density->home_range() : nullptr;
}

/// Adds the density of at_node(node) relatives at each node, divided equally among the stages.
void BackwardReaction::add_companions(const std::function<double(int)>& at_node) {
  for (const std::size_t s : lineage_) {
    const HomeRange* const range = range_of(s);
    for (int node = 0; range != nullptr && environment_.problem.space->owns(node); ++node)
      inputs_[s][node] += at_node(node) * range->own(node) / static_cast<double>(lineage_.size());
  }
}

void BackwardReaction::evaluate(const Span& span, Stage& stage, std::vector<Field>& rates) {
  const std::size_t s = lineage_[&stage - stages_.data()];
  const HomeRange* const range = range_of(s);
  for (int node = 0; range != nullptr && environment_.problem.space->owns(node); ++node)
    inputs_.back()[node] = inputs_[s][node] + range->own(node);
  const auto store = [&](const solver::NodalProgram::Block& block) {
    block.evaluate(block.densities);
    for (std::size_t k = 0; k < rates.size(); ++k) {
      for (std::size_t i = 0; i < block.nodes.size(); ++i)
        rates[k][block.nodes[i]] = std::min(block.outputs[k * block_size + i], instant_rate);
    }
  };
  if (stage.program) stage.program->for_blocks(inputs_, span.middle(), store, span.length);
}

/// A Quota gives each animal the removal rate quota / max(N, 1), where the deterministic run has N
/// animals in its area.
void BackwardReaction::add_quotas(std::size_t member, const Span& span) {
  const solver::DiscreteProblem& problem = environment_.problem;
  for (const solver::Impulse& quota : quota_impulses(span, problem)) {
    if (quota.species != lineage_[member]) continue;
    double exposed = 0;
    for (const auto& [node, area] : quota.nodes)
      exposed += area * environment_.seen[quota.species][node];
    const double rate = quota.most / span.length / std::max(exposed, 1.0);
    for (const auto& [node, area] : quota.nodes)
      stages_[member].removal[node] += rate * area / problem.space->mass[node];
  }
}

void BackwardReaction::set_rates(const Span& span, double trend) {
  const fem::Discretisation& space = *environment_.problem.space;
  inputs_.resize(environment_.channels.inputs.size(), Field(environment_.seen.front().size()));
  std::copy_n(environment_.seen.begin(), inputs_.size() - 1, inputs_.begin());
  Field neighbours(space.owned);
  for (std::size_t member = 0; member < stages_.size(); ++member) {
    const std::size_t s = lineage_[member];
    HomeRange* const range = range_of(s);
    std::ranges::fill(inputs_[s], no_others);
    if (closure_ == DensityClosure::none || range == nullptr || !interacts_) continue;
    stages_[member].blending_weight.resize(space.owned);
    range->clear();
    for (int node = 0; space.owns(node); ++node)
      range->add(node, space.mass[node] * environment_.seen[s][node]);
    // With many neighbours, use the nodal density, so that the rates match the deterministic run.
    // With few, as after a release, that depends on the mesh, so smooth it over the home range.
    for (int node = 0; space.owns(node); ++node) {
      const double kernel_density = range->density(node);
      const double many = std::clamp((kernel_density / range->own(node) - 10) / 20, 0.0, 1.0);
      stages_[member].blending_weight[node] = many;
      inputs_[s][node] += kernel_density + many * (environment_.seen[s][node] - kernel_density);
      neighbours[node] += kernel_density / range->own(node);
    }
  }
  if (closure_ == DensityClosure::crowding)
    add_companions([&](int node) {
      return companions_.empty() ? 1 / (1 + neighbours[node]) : companions_[node];
    });
  for (std::size_t member = 0; member < stages_.size(); ++member) {
    stages_[member].closure = inputs_[lineage_[member]];
    evaluate(span, stages_[member], stages_[member].rates);
    stages_[member].removal = environment_.habitats[lineage_[member]]->hazards.rates.back();
    add_quotas(member, span);
  }
  if (closure_ != DensityClosure::regulating || !interacts_) return;
  add_companions([](int /*node*/) { return 1; });
  Field pull(space.owned);  // the rate at which crowding restores the numbers
  for (Stage& stage : stages_) {
    std::vector<Field> crowded = stage.rates;
    evaluate(span, stage, crowded);
    for (std::size_t k = 0; k < crowded.size(); ++k) {
      const double sign =
          environment_.channels.of[lineage_[&stage - stages_.data()]][k].ends ? 1 : -1;
      for (std::size_t node = 0; node < space.owned; ++node)
        pull[node] += sign * neighbours[node] * (crowded[k][node] - stage.rates[k][node]);
    }
  }
  const double drift = std::abs(trend) + 1 / environment_.problem.config.time.end;
  for (std::size_t node = 0; node < space.owned; ++node)
    turnover_[node] = drift / (drift + std::max(pull[node], 0.0));
}

double BackwardReaction::fastest_rate() const {
  double fastest = 0;
  for (std::size_t member = 0; member < stages_.size(); ++member) {
    Field all = stages_[member].removal;
    for (const Field& rates : stages_[member].rates)
      std::ranges::transform(all, rates, all.begin(), std::plus());
    std::erase_if(all, [](double rate) { return !(rate < 1e12); });
    std::ranges::sort(all);
    if (!all.empty()) fastest = std::max(fastest, all[all.size() / 2]);
    for (const double rate : environment_.habitats[lineage_[member]]->hazards.total)
      fastest = std::max(fastest, rate < 1e12 ? rate : 0);
  }
  return fastest;
}

void BackwardReaction::advance_member(std::size_t member, std::vector<Field>& w,
                                      double length) const {
  const Stage& stage = stages_[member];
  const std::vector<Channel>& channels = environment_.channels.of[lineage_[member]];
  using Row = std::array<double, block_size>;
  alignas(64) Row steps;
  steps.fill(length);
  for (std::size_t first = 0; first < turnover_.size(); first += block_size) {
    const std::size_t count = std::min(block_size, turnover_.size() - first);
    alignas(64) std::array<Row, 4> rows{};
    auto& [source, growth, crowding, values] = rows;
    for (std::size_t i = 0; i < count; ++i) growth[i] = -stage.removal[first + i];
    for (std::size_t k = 0; k < channels.size(); ++k) {
      const double* const rates = &stage.rates[k][first];
      const double* const counted = &turnover_[first];
      const std::size_t young = young_of(channels[k]);
      for (std::size_t i = 0; i < count && channels[k].ends; ++i) growth[i] -= rates[i];
      for (std::size_t i = 0; i < count && young == member; ++i) {
        growth[i] += rates[i];
        crowding[i] += counted[i] * rates[i];
      }
      for (std::size_t i = 0; i < count && young != member && young < w.size(); ++i) {
        source[i] += rates[i] * w[young][first + i];
        growth[i] -= channels[k].ends ? 0 : counted[i] * rates[i] * w[young][first + i];
      }
    }
    std::copy_n(&w[member][first], count, values.begin());
    solver::kernels::riccati_step(
        {w.size() > 1 ? source.data() : nullptr, growth.data(), crowding.data()}, values.data(),
        steps.data(), 1, values.data());
    for (std::size_t i = 0; i < count; ++i) w[member][first + i] = std::min(values[i], 1.0);
  }
}

void BackwardReaction::advance(std::vector<Field>& w, double length) const {
  const std::size_t last = w.size() - 1;
  for (std::size_t turn = 0; turn <= 2 * last; ++turn)
    advance_member(turn <= last ? turn : 2 * last - turn, w, turn == last ? length : length / 2);
}

}  // namespace skerry::stochastic
