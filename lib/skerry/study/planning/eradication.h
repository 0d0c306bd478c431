// The chance of eradication as a goal: the backward equation along one run, and its slopes.
#pragma once

#include <skerry/adjoint/costate.h>
#include <skerry/chance/lines/backward.h>
#include <skerry/study/planning/timetable.h>

namespace skerry::study::planning {

class Eradication {
 public:
  /// `run` has no thresholds for whole species. The references must outlive this object.
  Eradication(const solver::Specification& run, std::size_t species, const Timetable& timetable,
              const std::shared_ptr<const solver::Network>& network,
              const solver::MapVariables& map_variables);

  void look(std::size_t index, const solver::State& state);
  /// After the last look: -log of the chance.
  double risk(const solver::Forcing& forcing, bool wants_slopes);

  /// Then its slopes with the densities held.
  adjoint::Slopes differentiate(const adjoint::Context& context);
  /// And then those by the densities, as a Sweep::Seed.
  [[nodiscard]] bool reads_densities() const { return !seeds_.empty(); }
  void seed(std::size_t index, adjoint::Costate& costate) const;

 private:
  /// Shares them between the looks on either side of the time.
  void add_seeds(double time, const std::vector<solver::Field>& slopes);

  const Timetable& timetable_;
  const solver::MapVariables& map_variables_;
  model::SpeciesList lineage_;
  chance::World world_;
  chance::Trajectory trajectory_;
  std::vector<solver::Field> start_;
  chance::Lines lines_;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<float>>
      seeds_;  ///< by look and species
};

}  // namespace skerry::study::planning
