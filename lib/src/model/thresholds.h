// Below its threshold a species does not multiply. It still moves, matures, recovers and dies.
#pragma once

#include "model/gains.h"
#include "model/kinetics.h"

namespace skerry::model {

/// Applies the positive `thresholds` to `kinetics`, the split form of `rates`. The animals of a
/// suppressed transfer stay in the donor compartment.
void apply_thresholds(std::span<const double> thresholds, std::span<const Expression> densities,
                      std::span<const Expression> rates, std::span<const Gain> gains,
                      std::span<const SpeciesList> conserved_sums, std::span<Kinetics> kinetics);

}  // namespace skerry::model
