#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_logistic = register_model({
    .name = "logistic",
    .summary = "growth up to a carrying capacity",
    .source = "Gaucel (2005), eqs 1 and 3",
    .species = {{"P", "population", "", "x < 2 ? K : 0", "K"}},
    .parameters = {{"r", "growth rate", "1/year", 1},
                   {"K", "carrying capacity", "animals/km²", 100}},
    .transitions = {{"growth", "P -> P + P at net rate r*(1 - P/K)"}},
});

}  // namespace
}  // namespace skerry::model::builtin
