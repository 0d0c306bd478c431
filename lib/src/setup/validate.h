#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/system.h"

namespace skerry::setup {

/// How densely a formula that varies with time is sampled. The trial values of a search are checked
/// briefly, since a thorough check may take longer than their run.
enum class Sampling { thorough, brief };

/// Refuses NaN, infinity and a forbidden negative value at any of `points`, from time 0 to `end`.
void check_value(const solver::TypedValue& typed, std::span<const Point> points,
                 const solver::MapVariables& map_variables, double end, const std::string& zone,
                 Sampling sampling = Sampling::thorough);

/// Checks each value that the user gave at every node where it applies, and warns of doubtful
/// rates, steps and event times. `places` says where in the input each rate was written.
void validate(const scenario::RunConfig& config, const solver::EquationSystem& system,
              const std::map<std::string, Place>& places, const ZonedMesh& zoned,
              const Notify& notify, Sampling sampling = Sampling::thorough);

}  // namespace skerry::setup
