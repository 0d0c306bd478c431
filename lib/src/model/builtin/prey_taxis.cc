#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

Model prey_taxis() {
  Model model = holling();
  model.name = "prey-taxis";
  model.summary = "Holling type II predators that accelerate towards their prey";
  model.source = "the prey-taxis report, II-A-1, with the velocity written as grad phi";
  model.parameters.push_back({.name = "kappa",
                              .meaning = "strength of the taxis; negative for avoidance",
                              .unit = "km⁴/(prey year²)",
                              .example = 0.005,
                              .may_be_negative = true});
  model.parameters.push_back({"d_v", "diffusivity of the velocity", "km²/year", 0.1});
  model.taxis = Taxis{.follower = "P", .attractant = "N"};
  return model;
}

const bool has_prey_taxis = register_model(prey_taxis());

}  // namespace
}  // namespace skerry::model::builtin
