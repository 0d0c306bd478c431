#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_birds_cats = register_model({
    .name = "birds-cats",
    .summary = "seabirds and the cats that live on them",
    .source = "Gaucel (2005), eq. 1.0.1, regularised as in chapter 5",
    .species = {{"B", "birds", "r_b*B*(1 - B/K_b) - mu_b*C*B/(B + eps_predation)", "K_b", "K_b"},
                {"C", "cats", "r_c*C*(1 - mu_b*C/(B + eps_capacity))", "x < 1 ? 0.05 : 0"}},
    .parameters = joined({birds(), cats_on_birds(), cats()}),
});

}  // namespace
}  // namespace skerry::model::builtin
