// Telling a list of sites from an outline.
#pragma once

#include "geo/geometry.h"
#include "support/place.h"

namespace skerry::geo {

/// Refuses points whose line crosses itself so often that they can be in no order. Warns where the
/// crossings decide more than 5% of what the line encloses; if it `closes`, the way back to its
/// start counts too.
void require_order(Line line, bool closes, const Place& place, const Notify& notify);

}  // namespace skerry::geo
