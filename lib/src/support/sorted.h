// Searching in sorted vectors.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace skerry {

/// Returns the items whose `member` equals `value`. The vector must be sorted by that member. This
/// replaces std::ranges::equal_range, which Clang 14 cannot compile with GCC 12's library.
template <class Item, class Key>
std::span<const Item> items_with(const std::vector<Item>& sorted, Key Item::*member, Key value) {
  return {std::ranges::lower_bound(sorted, value, {}, member),
          std::ranges::upper_bound(sorted, value, {}, member)};
}

}  // namespace skerry
