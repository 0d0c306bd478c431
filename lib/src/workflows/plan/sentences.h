// Describes a plan and its results in plain sentences.
#pragma once

#include "workflows/plan/assessment.h"

namespace skerry::workflows::planning {

/// Formats a number to `digits` significant digits, with commas between the thousands.
std::string amount(double value, int digits = 4);
/// Formats the difference between two outcomes; for probabilities, in percentage points.
std::string difference_text(const scenario::Goal& goal, double difference);

/// One instruction for each choice, which says what values to give it.
std::vector<std::string> instructions(const PlanningContext& context, const Plan& plan);

/// Sentences on what the plan achieves and on what the checks found. `plan` is plan.json.
std::vector<std::string> outcome_sentences(const scenario::Goal& goal, const Json& plan);
std::vector<std::string> check_sentences(const scenario::Goal& goal, const Json& plan);

}  // namespace skerry::workflows::planning
