// The costate (the derivatives of a scalar J with respect to the state), and the stages' adjoints.
#pragma once

#include "adjoint/pullback.h"
#include "solver/problem.h"
#include "solver/recording.h"

namespace skerry::adjoint {

using solver::RecordedStage;
using solver::State;

struct Costate {
  /// [field] ∂J/∂u at each node. For a species with ages, it is in `cohorts` instead.
  std::vector<Field> fields;
  std::vector<std::vector<Field>> cohorts;
  std::vector<double> prices;                    ///< [control] ∂J/∂(animals removed)
  std::vector<std::vector<double>> trap_prices;  ///< [control][trap] on top of that
  std::vector<double> amounts;  ///< [control] ∂J/∂(its Quota or Fraction), so far
};

/// What the adjoints of all stages share. The whole mesh must be on one rank.
struct Context {
  const solver::DiscreteProblem& problem;
  const solver::EquationSystem& symbolic;  ///< the equations, with the unknowns as variables
  const MapVariables& map_variables;

  /// Returns the formulas pick(zone) at the nodes. They may depend on the densities.
  template <class Pick>
  [[nodiscard]] std::vector<Patch> at_nodes(Pick pick) const {
    std::vector<std::vector<Expression>> formulas;
    for (const solver::ZoneSystem& zone : symbolic.zones) formulas.push_back(pick(zone));
    return patches_at_nodes(formulas, problem.groups, *problem.space);
  }
  [[nodiscard]] Field zeros() const { return Field(solver::field_size(*problem.space)); }
};

class StageAdjoint {
 public:
  StageAdjoint() = default;
  StageAdjoint(const StageAdjoint&) = delete;
  StageAdjoint& operator=(const StageAdjoint&) = delete;
  virtual ~StageAdjoint() = default;

  /// Takes the costate from the end of the recorded stage back to its start.
  virtual void apply_adjoint(const State& before, const RecordedStage& recorded_stage,
                             Costate& costate) = 0;
  /// Adds the derivatives with respect to the unknowns, summed over all calls of apply_adjoint().
  virtual void finish(Derivatives& /*derivatives*/) {}
};

/// Moves the derivatives with respect to a species' total and age groups into its cohorts.
void pass_to_cohorts(const solver::AgeStructure& ages, solver::Phase phase, Costate& costate);

/// The adjoint of a stage that treats all ages alike. `apply_adjoint` sees each species as one
/// field.
void for_all_ages(const solver::DiscreteProblem& problem, const State& before,
                  const RecordedStage& recorded_stage, Costate& costate,
                  const std::function<void()>& apply_adjoint);

/// The transpose of DiscreteProblem::for_each_mobility. Calls apply_adjoint(cohort, band, share,
/// derivatives) for each cohort and each of its age bands.
void for_each_mobility(
    const solver::DiscreteProblem& problem, std::size_t field, const solver::Span& span,
    Costate& costate,
    const std::function<void(std::size_t, std::size_t, double, Field&)>& apply_adjoint);

/// Returns a cohort's density, or the whole field if the species has no ages.
const Field& cohort_of(const solver::DiscreteProblem& problem, const State& state,
                       std::size_t field, std::size_t cohort);

std::unique_ptr<StageAdjoint> reaction_adjoint(const Context& context, bool has_prices);
std::unique_ptr<StageAdjoint> ageing_adjoint(const Context& context);
std::unique_ptr<StageAdjoint> jumping_adjoint(const Context& context);
std::unique_ptr<StageAdjoint> movement_adjoint(const Context& context);
/// For quotas, traps, fractions and known catches.
std::unique_ptr<StageAdjoint> removal_adjoint(const Context& context);

}  // namespace skerry::adjoint
