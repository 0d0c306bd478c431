#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_birds_rabbits = register_model({
    .name = "birds-rabbits",
    .summary = "seabirds and the rabbits that take their burrows",
    .source = "Gaucel (2005), eq. 7.3.1",
    .species = {{"B", "birds", "r_b*B*(1 - B/K_b) - eta*B*R", "K_b", "K_b"},
                {"R", "rabbits", "r_r*R*(1 - R/K_r)", "x < 2 ? 1 : 0", "K_r"}},
    .parameters = joined({birds(), rabbits(), bird_rabbit_competition()}),
});

}  // namespace
}  // namespace skerry::model::builtin
