#pragma once

#include <skerry/support/error.h>
#include "support/place.h"

namespace skerry {

/// A refusal that smaller cells may cure. Where the cells are automatic, smaller ones are then
/// tried.
class MeshTooCoarse : public InputError {
 public:
  explicit MeshTooCoarse(const InputError& error) : InputError(error) {}
};

[[noreturn]] inline void refuse_on_these_cells(const Place& place, const std::string& problem) {
  try {
    refuse(place, problem);
  } catch (const InputError& error) {
    throw MeshTooCoarse(error);
  }
}

}  // namespace skerry
