#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_juveniles_adults_rabbits_cats = register_model({
    .name = "juveniles-adults-rabbits-cats",
    .summary = "two age classes of seabird, rabbits, and cats",
    .source = "Gaucel (2005), eq. 3.3.1",
    .species = {{"J", "juvenile birds", "", "300"},
                {"A", "adult birds", "", "1500"},
                {"R", "rabbits", "", "x < 2 ? 1 : 0", "K_r"},
                {"C", "cats", "", "x < 1 ? 0.05 : 0"}},
    .terms = {{"W", "alpha*(gamma*J + A) + R + eps_predation"}},
    .parameters = joined({age_classes(),
                          rabbits(),
                          {{"eta_j", "harm that rabbits do to juveniles", "km²/(rabbit year)", 0},
                           {"eta_a", "harm that rabbits do to adults", "km²/(rabbit year)", 0}},
                          cats_on_age_classes(),
                          cats_on_rabbits(),
                          cats()}),
    .transitions =
        {{"birth", "A -> A + J at b"},
         {"maturing", "J -> A at tau"},
         {"death of juveniles", "J -> at m_j + k_j*(A + J)"},
         {"death of adults", "A -> at m_a + k_a*(A + J)"},
         {"competition with juveniles", "J -> at eta_j*R"},
         {"competition with adults", "A -> at eta_a*R"},
         {"predation on juveniles", "J -> at mu_j*C*alpha*gamma/W"},
         {"predation on adults", "A -> at mu_a*C*alpha/W"},
         {"growth of rabbits", "R -> R + R at net rate r_r*(1 - R/K_r)"},
         {"predation on rabbits", "R -> at mu_r*C/W"},
         {"growth of cats",
          "C -> C + C at net rate r_c*(1 - C/((A + eps_capacity)/mu_a + J/mu_j + R/mu_r))"}},
});

}  // namespace
}  // namespace skerry::model::builtin
