// The kinetics of the nodes for which a step is too long. Each node takes steps of its own with a
// stiff method, under error control, and no step is kept that would leave a density negative.
#pragma once

#include "solver/kinetics/layout.h"
#include "solver/kinetics/rosenbrock.h"
#include "solver/nodal.h"

namespace skerry::solver {

/// For the nodes of one group.
class FastKinetics {
 public:
  /// `layout`, `group` and `space` must outlive this object.
  FastKinetics(std::vector<Expression> formulas, const KineticsLayout& layout,
               std::vector<Expression> densities, const NodeGroup& group,
               const fem::Discretisation& space, const MapVariables& map_variables);

  /// Between switches.
  [[nodiscard]] bool varies_in_time() const { return varies_in_time_; }

  struct Task {
    double start;
    double length;
    double tolerance;                ///< on the relative error of each step
    std::span<const double> traces;  ///< [species] a density that need not be accurate as it falls
    std::span<const int> members;    ///< positions among the group's nodes
    const std::vector<Field>& seen;  ///< the densities at the start; may be the result too
    std::span<double> removed;       ///< [control] animals, to add to
  };
  /// Returns false if some node could not be held to the tolerance.
  bool advance(const Task& task, std::vector<Field>& fields) const;

 private:
  class Lanes;

  const KineticsLayout& layout_;
  const NodeGroup& group_;
  const fem::Discretisation& space_;
  std::optional<SampledFields> fields_;
  // The inputs of each are the densities, the animals that each control has removed, and the time.
  formula::Program coefficients_;
  formula::Program rates_;
  formula::Program partials_;
  std::optional<kernels::Pattern> pattern_;
  bool varies_in_time_ = false;
};

}  // namespace skerry::solver
