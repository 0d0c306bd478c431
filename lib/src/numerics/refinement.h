// The loop by which a step or a cell size is chosen, in either direction.
#pragma once

#include <optional>
#include <utility>

namespace skerry::numerics {

/// Calls refine() until error() is at most `tolerance`, but at most `most` times. Returns the last
/// error.
template <class Error, class Refine>
double refine_until(double tolerance, int most, Error error, Refine refine) {
  double found = error();
  for (int k = 0; k < most && !(found <= tolerance); ++k) {
    refine();
    found = error();
  }
  return found;
}

/// Replaces `level` by coarser(level) for as long as error() of that is at most `tolerance`, and at
/// most `most` times. `coarser` returns nothing where no further level is worth a trial. Returns
/// whether the level has changed.
template <class Level, class Coarser, class Error>
bool coarsen_while(double tolerance, int most, Level& level, Coarser coarser, Error error) {
  int taken = 0;
  for (; taken < most; ++taken) {
    std::optional<Level> next = coarser(std::as_const(level));
    if (!next || !(error(*next) <= tolerance)) break;
    level = std::move(*next);
  }
  return taken > 0;
}

}  // namespace skerry::numerics
