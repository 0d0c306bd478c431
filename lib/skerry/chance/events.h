// What is done to whole animals by the head: the start, releases, fractions and quotas.
#pragma once

#include <skerry/chance/herd.h>
#include <skerry/chance/random.h>
#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/schedule.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::chance {

/// Each animal is placed by itself, by the initial density.
Herd herd_from(const std::vector<solver::Field>& fields, const solver::Problem& problem,
               Ticket ticket);

/// Does nothing for an event that concerns no whole species.
void apply(const solver::Event& event, const solver::Problem& problem, Ticket ticket, Herd& herd);

/// A quota takes an animal whenever one more is due, if it finds one.
void take_quotas(const solver::Problem& problem, const solver::Span& span, Herd& herd,
                 Stream& stream);

/// The share of a node's land that lies in a control's zones.
double share_under(const solver::Problem& problem, std::size_t control, int node);

}  // namespace skerry::chance
