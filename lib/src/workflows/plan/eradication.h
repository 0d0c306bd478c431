// The chance of eradication as a goal: the backward equation along one run, and its slopes.
#pragma once

#include "adjoint/costate.h"
#include "stochastic/branching/backward.h"
#include "workflows/plan/quadrature.h"

namespace skerry::workflows::planning {

class Eradication {
 public:
  /// `run` has no thresholds for whole species. The references must outlive this object.
  Eradication(const solver::ModelInstance& run, std::size_t species, const Timetable& timetable,
              const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
              const solver::MapVariables& map_variables);

  void observe(std::size_t index, const solver::State& state);
  /// After the last look: -log of the chance.
  double risk(const solver::Forcing& forcing, bool wants_derivatives);

  /// Then its slopes with the densities held.
  adjoint::Derivatives differentiate(const adjoint::Context& context);
  /// And then those by the densities, as a ReversePass::Seed.
  [[nodiscard]] bool reads_densities() const { return !seeds_.empty(); }
  void seed(std::size_t index, adjoint::Costate& costate) const;

 private:
  /// Shares them between the looks on either side of the time.
  void add_seeds(double time, const std::vector<solver::Field>& derivatives);

  const Timetable& timetable_;
  const solver::MapVariables& map_variables_;
  model::SpeciesList lineage_;
  stochastic::Environment world_;
  stochastic::Trajectory trajectory_;
  std::vector<solver::Field> start_;
  stochastic::BranchingSolution lines_;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<float>>
      seeds_;  ///< by look and species
};

}  // namespace skerry::workflows::planning
