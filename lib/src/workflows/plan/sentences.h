// A plan in plain sentences.
#pragma once

#include "workflows/plan/assessment.h"

namespace skerry::workflows::planning {

/// To so many digits, with commas between the thousands.
std::string amount(double value, int digits = 4);
/// Of two outcomes; for chances, in points.
std::string difference_text(const scenario::Goal& goal, double difference);

/// One for each choice.
std::vector<std::string> instructions(const PlanningContext& context, const Plan& plan);

/// From plan.json: what the plan achieves, and what the checks found.
std::vector<std::string> outcome_sentences(const scenario::Goal& goal, const Json& plan);
std::vector<std::string> check_sentences(const scenario::Goal& goal, const Json& plan);

}  // namespace skerry::workflows::planning
