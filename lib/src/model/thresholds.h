// Below its threshold a species does not multiply. It still moves, matures, recovers and dies.
#pragma once

#include "model/gains.h"
#include "model/kinetics.h"

namespace skerry::model {

/// Changes `kinetics`, which are those of `rates`, for the species with a threshold above 0. What
/// a transfer no longer brings to one compartment stays in the other.
void apply_thresholds(std::span<const double> thresholds, std::span<const Expression> densities,
                      std::span<const Expression> rates, std::span<const Gain> gains,
                      std::span<const SpeciesList> kept_sums, std::span<Kinetics> kinetics);

}  // namespace skerry::model
