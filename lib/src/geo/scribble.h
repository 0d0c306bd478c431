// Detects a list of unordered sites that was given as an outline.
#pragma once

#include "geo/geometry.h"
#include "support/place.h"

namespace skerry::geo {

/// Checks that the points are in order along an outline. Refuses a line that crosses itself very
/// often, and warns if crossings change the enclosed area by more than 5%. If `closes` is set, the
/// segment from the last point back to the first is tested too.
void require_order(Line line, bool closes, const Place& place, const Notify& notify);

}  // namespace skerry::geo
