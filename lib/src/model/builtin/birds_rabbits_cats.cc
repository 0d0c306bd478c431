#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_birds_rabbits_cats = register_model({
    .name = "birds-rabbits-cats",
    .summary = "seabirds, rabbits, and cats that eat both",
    .source = "Gaucel (2005), eq. 2.0.1, regularised as in section 6.4.2",
    .species = {{"B", "birds", "r_b*B*(1 - B/K_b) - eta*B*R - mu_b*C*alpha*B/W", "K_b", "K_b"},
                {"R", "rabbits", "r_r*R*(1 - R/K_r) - mu_r*C*R/W", "x < 2 ? 1 : 0", "K_r"},
                {"C", "cats", "r_c*C*(1 - C/((B + eps_capacity)/mu_b + R/mu_r))",
                 "x < 1 ? 0.05 : 0"}},
    .terms = {{"W", "alpha*B + R + eps_predation"}},
    .parameters = joined({birds(), rabbits(), bird_rabbit_competition(), cats_on_birds(),
                          cats_on_rabbits(), cats()}),
});

}  // namespace
}  // namespace skerry::model::builtin
