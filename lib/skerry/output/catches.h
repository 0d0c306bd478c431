#pragma once

#include <skerry/scenario/protocol.h>
#include <skerry/solver/state.h>

namespace skerry::output {

/// catches.csv
std::string catches_file(const scenario::Protocol& protocol, const solver::State& state);

}  // namespace skerry::output
