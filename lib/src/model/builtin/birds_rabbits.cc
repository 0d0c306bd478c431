#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_birds_rabbits = register_model({
    .name = "birds-rabbits",
    .summary = "seabirds and the rabbits that take their burrows",
    .source = "Gaucel (2005), eq. 7.3.1",
    .species = {{"B", "birds", "", "K_b", "K_b"}, {"R", "rabbits", "", "x < 2 ? 1 : 0", "K_r"}},
    .parameters = joined({birds(), rabbits(), bird_rabbit_competition()}),
    .transitions = {{"growth of birds", "B -> B + B at net rate r_b*(1 - B/K_b)"},
                    {"competition", "B -> at eta*R"},
                    {"growth of rabbits", "R -> R + R at net rate r_r*(1 - R/K_r)"}},
});

}  // namespace
}  // namespace skerry::model::builtin
