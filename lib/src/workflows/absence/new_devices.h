// Where further devices would most likely find an animal that the surveys have missed.
#pragma once

#include "fem/discretisation.h"
#include "scenario/forms.h"

namespace skerry::workflows {

struct NewDevice {
  Point place;
  double gain;  ///< what it adds to the probability of finding that animal
};

/// Places devices like `kind` one by one, each where it gains most. `places` is the probability
/// that the animal is at each owned node.
std::vector<NewDevice> best_new_devices(const fem::Discretisation& space,
                                        const scenario::Trap& kind, std::vector<double> places,
                                        std::size_t count);

}  // namespace skerry::workflows
