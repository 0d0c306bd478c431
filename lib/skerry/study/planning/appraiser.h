// The figures of a plan on one mesh and at one step, and their slopes.
#pragma once

#include <skerry/study/planning/choices.h>
#include <skerry/study/planning/ledger.h>

namespace skerry::study::planning {

struct Appraisal {
  Figures figures;                ///< empty for a plan that cannot be run
  std::vector<Plan> slopes = {};  ///< [figure], of the first few
};

/// Any threads may use it at once.
class Appraiser {
 public:
  /// `setup` is that of open_scenario(); or with no choices, any. `typical` is a plan that can be
  /// run.
  Appraiser(std::shared_ptr<const Setup> its_setup, const Choices& choices, const Plan& typical);

  /// With one draw's values, and the slopes of so many figures. Throws std::runtime_error.
  [[nodiscard]] Appraisal at(const Plan& plan, const formula::Values& draw,
                             std::size_t with_slopes = 0) const;
  /// Over all of `draws`.
  [[nodiscard]] Appraisal operator()(const Plan& plan, std::size_t with_slopes = 0) const;
  /// The mean outcome, and the highest costs.
  [[nodiscard]] Appraisal combined(const std::vector<Appraisal>& by_draw) const;

  /// Nodes x steps x fields x draws.
  [[nodiscard]] double work() const;
  [[nodiscard]] const scenario::Goal& goal() const { return *setup->scenario().planning.goal; }
  [[nodiscard]] const Choices& choices() const { return *choices_; }
  /// The length of a year, or more than the run's if it has too many to list.
  [[nodiscard]] double year() const;

  std::shared_ptr<const Setup> setup;
  std::optional<double> step;  ///< fixed, unless the domain is well mixed
  double gap = HUGE_VAL;       ///< the longest time between two terms of a sum over time
  std::vector<formula::Values> draws = {{}};
  /// The last densities and the animals removed are then those that `skerry run` would give.
  bool is_final = false;

 private:
  struct Trial;

  void differentiate(Trial& trial, const Plan& plan, const formula::Values& draw,
                     std::vector<Plan>& slopes) const;
  void add_differences(const Plan& plan, const formula::Values& draw, Appraisal& appraisal) const;

  const Choices* choices_;
  std::vector<double> breaks_;  ///< the times at which a formula jumps
};

}  // namespace skerry::study::planning
