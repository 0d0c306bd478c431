// What all stages of a search for a plan share.
#pragma once

#include <skerry/inference/crew.h>
#include <skerry/study/optimise.h>
#include <skerry/study/planning/aim.h>

namespace skerry::study::planning {

/// On a point, the share by which twice the terms may change a sum over time.
constexpr double allowed_sum_error = 2e-4;

/// Every method is collective.
class Workshop {
 public:
  /// Tries a few plans, and from them chooses the steps, the meshes and the draws. Refuses a goal
  /// that none of them affects. The arguments must outlive this object.
  Workshop(const Study& its_study, const Choices& its_choices, const PlanOptions& its_options,
           inference::Crew& its_crew);

  /// `tasks` is about how many will come.
  void begin(const std::string& stage, std::size_t tasks = 0);
  /// Side by side, and into the journal.
  std::vector<Candidate> each(std::size_t count, const std::function<Candidate(std::size_t)>& task);
  /// [plan][draw]
  std::vector<std::vector<Appraisal>> by_draw(const Appraiser& appraiser,
                                              const std::vector<Plan>& plans);
  std::vector<Candidate> appraise(const Appraiser& appraiser, const std::vector<Plan>& plans);
  Candidate appraise_one(const Appraiser& appraiser, const Plan& plan) {
    return appraise(appraiser, {plan}).front();
  }

  /// Of a variant of the study, which says nothing.
  [[nodiscard]] std::shared_ptr<const Setup> set_up(const scenario::Section& document) const;
  /// An appraiser like `scorer` of a scenario that has no choices.
  [[nodiscard]] Appraiser scorer_of(std::shared_ptr<const Setup> setup) const;

  const Study& study;
  const Setup& question;
  const Choices& choices;
  const PlanOptions& options;
  inference::Crew& crew;

  Plan cheapest;
  Candidate typical;  ///< an even plan within the limits
  Aim aim;            ///< the best outcome within the limits
  double idle_badness = 0;
  /// The first may have a longer step and larger cells. The last has the draws that the others have
  /// not.
  std::optional<Appraiser> rough, fine, scorer;
  bool has_rough = false;
  bool is_quick = false;  ///< runs are so short that a search can go on to many digits
  std::optional<double> replicates_step;  ///< once it has been chosen; 0 for automatic steps

 private:
  void try_first_plans();
  void choose_draws();
  void choose_step();
  void choose_rough();
  /// How far apart the two put the typical plan's gain and cost, as a share of them.
  double disagreement(const Appraiser& a, const Appraiser& b);

  std::size_t stages_ = 0;
};

}  // namespace skerry::study::planning
