#include "output/age_table.h"

namespace skerry::output {

Table age_table(const solver::DiscreteProblem& problem) {
  std::vector<std::string> zones = problem.space->part.zone_names();
  zones.emplace_back("all");
  const std::size_t first = zones.size() == 2 ? 1 : 0;  // one zone is the whole domain
  Table table{"ages", {"zone", "species"}, {"age", "total"}};
  for (const solver::AgeStructure& ages : problem.ages) {
    for (std::size_t z = first; z < zones.size(); ++z)
      table.labels.insert(table.labels.end(), solver::reported_ages(ages.rule).size(),
                          {zones[z], problem.config.model().species[ages.rule.species].name});
  }
  table.add_numbers = [&problem, first](const solver::State& state, std::vector<double>& numbers) {
    for (const solver::AgeStructure& ages : problem.ages) {
      const std::vector<double> starts = solver::reported_ages(ages.rule);
      const auto totals = solver::zone_totals(*problem.space, state.cohorts[ages.index]);
      std::vector sums(totals.front().size(), std::vector<double>(starts.size()));
      for (std::size_t k = 0; k < totals.size(); ++k) {
        for (const auto& [band, share] : ages.overlaps(k, ages.at(state.time), starts)) {
          for (std::size_t z = first; z < sums.size(); ++z)
            sums[z][band] += share * totals[k][z].sum;
        }
      }
      for (std::size_t z = first; z < sums.size(); ++z) {
        for (std::size_t band = 0; band < starts.size(); ++band)
          numbers.insert(numbers.end(), {starts[band], sums[z][band]});
      }
    }
  };
  return table;
}

}  // namespace skerry::output
