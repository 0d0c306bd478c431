// Public interface: what `skerry models` prints.
#pragma once

#include <string>

namespace skerry {

/// Returns a listing with one line for each registered model.
std::string model_listing();

/// Returns a runnable scenario, with the model's equations and parameters in its comments. The name
/// "custom" gives an example of a user-defined model.
std::string starter_scenario(const std::string& model);

/// Every model's equations and parameters, in Markdown.
std::string model_reference();

}  // namespace skerry
