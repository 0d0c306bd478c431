// The slopes of one number J by all that a run holds, and what takes them back through a stage.
#pragma once

#include <skerry/adjoint/pullback.h>
#include <skerry/solver/problem.h>
#include <skerry/solver/trace.h>

namespace skerry::adjoint {

using solver::Passage;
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
  const solver::Problem& problem;
  const solver::System& symbolic;  ///< the problem's, with the unknowns left in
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
  virtual void retrace(const State& before, const Passage& passage, Costate& costate) = 0;
  /// Adds what all passages have shown of the unknowns.
  virtual void finish(Slopes& /*slopes*/) {}
};

/// Hands the slopes by a species with ages, and by its groups, on to its cohorts.
void pass_to_cohorts(const solver::AgeStructure& ages, solver::Phase phase, Costate& costate);

/// For what treats all ages alike. `retrace` sees each species with ages as one field.
void for_all_ages(const solver::Problem& problem, const State& before, const Passage& passage,
                  Costate& costate, const std::function<void()>& retrace);

/// The transpose of Problem::for_gaits: retrace(cohort, band, share, slopes) for each set of a
/// field's animals that move alike.
void for_gaits(const solver::Problem& problem, std::size_t field, const solver::Span& span,
               Costate& costate,
               const std::function<void(std::size_t, std::size_t, double, Field&)>& retrace);

/// The whole field, if it has no ages.
const Field& cohort_of(const solver::Problem& problem, const State& state, std::size_t field,
                       std::size_t cohort);

std::unique_ptr<StageAdjoint> reaction_adjoint(const Context& context, bool has_prices);
std::unique_ptr<StageAdjoint> ageing_adjoint(const Context& context);
std::unique_ptr<StageAdjoint> jumping_adjoint(const Context& context);
std::unique_ptr<StageAdjoint> movement_adjoint(const Context& context);
/// For quotas, traps, fractions and known catches.
std::unique_ptr<StageAdjoint> removal_adjoint(const Context& context);

}  // namespace skerry::adjoint
