// The formulas of the controls that are not plain, at the nodes. Densities and individuals share
// them.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

class ControlRates {
 public:
  /// `problem` must outlive this object.
  ControlRates(const DiscreteProblem& problem, const MapVariables& map_variables);

  /// [owned node] Returns the mean of a Rate over the span.
  [[nodiscard]] const Field& rates(std::size_t control, const Span& span);

  /// A Fraction f is the summed hazard -ln(1 - f).
  struct Pulse {
    Field hazards;  ///< [owned node]
    Field reached;  ///< [owned node] the share of its area that lies in the control's zones
  };
  [[nodiscard]] Pulse pulse(std::size_t control, double time);

 private:
  struct Formula {
    NodalProgram program;
    Field values;
    bool is_evaluated = false;
  };

  const DiscreteProblem& problem_;
  std::map<std::size_t, Formula> formulas_;  ///< by control
};

/// The share of a control's bait that has not yet decayed.
inline double undecayed(const scenario::Control& control, double time) {
  return std::max(std::exp2((control.period.from - time) / control.half_life), 1e-200);
}

/// The doses that a control has sown at an owned node.
double doses_at(const DiscreteProblem& problem, std::size_t control, std::size_t node);

}  // namespace skerry::solver
