// What a control is paid for, in money and in labour.
#pragma once

#include <array>
#include <numeric>

namespace skerry::scenario {

/// The items of a control's cost. `fixed` is a lump sum. A `night` or a `check` is of one device.
struct Item {
  enum : std::size_t { fixed, animal, year, night, check, hectare, kilometre, count };
};

/// [Item] A price or a quantity.
using PerItem = std::array<double, Item::count>;

/// [Item] As the results name them.
constexpr std::array<const char*, Item::count> item_names = {"fixed",  "animals",  "time", "nights",
                                                             "checks", "hectares", "km"};

inline double amount_of(const PerItem& prices, const PerItem& quantities) {
  return std::inner_product(prices.begin(), prices.end(), quantities.begin(), 0.0);
}

}  // namespace skerry::scenario
