// The initial placement of individuals, and the releases, culls and quotas that act on them.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/schedule.h"
#include "solver/stepping/stage.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// Places each individual independently, with probability proportional to the density in `fields`.
Population population_from(const std::vector<solver::Field>& fields,
                           const solver::DiscreteProblem& problem, RandomKey random_key);

/// Puts one animal where its density is highest, for each species that rounding has left with none
/// although some are caught later, with no release in between.
void keep_later_catches(const solver::State& state, const solver::DiscreteProblem& problem,
                        Population& population);

RandomStream stream_for(const solver::Event& event, RandomKey random_key);

/// Applies a release or a plain removal. Does nothing unless the event's species is individuals.
void apply(const solver::Event& event, const solver::DiscreteProblem& problem, RandomKey random_key,
           bool are_newcomers, Population& population);

/// Removes the animals that fall due under each Quota during the span, as far as there are any.
void take_quotas(const solver::DiscreteProblem& problem, const solver::Span& span,
                 Population& population, RandomStream& stream);

}  // namespace skerry::stochastic
