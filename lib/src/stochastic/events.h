// What is done to individuals by the head: the start, releases, fractions and quotas.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/schedule.h"
#include "solver/stepping/stage.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// Each animal is placed by itself, by the initial density.
Population population_from(const std::vector<solver::Field>& fields,
                           const solver::DiscreteProblem& problem, RandomKey random_key);

/// Does nothing for an event that concerns no whole species.
void apply(const solver::Event& event, const solver::DiscreteProblem& problem, RandomKey random_key,
           Population& population);

/// A quota takes an animal whenever one more is due, if it finds one.
void take_quotas(const solver::DiscreteProblem& problem, const solver::Span& span,
                 Population& population, RandomStream& stream);

}  // namespace skerry::stochastic
