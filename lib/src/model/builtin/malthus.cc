#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_malthus = register_model({
    .name = "malthus",
    .summary = "exponential growth or decline",
    .source = "Gaucel (2005), eqs 1 and 2",
    .species = {{"P", "population", ""}},
    .parameters = {{.name = "r",
                    .meaning = "growth rate; negative for a decline",
                    .unit = "1/year",
                    .example = 0.1,
                    .may_be_negative = true}},
    .transitions = {{"growth", "P -> P + P at net rate r"}},
});

}  // namespace
}  // namespace skerry::model::builtin
