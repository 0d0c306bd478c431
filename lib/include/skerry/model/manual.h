// Public interface: what `skerry models` prints.
#pragma once

#include <string>

namespace skerry {

/// One line for each registered model.
std::string model_listing();

/// A scenario that runs as it is, with the equations and parameters in its comments. The name
/// "custom" gives an example of a model of the user's own.
std::string starter_scenario(const std::string& model);

/// Every model's equations and parameters, in Markdown.
std::string model_reference();

}  // namespace skerry
