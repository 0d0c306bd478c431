#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_allee = register_model({
    .name = "allee",
    .summary = "growth with a strong Allee effect, which fails below a threshold density",
    .source = "Gaucel (2005), eqs 1 and 5",
    .species = {{"P", "population", "", "x < 2 ? K : 0", "K"}},
    .parameters = {{"r", "scale of the growth rate", "km⁴/(animal² year)", 1},
                   {"K", "carrying capacity", "animals/km²", 1},
                   {"K_min", "density below which the population shrinks", "animals/km²", 0.2}},
    .transitions = {{"growth", "P -> P + P at net rate r*(K - P)*(P - K_min)"}},
});

}  // namespace
}  // namespace skerry::model::builtin
