#include "stochastic/marking.h"

namespace skerry::stochastic {
namespace {

/// Divides each entry that is_undrawn() among choices(node) with these weights, and calls
/// mark(marks, choice) for each part.
template <class IsUndrawn, class Choices, class Weight, class Mark>
void divide(NodeCounts& node_counts, RandomStream& stream, IsUndrawn is_undrawn, Choices choices,
            Weight weight, Mark mark) {
  for (std::size_t k = 0, count = node_counts.size(); k < count; ++k) {
    if (!is_undrawn(node_counts[k].marks)) continue;
    const NodeCount whole = node_counts[k];
    bool is_first = true;
    share_out(
        whole.count, choices(whole.node), [&](std::size_t i) { return weight(whole.node, i); },
        Spread::independent, stream,
        [&](std::size_t i, double animals) {
          NodeCount part{whole.node, animals, whole.marks};
          mark(part.marks, i);
          (std::exchange(is_first, false) ? node_counts[k] : node_counts.emplace_back()) = part;
        });
  }
}

}  // namespace

std::vector<Marking::Trait> Marking::traits_of_controls() const {
  const scenario::RunConfig& config = problem_.config;
  std::vector<Trait> traits;
  for (const scenario::Control& control : config.controls) {
    traits.push_back(config.has_traits(control)
                         ? Trait{config.trait_slot(*control.method),
                                 &problem_.composition.classes_of_method(*control.method)}
                         : Trait{0, nullptr});
  }
  return traits;
}

void Marking::draw_ages(const solver::AgeStructure& ages, NodeCounts& node_counts, double time,
                        RandomStream& stream) const {
  const auto is_undrawn = [](const Marks& marks) { return marks.born == Marks::undrawn_birth; };
  if (std::ranges::none_of(node_counts, is_undrawn, &NodeCount::marks)) return;
  const solver::Phase phase = ages.at(time);
  const std::vector<std::vector<double>> shares = ages.default_age_shares(phase);
  const double width = ages.rule.width;
  divide(
      node_counts, stream, is_undrawn, [&](int /*node*/) { return ages.cohorts(); },
      [&](int node, std::size_t cohort) { return shares[ages.zone_of(node)][cohort]; },
      [&](Marks& marks, std::size_t cohort) {
        const double oldest = static_cast<double>(cohort) * width + phase.to;
        marks.born =
            static_cast<float>(time - std::midpoint(std::max(oldest - width, 0.0), oldest));
      });
  regroup(node_counts);
}

void Marking::draw_sexes_and_ages(Population& population, double time, RandomStream& stream) const {
  const scenario::Chance& chance = problem_.config.chance;
  const auto has_no_sex = [](const Marks& marks) { return marks.sex == Marks::Sex::undrawn; };
  for (const scenario::Chance::Individuals& entry : chance.individuals) {
    NodeCounts& node_counts = population.node_counts[entry.species];
    if (const solver::AgeStructure* const ages = problem_.ages_of(entry.species))
      draw_ages(*ages, node_counts, time, stream);
    if (!has_sexes() || std::ranges::none_of(node_counts, has_no_sex, &NodeCount::marks)) continue;
    divide(
        node_counts, stream, has_no_sex, [](int /*node*/) { return std::size_t{2}; },
        [&](int /*node*/, std::size_t k) { return k == 0 ? chance.females : 1 - chance.females; },
        [](Marks& marks, std::size_t k) {
          marks.sex = k == 0 ? Marks::Sex::female : Marks::Sex::male;
        });
    regroup(node_counts);
  }
}

void Marking::draw_for(std::size_t control, int node, Marks& marks, RandomStream& stream) const {
  const solver::Composition& composition = problem_.composition;
  if (const auto [slot, classes] = traits_[control]; classes != nullptr && marks.traits[slot] == 0)
    marks.traits[slot] = static_cast<std::uint8_t>(
        1 + pick(classes->size(), stream.uniform(),
                 [&, classes = classes](std::size_t k) { return (*classes)[k].share; }));
  if (marks.subcell != 0 || composition.covers(control).empty()) return;
  const std::size_t first = composition.first(node);
  const std::size_t count = composition.first(node + 1) - first;
  marks.subcell = static_cast<std::uint32_t>(
      count == 1 ? 1 : 1 + pick(count, stream.uniform(), [&](std::size_t k) {
                         return composition.area_share(first + k);
                       }));
}

void Marking::draw_traits(std::size_t method, NodeCounts& node_counts, RandomStream& stream) const {
  if (!problem_.config.methods[method].has_traits()) return;
  const std::size_t slot = problem_.config.trait_slot(method);
  const std::vector<solver::TraitClass>& classes = problem_.composition.classes_of_method(method);
  divide(
      node_counts, stream, [&](const Marks& marks) { return marks.traits[slot] == 0; },
      [&](int /*node*/) { return classes.size(); },
      [&](int /*node*/, std::size_t k) { return classes[k].share; },
      [&](Marks& marks, std::size_t k) { marks.traits[slot] = static_cast<std::uint8_t>(k + 1); });
}

void Marking::draw_for(std::size_t control, NodeCounts& node_counts, RandomStream& stream) const {
  const solver::Composition& composition = problem_.composition;
  if (traits_[control].classes != nullptr)
    draw_traits(*problem_.config.controls[control].method, node_counts, stream);
  if (composition.covers(control).empty()) return;
  divide(
      node_counts, stream, [](const Marks& marks) { return marks.subcell == 0; },
      [&](int node) { return composition.first(node + 1) - composition.first(node); },
      [&](int node, std::size_t k) { return composition.area_share(composition.first(node) + k); },
      [](Marks& marks, std::size_t k) { marks.subcell = static_cast<std::uint32_t>(k + 1); });
}

double Marking::catchability(std::size_t control, const Marks& marks) const {
  const auto [slot, classes] = traits_[control];
  if (classes == nullptr) return 1;
  if (marks.traits[slot] > 0) return (*classes)[marks.traits[slot] - 1].catchability;
  return 1 - problem_.config.methods[*problem_.config.controls[control].method].never;
}

double Marking::cover(std::size_t control, int node, const Marks& marks) const {
  const solver::Composition& composition = problem_.composition;
  const std::span<const float> covers = composition.covers(control);
  if (covers.empty()) return 1;
  if (marks.subcell > 0) return covers[composition.first(node) + marks.subcell - 1];
  return composition.mean_cover(control, node);
}

void Marking::make_shy(std::size_t control, Marks& marks) const {
  marks.traits[traits_[control].slot] = static_cast<std::uint8_t>(traits_[control].classes->size());
}

void draw_composition(const solver::State& state, const solver::DiscreteProblem& problem,
                      RandomKey random_key, Population& population) {
  const solver::Composition& composition = problem.composition;
  for (std::size_t s = 0; s < population.node_counts.size(); ++s) {
    if (!solver::Composition::is_divided(state, s)) continue;
    RandomStream stream(random_key, RandomUse::start, state.time, s);
    const solver::Composition::Classes classes = composition.classes(state, s);
    divide(
        population.node_counts[s], stream, [](const Marks& /*marks*/) { return true; },
        [&](int node) {
          return (composition.first(node + 1) - composition.first(node)) * classes.size();
        },
        [&](int node, std::size_t k) {
          return state.shares[s][composition.first(node) * classes.size() + k];
        },
        [&](Marks& marks, std::size_t k) {
          if (problem.supports.subcells)
            marks.subcell = static_cast<std::uint32_t>(k / classes.size() + 1);
          for (const std::size_t method : classes.methods)
            marks.traits[problem.config.trait_slot(method)] = static_cast<std::uint8_t>(
                1 + composition.trait_of(classes, k % classes.size(), method));
        });
    regroup(population.node_counts[s]);
  }
}

}  // namespace skerry::stochastic
