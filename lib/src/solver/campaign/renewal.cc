// Of the animals at the start of a span h, the share exp(-loss h) is left at its end. The rest of
// the new density has been born, or has come from another stage. Where the model gives only a net
// growth rate g, the loss is the species' Deaths m. That makes the birth rate max(g + m, 0),
// as it is for individuals.
#include "solver/campaign/renewal.h"

#include "model/rate_importer.h"
#include "support/threads.h"

namespace skerry::solver {
namespace {

class Renewal : public Stage {
 public:
  Renewal(std::unique_ptr<Stage> reaction, const DiscreteProblem& problem,
          const MapVariables& map_variables)
      : reaction_(std::move(reaction)),
        problem_(problem),
        composition_(problem.composition),
        program_(outputs(), problem.system.densities, *problem.space, problem.groups,
                 map_variables),
        rates_(problem.system.species() + passages_.size(), Field(problem.space->owned)) {}

  void advance(State& state, const Span& span) override {
    if (std::ranges::all_of(state.shares, &std::vector<double>::empty))
      return reaction_->advance(state, span);
    const std::vector<Field> before = state.fields;
    reaction_->advance(state, span);
    middle_ = before;
    for (std::size_t s = 0; s < problem_.system.species(); ++s)
      std::ranges::transform(before[s], state.fields[s], middle_[s].begin(),
                             [](double a, double b) { return (a + b) / 2; });
    const auto store = [&](const NodalProgram::Block& block) {
      block.evaluate(block.densities);
      for (std::size_t k = 0; k < rates_.size(); ++k)
        block.scatter(block.outputs + k * block_size, rates_[k]);
    };
    program_.for_blocks(middle_, span.middle(), store, span.length);
    for (std::size_t s = 0; s < problem_.system.species(); ++s) {
      if (!Composition::is_divided(state, s) || composition_.stages_with(s).front() != s) continue;
      const Composition::Classes classes = composition_.classes(state, s);
      for_ranges(problem_.space->owned, 256, [&](std::size_t begin, std::size_t end) {
        Work work;
        for (std::size_t node = begin; node < end; ++node)
          renew(composition_.stages_with(s), classes, node, before, span.length, state, work);
      });
    }
  }

  [[nodiscard]] bool took_own_steps() const override { return reaction_->took_own_steps(); }
  void forget_steps() override { reaction_->forget_steps(); }

 private:
  struct Passage {
    std::size_t from;
    std::size_t to;
    friend bool operator==(const Passage&, const Passage&) = default;
  };

  /// The shares of one node, by stage.
  struct Work {
    std::map<std::size_t, std::vector<double>> start;
    std::vector<double> parents;  ///< [subcell] its share of the animals of all stages
    std::vector<double> gains;
  };

  /// [zone] Each species' per-capita loss, and then the per-capita rate of each of passages_.
  std::vector<std::vector<Expression>> outputs() {
    const scenario::RunConfig& config = problem_.config;
    const EquationSystem& system = problem_.system;
    const Expression zero = system.graph->constant(0);
    std::vector<std::vector<Expression>> lists;
    for (const ZoneSystem& zone : system.zones) {
      std::vector<Expression>& list = lists.emplace_back(system.species(), zero);
      std::vector<bool> has_deaths(system.species());
      for (std::size_t k = 0; k < zone.deaths.size(); ++k) {
        const scenario::Chance::Individuals& entry = config.chance.individuals[k];
        has_deaths[entry.species] = !entry.deaths.value.empty();
        list[entry.species] = zone.deaths[k];
      }
      for (std::size_t c = 0; c < config.controls.size(); ++c) {
        Expression& loss = list[config.controls[c].species];
        if (config.is_plain(config.controls[c])) loss = loss + zone.control_rates[c];
      }
      for (const auto& [change, stated] : system.transitions_in(zone, config.chance)) {
        if (!change.ends || (change.adds.empty() && has_deaths[*change.actor])) continue;
        const Expression rate = substitute(
            stated, {{model::density_with_actor(*system.graph), system.densities[*change.actor]}});
        list[*change.actor] = list[*change.actor] + rate;
        if (change.adds.empty()) continue;
        const Passage passage{*change.actor, change.adds.front()};
        const std::size_t k = std::ranges::find(passages_, passage) - passages_.begin();
        if (k == passages_.size()) passages_.push_back(passage);
        list.resize(system.species() + passages_.size(), zero);
        list[system.species() + k] = list[system.species() + k] + rate;
      }
    }
    for (std::vector<Expression>& list : lists)
      list.resize(system.species() + passages_.size(), zero);
    return lists;
  }

  void renew(const model::SpeciesList& stages, const Composition::Classes& classes,
             std::size_t node, const std::vector<Field>& before, double h, State& state,
             Work& work) const {
    const std::size_t first = composition_.first(node);
    const std::size_t subcells = composition_.first(node + 1) - first;
    const std::size_t size = subcells * classes.size();
    const auto shares_of = [&](std::size_t s) { return &state.shares[s][first * classes.size()]; };
    work.parents.assign(subcells, 0);
    double all = 0;
    for (const std::size_t s : stages) {
      std::vector<double>& start = work.start[s];
      start.assign(shares_of(s), shares_of(s) + size);
      all += before[s][node];
      for (std::size_t q = 0; q < subcells; ++q)
        work.parents[q] +=
            before[s][node] *
            std::reduce(&start[q * classes.size()], &start[q * classes.size()] + classes.size());
    }
    for (std::size_t q = 0; q < subcells; ++q)
      work.parents[q] =
          all > least_divided_density ? work.parents[q] / all : composition_.area_share(first + q);
    // Animals leave a stage with its shares in the middle of the span, which a first sweep
    // predicts.
    for (int sweep = stages.size() > 1 ? 0 : 1; sweep < 2; ++sweep) {
      for (const std::size_t s : stages) {
        const double after = state.fields[s][node];
        if (!(after > least_divided_density)) continue;
        const double exposure = std::fmax(rates_[s][node] * h, 0);
        const double old = std::min(before[s][node] * std::exp(-exposure) / after, 1.0);
        double* const shares = shares_of(s);
        work.gains.assign(size, 0);
        double born = 1 - old;
        for (std::size_t p = 0; p < passages_.size(); ++p) {
          if (passages_[p].to != s) continue;
          const std::size_t from = passages_[p].from;
          const double time = exposure > 1e-8 ? -h * std::expm1(-exposure) / exposure : h;
          const double passed = std::fmin(born, rates_[problem_.system.species() + p][node] *
                                                    middle_[from][node] * time / after);
          born -= passed;
          for (std::size_t k = 0; k < size; ++k)
            work.gains[k] += passed * (work.start[from][k] + shares_of(from)[k]) / 2;
        }
        const double* const start = work.start[s].data();
        for (std::size_t q = 0, k = 0; q < subcells; ++q) {
          for (const double newborn : classes.newborn) {
            shares[k] = old * start[k] + work.gains[k] + born * work.parents[q] * newborn;
            ++k;
          }
        }
      }
    }
  }

  std::unique_ptr<Stage> reaction_;
  const DiscreteProblem& problem_;
  const Composition& composition_;
  std::vector<Passage> passages_;  ///< the changes of stage; outputs() fills it
  NodalProgram program_;
  std::vector<Field> rates_;
  std::vector<Field> middle_;
};

}  // namespace

std::unique_ptr<Stage> with_renewal(std::unique_ptr<Stage> reaction, const DiscreteProblem& problem,
                                    const MapVariables& map_variables) {
  return std::make_unique<Renewal>(std::move(reaction), problem, map_variables);
}

}  // namespace skerry::solver
