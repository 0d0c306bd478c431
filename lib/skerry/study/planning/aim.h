// What a search makes least, and what it must keep to.
#pragma once

#include <skerry/inference/constrained.h>
#include <skerry/study/planning/appraiser.h>

namespace skerry::study::planning {

struct Candidate {
  Plan plan;
  Figures figures = {};  ///< empty if it cannot be run
};

struct Aim {
  /// The outcome on a scale on which less is better.
  [[nodiscard]] double badness(double outcome) const {
    return sign * (floor ? std::log(std::max(outcome, 0.0) + *floor) : outcome);
  }

  /// How many figures' slopes trial() needs.
  [[nodiscard]] std::size_t figures_used() const;
  /// With slopes by the chosen slots, if the appraisal has any.
  [[nodiscard]] inference::Trial trial(const Appraisal& appraisal,
                                       std::span<const std::size_t> slots = {}) const;
  [[nodiscard]] double loss(const Figures& figures) const;
  /// The largest; it is not above 0 if all limits are kept.
  [[nodiscard]] double excess(const Figures& figures) const;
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
Candidate within_limits(const Aim& aim, const Choices& choices, const Candidate& candidate,
                        Plan anchor, double tolerance,
                        const std::function<Candidate(const Plan&)>& appraised);

}  // namespace skerry::study::planning
