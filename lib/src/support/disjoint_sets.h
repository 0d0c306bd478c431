// The union-find data structure.
#pragma once

#include <boost/pending/disjoint_sets.hpp>

#include <cstddef>

namespace skerry {

/// Disjoint sets of the integers 0 .. size - 1. Each integer starts in a set of its own.
using DisjointSets = boost::disjoint_sets_with_storage<>;

}  // namespace skerry
