#include "stochastic/campaign/ageing.h"

namespace skerry::stochastic {
namespace {

/// Up to this many young of one entry get their own times of birth.
constexpr double most_single_births = 8;

std::vector<Expression> inputs_of(const solver::EquationSystem& system) {
  std::vector<Expression> inputs = system.densities;
  inputs.push_back(system.graph->variable("the animal's age", formula::on_state, true));
  return inputs;
}

}  // namespace

Ageing::Ageing(Environment& environment, std::size_t species,
               const solver::MapVariables& map_variables)
    : environment_(environment),
      rule_(environment.problem.ages_of(species)->rule),
      inputs_(inputs_of(environment.problem.system)),
      program_(outputs(), inputs_, environment.problem, map_variables) {}

std::vector<std::vector<Expression>> Ageing::outputs() {
  const solver::DiscreteProblem& problem = environment_.problem;
  const std::size_t a = problem.ages_of(rule_.species)->index;
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    if (std::ranges::any_of(problem.system.zones, [&](const solver::ZoneSystem& zone) {
          return !zone.typed_vitals[a].control_rates[c].is(0);
        }))
      controls_.push_back(c);
  }
  const Expression age = problem.system.graph->variable("age", formula::on_age, true);
  std::vector<std::vector<Expression>> lists;
  for (const solver::ZoneSystem& zone : problem.system.zones) {
    const solver::Vitals& vitals = zone.typed_vitals[a];
    std::vector<Expression> list = {vitals.fertility, vitals.mortality};
    for (const std::size_t c : controls_) list.push_back(vitals.control_rates[c]);
    for (Expression& rate : list) {
      reads_densities_ = reads_densities_ || rate.depends(formula::on_state);
      rate = substitute(rate, {{age, inputs_.back()}});
    }
    lists.push_back(std::move(list));
  }
  return lists;
}

void Ageing::live(NodeCount& entry, std::span<const double> rates, const Span& span,
                  NodeCounts& young, Population& population, RandomStream& stream) const {
  const scenario::RunConfig& config = environment_.problem.config;
  const std::span<const double> losses = rates.subspan(1);
  const double loss =
      checked_rate(std::reduce(losses.begin(), losses.end()), config, rule_.species) + 1e-300;
  const double chance = -std::expm1(-loss * span.length);
  const double dead = stream.binomial(entry.count, chance);
  // The time of one death, which is exponential and cut off at the span's end; or the mean of many.
  const double life = dead == 1 ? -std::log1p(-chance * stream.uniform()) / loss
                      : dead > 1
                          ? std::clamp((1 - (1 - chance) * loss * span.length / chance) / loss, 0.0,
                                       span.length / 2)
                          : 0;
  entry.count -= dead;
  if (dead > 0) population.note_loss(rule_.species, span.start + life, entry.node);
  share_out(
      dead, losses.size(), [&](std::size_t k) { return losses[k]; }, Spread::independent, stream,
      [&](std::size_t k, double animals) {
        if (k > 0) population.removed[controls_[k - 1]] += animals;
      });
  if (!environment_.can_give_birth(rule_.species, entry.node, entry.marks)) return;
  const double fertility = checked_rate(rates[0], config, rule_.species) / config.chance.females;
  for (const auto& [parents, time] : {std::pair(entry.count, span.length), {dead, life}}) {
    const double births = stream.poisson(fertility * parents * time);
    const bool are_few = births <= most_single_births;
    for (int k = 0; k < (are_few ? births : 1); ++k) {
      Marks parent = entry.marks;
      parent.born = static_cast<float>(span.start + time * (are_few ? stream.uniform() : 0.5));
      environment_.marking.give_birth(parent, are_few ? 1 : births, stream,
                                      [&](const Marks& marks, double count) {
                                        young.push_back({entry.node, count, marks});
                                      });
    }
  }
}

void Ageing::advance(Population& population, const Span& span, RandomStream& stream) {
  const std::size_t s = rule_.species;
  const double end = span.start + span.length;
  std::optional<KernelDensity>& kernel_density =
      environment_.habitats[s]->habitat_operator.kernel_density;
  if (reads_densities_) environment_.spread(population, environment_.seen);
  program_.set_time(span.middle(), span.length);
  NodeCounts generation = std::exchange(population.node_counts[s], {});
  std::vector<int> nodes;
  std::vector<double> inputs;
  std::vector<double> rates;
  for (bool is_first = true; !generation.empty(); is_first = false) {
    const auto start_of = [&](const NodeCount& entry) {
      return is_first ? span.start : std::clamp<double>(entry.marks.born, span.start, end);
    };
    nodes.clear();
    inputs.clear();
    for (const NodeCount& entry : generation) {
      for (std::size_t other = 0; other + 1 < inputs_.size(); ++other) {
        double density = reads_densities_ ? environment_.seen[other][entry.node] : 0;
        if (other == s && is_first && density > 0)  // an animal does not crowd itself
          density = std::max(density - kernel_density->own(nodes.size()), no_others);
        inputs.push_back(density);
      }
      inputs.push_back(std::clamp(std::midpoint(start_of(entry), end) - entry.marks.born, 0.0,
                                  rule_.oldest * (1 + 1e-12)));
      nodes.push_back(entry.node);
    }
    program_.evaluate(nodes, inputs, rates);
    const std::size_t width = 2 + controls_.size();
    NodeCounts young;
    for (std::size_t k = 0; k < generation.size(); ++k) {
      const double start = start_of(generation[k]);
      live(generation[k], std::span(rates).subspan(k * width, width), {start, end - start}, young,
           population, stream);
    }
    std::ranges::copy(std::exchange(generation, std::move(young)),
                      std::back_inserter(population.node_counts[s]));
    require_few_enough(static_cast<double>(population.node_counts[s].size()),
                       environment_.problem.config, s);
  }
  regroup(population.node_counts[s]);
}

}  // namespace skerry::stochastic
