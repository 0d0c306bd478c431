// The slopes of one number J by all that a run holds, and what takes them back through a stage.
#pragma once

#include "adjoint/pullback.h"
#include "solver/problem.h"
#include "solver/recording.h"

namespace skerry::adjoint {

using solver::RecordedStage;
using solver::State;

struct Costate {
  /// [field] ∂J/∂u at each node. A species with ages has it in its cohorts instead.
  std::vector<Field> fields;
  std::vector<std::vector<Field>> cohorts;
  std::vector<double> prices;   ///< [control] ∂J/∂(animals removed)
  std::vector<double> amounts;  ///< [control] ∂J/∂(its Quota or Fraction), so far
};

/// One rank holds the whole mesh.
struct Context {
  const solver::DiscreteProblem& problem;
  const solver::EquationSystem& symbolic;  ///< the problem's, with the unknowns left in
  const MapVariables& map_variables;

  /// For the formulas that pick(zone's system) lists. They may read the densities.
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

  /// Takes the costate from after the passage to before it.
  virtual void retrace(const State& before, const RecordedStage& recorded_stage,
                       Costate& costate) = 0;
  /// Adds what all passages have shown of the unknowns.
  virtual void finish(Derivatives& /*slopes*/) {}
};

/// Hands the slopes by a species with ages, and by its groups, on to its cohorts.
void pass_to_cohorts(const solver::AgeStructure& ages, solver::Phase phase, Costate& costate);

/// For what treats all ages alike. `retrace` sees each species with ages as one field.
void for_all_ages(const solver::DiscreteProblem& problem, const State& before,
                  const RecordedStage& recorded_stage, Costate& costate,
                  const std::function<void()>& retrace);

/// The transpose of DiscreteProblem::for_each_mobility: retrace(cohort, band, share, slopes) for
/// each set of a field's animals that move alike.
void for_each_mobility(
    const solver::DiscreteProblem& problem, std::size_t field, const solver::Span& span,
    Costate& costate, const std::function<void(std::size_t, std::size_t, double, Field&)>& retrace);

/// The whole field, if it has no ages.
const Field& cohort_of(const solver::DiscreteProblem& problem, const State& state,
                       std::size_t field, std::size_t cohort);

std::unique_ptr<StageAdjoint> reaction_adjoint(const Context& context, bool has_prices);
std::unique_ptr<StageAdjoint> ageing_adjoint(const Context& context);
std::unique_ptr<StageAdjoint> jumping_adjoint(const Context& context);
std::unique_ptr<StageAdjoint> movement_adjoint(const Context& context);
/// For quotas, traps, fractions and known catches.
std::unique_ptr<StageAdjoint> removal_adjoint(const Context& context);

}  // namespace skerry::adjoint
