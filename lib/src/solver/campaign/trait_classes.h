// The classes into which a method's traits divide the animals. Densities and individuals share
// them.
#pragma once

#include "scenario/forms.h"

namespace skerry::solver {

struct TraitClass {
  double catchability;  ///< the factor on an average animal's hazard
  double share;         ///< of the newborn
};

/// The gamma distribution of catchability becomes about ten classes. If any animal can avoid the
/// method, a last class has the catchability 0.
std::vector<TraitClass> classes_of(const scenario::Method& method);

}  // namespace skerry::solver
