#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_juveniles_adults = register_model({
    .name = "juveniles-adults",
    .summary = "a long-lived seabird in two age classes",
    .source = "Gaucel (2005), eq. 3.1.1",
    .species = {{.name = "J",
                 .meaning = "juvenile birds",
                 .rate = "b*A - (m_j + tau + k_j*(A + J))*J",
                 .initial = "300",
                 .parent = "A"},
                {"A", "adult birds", "tau*J - (m_a + k_a*(A + J))*A", "1500"}},
    .parameters = age_classes(),
});

}  // namespace
}  // namespace skerry::model::builtin
