#include "accuracy/age_classes.h"

#include "accuracy/advice.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::accuracy {

using formula::Expression;

AgeClassCheck::AgeClassCheck(const solver::DiscreteProblem& problem,
                             const solver::MapVariables& map_variables)
    : problem_(problem) {
  for (std::size_t a = 0; a < problem.ages.size(); ++a) {
    const auto largest_fall = [&](const solver::ZoneSystem& zone) {
      Expression largest = problem.system.graph->constant(0);
      Expression younger = largest;
      for (const solver::Vitals& band : zone.vitals[a]) {
        Expression hazard = band.mortality;
        for (const Expression rate : band.control_rates) hazard = hazard + rate;
        largest = make(formula::Op::max, largest, younger - hazard);
        younger = hazard;
      }
      return largest;
    };
    falls_.push_back(problem.at_nodes(largest_fall, map_variables));
  }
}

void AgeClassCheck::look(const solver::State& state, double duration,
                         std::vector<double>& records) {
  const fem::Discretisation& space = *problem_.space;
  records.resize(falls_.size());
  for (std::size_t a = 0; a < falls_.size(); ++a) {
    solver::Field falls(space.owned);
    falls_[a].evaluate(state.fields, state.time, falls);
    const scenario::Ages& rule = problem_.ages[a].rule;
    std::array<double, 2> sums{};
    for (std::size_t node = 0; node < space.owned; ++node) {
      const double animals = space.mass[node] * state.fields[rule.species][node];
      sums[0] += animals * std::pow(std::fmin(falls[node], 100 / rule.width), 2);
      sums[1] += animals;
    }
    space.communicator.sum(sums);
    if (sums[1] > 0) records[a] += duration * sums[0] / sums[1];
  }
}

Diagnostics AgeClassCheck::warnings(const std::vector<double>& records, double duration) const {
  Diagnostics warnings;
  for (std::size_t a = 0; a < records.size() && duration > 0; ++a) {
    const solver::AgeStructure& ages = problem_.ages[a];
    if (!ages.rule.has_cohorts) continue;
    const double generations = std::max(2.0, duration / ages.generation_time());
    const bool moves_by_many_ages = problem_.system.mobility_bands[ages.rule.species].size() > 8;
    // For each cause of error, the class width at which that error is about 5%.
    const auto [widest, cause] = std::min<std::pair<double, std::string>>(
        {{ages.widest_class(), "so short a generation or so fast a growth"},
         {std::sqrt(0.05 * 24 * duration / records[a] / generations),
          "so sudden a fall in its mortality with age"},
         {moves_by_many_ages ? problem_.config.time.end / 15 : HUGE_VAL,
          "movement that changes with age, in so short a run"}});
    if (ages.rule.width <= widest) continue;
    warnings.push_back(warning(
        "the age classes of {} are too wide for {}. Set its Class width to {} or less.",
        problem_.config.model().species[ages.rule.species].name, cause, rounded_down(widest / 2)));
  }
  return warnings;
}

}  // namespace skerry::accuracy
