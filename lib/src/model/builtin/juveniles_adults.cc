#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_juveniles_adults = register_model({
    .name = "juveniles-adults",
    .summary = "a long-lived seabird in two age classes",
    .source = "Gaucel (2005), eq. 3.1.1",
    .species = {{"J", "juvenile birds", "", "300"}, {"A", "adult birds", "", "1500"}},
    .parameters = age_classes(),
    .transitions = {{"birth", "A -> A + J at b"},
                    {"maturing", "J -> A at tau"},
                    {"death of juveniles", "J -> at m_j + k_j*(A + J)"},
                    {"death of adults", "A -> at m_a + k_a*(A + J)"}},
});

}  // namespace
}  // namespace skerry::model::builtin
