// What `skerry models` prints, and the reference page, from the catalogue.
#pragma once

#include <skerry/model/model.h>

#include <string>

namespace skerry::model {

/// One line for each model.
std::string catalogue_listing();

/// A scenario that runs as it is, with the equations and parameters in its comments.
std::string starter_scenario(const Model& model);

/// An example of a model of the user's own, stated as the catalogue's are.
Model custom_example();

/// docs/models.md
std::string reference_page();

}  // namespace skerry::model
