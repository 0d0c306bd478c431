#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_lotka_volterra = register_model({
    .name = "lotka-volterra",
    .summary = "prey and predators that cycle for ever",
    .source = "INRIA (2013)",
    .species = {{"A", "prey", "", "3"}, {"B", "predators", "", "1.5"}},
    .parameters = {{"a", "growth rate of the prey", "1/year", 3},
                   {"b", "predation", "km²/(predator year)", 1},
                   {"c", "gain of the predators", "km²/(prey year)", 1},
                   {"d", "death rate of the predators", "1/year", 2}},
    .transitions = {{"growth of prey", "A -> A + A at net rate a"},
                    {"predation", "A -> at b*B"},
                    {"birth of predators", "B -> B + B at c*A"},
                    {"death of predators", "B -> at d"}},
});

}  // namespace
}  // namespace skerry::model::builtin
