#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_leslie_gower_dimensional = register_model({
    .name = "leslie-gower-dimensional",
    .summary = "prey and a predator whose capacity follows them",
    .source = "Camara and Aziz-Alaoui (2008), eqs 1 and 2",
    .species = {{"H", "prey", ""}, {"P", "predators", "", "x < 2 ? 0.1 : 0"}},
    .parameters = {{"a_1", "growth rate of the prey", "1/year", 1},
                   {"a_2", "growth rate of the predators", "1/year", 0.25},
                   {"b_1", "crowding of the prey", "km²/(prey year)", 1},
                   {"c_1", "maximum predation rate", "prey/(predator year)", 3},
                   {"c_2", "crowding of the predators", "prey/(predator year)", 0.25},
                   {"k_1", "half-saturation constant", "prey/km²", 0.08},
                   {"k_2", "other food for the predators", "prey/km²", 0.01}},
    .transitions = {{"growth of prey", "H -> H + H at net rate a_1 - b_1*H"},
                    {"predation", "H -> at c_1*P/(H + k_1)"},
                    {"growth of predators", "P -> P + P at net rate a_2 - c_2*P/(H + k_2)"}},
});

}  // namespace
}  // namespace skerry::model::builtin
