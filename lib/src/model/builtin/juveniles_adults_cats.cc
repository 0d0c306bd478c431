#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_juveniles_adults_cats = register_model({
    .name = "juveniles-adults-cats",
    .summary = "two age classes of seabird, and cats",
    .source = "Gaucel (2005), eq. 3.2.1",
    .species = {{.name = "J",
                 .meaning = "juvenile birds",
                 .rate = "b*A - (m_j + tau + k_j*(A + J))*J - mu_j*C*gamma*J/W",
                 .initial = "300",
                 .parent = "A"},
                {"A", "adult birds", "tau*J - (m_a + k_a*(A + J))*A - mu_a*C*A/W", "1500"},
                {"C", "cats", "r_c*C*(1 - C/((A + eps_capacity)/mu_a + J/mu_j))",
                 "x < 1 ? 0.05 : 0"}},
    .terms = {{"W", "gamma*J + A + eps_predation"}},
    .parameters = joined({age_classes(), cats_on_age_classes(), cats()}),
});

}  // namespace
}  // namespace skerry::model::builtin
