#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_leslie_gower = register_model({
    .name = "leslie-gower",
    .summary = "prey and a predator whose capacity follows them, in scaled units",
    .source = "Camara and Aziz-Alaoui (2008), eqs 3 and 4",
    .species = {{"u", "prey", ""}, {"v", "predators", "", "x < 2 ? 0.1 : 0"}},
    .parameters = {{"a", "maximum predation rate", "1", 3},
                   {"b", "growth rate of the predators", "1", 0.25},
                   {"e_1", "half-saturation constant", "1", 0.08},
                   {"e_2", "other food for the predators", "1", 0.01}},
    .transitions = {{"growth of prey", "u -> u + u at net rate 1 - u"},
                    {"predation", "u -> at a*v/(u + e_1)"},
                    {"growth of predators", "v -> v + v at net rate b*(1 - v/(u + e_2))"}},
});

}  // namespace
}  // namespace skerry::model::builtin
