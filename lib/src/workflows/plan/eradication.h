// The probability of eradication as a goal: solves the branching equation along one run, and
// differentiates the result.
#pragma once

#include "adjoint/costate.h"
#include "stochastic/branching/backward.h"
#include "workflows/plan/quadrature.h"

namespace skerry::workflows::planning {

class Eradication {
 public:
  /// `run` must have no thresholds for the species that are simulated as individuals. The
  /// references must outlive this object.
  Eradication(const solver::ModelInstance& run, std::size_t species, const Timetable& timetable,
              const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
              const solver::MapVariables& map_variables);

  void observe(std::size_t index, const solver::State& state);
  /// Returns the risk, -log(probability of eradication). Call it after the last observation.
  double risk(const solver::Forcing& forcing, bool wants_derivatives);

  /// Returns the derivatives of the risk with the densities held fixed. Call it after risk().
  adjoint::Derivatives differentiate(const adjoint::Context& context);
  /// Whether the risk depends on the densities. If so, seed() adds its derivatives with respect to
  /// them, as a ReversePass::Seed. Call both after differentiate().
  [[nodiscard]] bool reads_densities() const { return !seeds_.empty(); }
  void seed(std::size_t index, adjoint::Costate& costate) const;

 private:
  /// Divides `derivatives` linearly between the quadrature nodes on either side of `time`.
  void add_seeds(double time, const std::vector<solver::Field>& derivatives);

  const Timetable& timetable_;
  const solver::MapVariables& map_variables_;
  model::SpeciesList lineage_;
  stochastic::Environment world_;
  stochastic::Trajectory trajectory_;
  std::vector<solver::Field> start_;
  stochastic::BranchingSolution branching_;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<float>>
      seeds_;  ///< by quadrature node and species
};

}  // namespace skerry::workflows::planning
