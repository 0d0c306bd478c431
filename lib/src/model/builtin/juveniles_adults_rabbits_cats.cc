#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_juveniles_adults_rabbits_cats = register_model({
    .name = "juveniles-adults-rabbits-cats",
    .summary = "two age classes of seabird, rabbits, and cats",
    .source = "Gaucel (2005), eq. 3.3.1",
    .species = {{.name = "J",
                 .meaning = "juvenile birds",
                 .rate = "b*A - (m_j + tau + k_j*(A + J))*J - eta_j*R*J - mu_j*C*alpha*gamma*J/W",
                 .initial = "300",
                 .parent = "A"},
                {"A", "adult birds", "tau*J - (m_a + k_a*(A + J))*A - eta_a*R*A - mu_a*C*alpha*A/W",
                 "1500"},
                {"R", "rabbits", "r_r*R*(1 - R/K_r) - mu_r*C*R/W", "x < 2 ? 1 : 0", "K_r"},
                {"C", "cats", "r_c*C*(1 - C/((A + eps_capacity)/mu_a + J/mu_j + R/mu_r))",
                 "x < 1 ? 0.05 : 0"}},
    .terms = {{"W", "alpha*(gamma*J + A) + R + eps_predation"}},
    .parameters = joined({age_classes(),
                          rabbits(),
                          {{"eta_j", "harm that rabbits do to juveniles", "km²/(rabbit year)", 0},
                           {"eta_a", "harm that rabbits do to adults", "km²/(rabbit year)", 0}},
                          cats_on_age_classes(),
                          cats_on_rabbits(),
                          cats()}),
});

}  // namespace
}  // namespace skerry::model::builtin
