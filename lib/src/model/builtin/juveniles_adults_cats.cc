#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_juveniles_adults_cats = register_model({
    .name = "juveniles-adults-cats",
    .summary = "two age classes of seabird, and cats",
    .source = "Gaucel (2005), eq. 3.2.1",
    .species = {{"J", "juvenile birds", "", "300"},
                {"A", "adult birds", "", "1500"},
                {"C", "cats", "", "x < 1 ? 0.05 : 0"}},
    .terms = {{"W", "gamma*J + A + eps_predation"}},
    .parameters = joined({age_classes(), cats_on_age_classes(), cats()}),
    .transitions = {{"birth", "A -> A + J at b"},
                    {"maturing", "J -> A at tau"},
                    {"death of juveniles", "J -> at m_j + k_j*(A + J)"},
                    {"death of adults", "A -> at m_a + k_a*(A + J)"},
                    {"predation on juveniles", "J -> at mu_j*C*gamma/W"},
                    {"predation on adults", "A -> at mu_a*C/W"},
                    {"growth of cats",
                     "C -> C + C at net rate r_c*(1 - C/((A + eps_capacity)/mu_a + J/mu_j))"}},
});

}  // namespace
}  // namespace skerry::model::builtin
