#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_birds_rabbits_cats = register_model({
    .name = "birds-rabbits-cats",
    .summary = "seabirds, rabbits, and cats that eat both",
    .source = "Gaucel (2005), eq. 2.0.1, regularised as in section 6.4.2",
    .species = {{"B", "birds", "", "K_b", "K_b"},
                {"R", "rabbits", "", "x < 2 ? 1 : 0", "K_r"},
                {"C", "cats", "", "x < 1 ? 0.05 : 0"}},
    .terms = {{"W", "alpha*B + R + eps_predation"}},
    .parameters = joined({birds(), rabbits(), bird_rabbit_competition(), cats_on_birds(),
                          cats_on_rabbits(), cats()}),
    .transitions = {{"growth of birds", "B -> B + B at net rate r_b*(1 - B/K_b)"},
                    {"competition", "B -> at eta*R"},
                    {"predation on birds", "B -> at mu_b*C*alpha/W"},
                    {"growth of rabbits", "R -> R + R at net rate r_r*(1 - R/K_r)"},
                    {"predation on rabbits", "R -> at mu_r*C/W"},
                    {"growth of cats",
                     "C -> C + C at net rate r_c*(1 - C/((B + eps_capacity)/mu_b + R/mu_r))"}},
});

}  // namespace
}  // namespace skerry::model::builtin
