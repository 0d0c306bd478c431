// What a search makes least, and what it must keep to.
#pragma once

#include "numerics/constrained.h"
#include "workflows/plan/evaluator.h"

namespace skerry::workflows::planning {

struct Candidate {
  Plan plan;
  FunctionalValues figures = {};  ///< empty if it cannot be run
};

struct Objective {
  /// The outcome on a scale on which less is better.
  [[nodiscard]] double loss(double outcome) const {
    return sign * (floor ? std::log(std::max(outcome, 0.0) + *floor) : outcome);
  }

  /// How many figures' slopes trial() needs.
  [[nodiscard]] std::size_t figures_used() const;
  /// With slopes by the chosen slots, if the appraisal has any.
  [[nodiscard]] numerics::Trial trial(const Evaluation& evaluation,
                                      std::span<const std::size_t> slots = {}) const;
  [[nodiscard]] double loss(const FunctionalValues& figures) const;
  /// The largest; it is not above 0 if all limits are kept.
  [[nodiscard]] double excess(const FunctionalValues& figures) const;
  /// Keeping the limits counts first.
  [[nodiscard]] bool prefers(const Candidate& a, const Candidate& b) const;

  bool is_cost = false;  ///< or else the outcome is what counts
  double budget = HUGE_VAL;
  double yearly_budget = HUGE_VAL;
  std::optional<double> target = {};  ///< as a figure

  double sign = 1;
  std::optional<double> floor = {};  ///< for an outcome that may fall by orders of magnitude
  double gain_unit = 1;              ///< of badness: about what a good plan gains
  double cost_unit = 1;
};

/// The plan on the line to `anchor` that just keeps the limits, to within `tolerance` of them.
/// Options stay as they are. If the anchor breaks a limit too, it is the better of the two.
Candidate within_limits(const Objective& objective, const Choices& choices,
                        const Candidate& candidate, Plan anchor, double tolerance,
                        const std::function<Candidate(const Plan&)>& appraised);

}  // namespace skerry::workflows::planning
