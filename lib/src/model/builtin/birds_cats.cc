#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_birds_cats = register_model({
    .name = "birds-cats",
    .summary = "seabirds and the cats that live on them",
    .source = "Gaucel (2005), eq. 1.0.1, regularised as in chapter 5",
    .species = {{"B", "birds", "", "K_b", "K_b"}, {"C", "cats", "", "x < 1 ? 0.05 : 0"}},
    .parameters = joined({birds(), cats_on_birds(), cats()}),
    .transitions = {{"growth of birds", "B -> B + B at net rate r_b*(1 - B/K_b)"},
                    {"predation", "B -> at mu_b*C/(B + eps_predation)"},
                    {"growth of cats",
                     "C -> C + C at net rate r_c*(1 - mu_b*C/(B + eps_capacity))"}},
});

}  // namespace
}  // namespace skerry::model::builtin
