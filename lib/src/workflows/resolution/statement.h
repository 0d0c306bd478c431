// What a run says about its errors, in words and in summary.json.
#pragma once

#include "workflows/resolution/companions.h"
#include "workflows/resolution/search.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

struct ErrorStatement {
  accuracy::Errors errors;  ///< of the figures that are reported
  /// The members `errors` and `accuracy` of summary.json.
  nlohmann::ordered_json json = {{"errors", nlohmann::ordered_json::array()},
                                 {"accuracy", nullptr}};
  Diagnostics warnings = {};
};

/// For a run at the resolution that a search has proposed.
ErrorStatement statement_of(const Proposal& proposal, const Measurement& measurement,
                            const scenario::RunConfig& config);

/// For any other run, whose typical cell is `cell`. It makes the companion runs, unless the
/// scenario wants no estimate. Collective over `ranks`.
ErrorStatement statement_of(const Companions& companions, const Companions::Subject& subject,
                            const scenario::RunConfig& config, double cell, double spare_work,
                            const Communicator& ranks = {});

/// Keeps the errors of the figures that a run reports.
accuracy::Errors reported(accuracy::Errors errors);

nlohmann::ordered_json errors_json(const accuracy::Errors& errors);

/// Two sentences: they name the largest error, and the setting that would bring it within
/// Accuracy/Error.
std::string advice_on(const accuracy::FigureError& worst, const scenario::RunConfig& config,
                      double cell, double step);

}  // namespace skerry::workflows
