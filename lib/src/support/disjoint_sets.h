#pragma once

#include <boost/pending/disjoint_sets.hpp>

#include <cstddef>

namespace skerry {

/// Union-find over 0 .. size - 1, each at first in a set of its own.
using DisjointSets = boost::disjoint_sets_with_storage<>;

}  // namespace skerry
