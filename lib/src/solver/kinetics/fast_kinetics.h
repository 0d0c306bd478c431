// The reaction at the nodes where one midpoint step is too inaccurate. Each node takes its own
// Rosenbrock steps under error control, and any step that leaves a density negative is rejected.
#pragma once

#include "solver/kinetics/layout.h"
#include "solver/kinetics/rosenbrock.h"
#include "solver/nodal.h"

namespace skerry::solver {

/// The stiff integrator for the nodes of one NodeGroup.
class FastKinetics {
 public:
  /// `layout`, `group` and `space` must outlive this object.
  FastKinetics(std::vector<Expression> formulas, const KineticsLayout& layout,
               std::vector<Expression> densities, const NodeGroup& group,
               const fem::Discretisation& space, const MapVariables& map_variables);

  /// Whether the rates vary with time between the switching times (Forcing::switches).
  [[nodiscard]] bool varies_in_time() const { return varies_in_time_; }

  struct Task {
    double start;
    double length;
    double tolerance;  ///< on the relative error of each step
    std::span<const double>
        negligible_densities;        ///< [species] a falling density below this is negligible
    std::span<const int> members;    ///< positions among the group's nodes
    const std::vector<Field>& seen;  ///< the densities at the start; may alias `fields`
    std::span<double> removed;       ///< [control] accumulates the animals removed
  };
  /// Integrates the task's nodes into `fields`. Returns false if some node missed the tolerance.
  bool advance(const Task& task, std::vector<Field>& fields) const;

 private:
  class Lanes;

  const KineticsLayout& layout_;
  const NodeGroup& group_;
  const fem::Discretisation& space_;
  std::optional<SampledFields> fields_;
  // Each program's inputs are the densities, the animals removed by each control, and the time.
  formula::Program coefficients_;
  formula::Program rates_;
  formula::Program partials_;
  std::optional<kernels::Pattern> pattern_;
  bool varies_in_time_ = false;
};

}  // namespace skerry::solver
