// What is random in a model up to its last row, and so how a fit must integrate over it.
#pragma once

#include "numerics/prior.h"
#include "workflows/fit/observation_operator.h"

namespace skerry::workflows {

struct Fates {
  enum class Method {
    exact,     ///< nothing is random, or the likelihood has a closed form
    gaussian,  ///< only continuous Years: see year_effects.h
    particles  ///< see particles/filter.h
  };
  struct OfSubject {
    bool breeds = false;
    bool may_arrive = false;
    bool is_crowded = false;  ///< its own rates, or those of others, depend on its numbers
    /// Its animals are independent and of a fixed number, so the catches of its traps are
    /// multinomial.
    bool is_multinomial = false;
  };

  /// Refuses individuals whose fates the particles cannot follow.
  Fates(const ObservationOperator& observation_operator, std::span<const numerics::Prior> priors);

  Method method = Method::exact;
  bool are_random = false;  ///< the total of some individuals is, given the parameters
  std::vector<OfSubject> subjects;
  std::vector<std::size_t> acting_years;  ///< the drawn parameters that change the run itself
  std::size_t years = 0;                  ///< that have begun by the last row
};

/// Refuses individuals that live on several pieces of land, since a particle has only one total for
/// them all. `last` is the state at the last row, for these values.
void require_one_population(const ObservationOperator& observation_operator,
                            const formula::Values& values, const solver::State& last);

}  // namespace skerry::workflows
