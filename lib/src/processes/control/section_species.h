// One of the species that a control's section names.
#pragma once

#include "scenario/sections.h"

#include <fmt/format.h>

namespace skerry::processes {

struct SectionSpecies {
  std::size_t position = 0;
  std::size_t count = 1;

  /// Returns this species' value of a key that has one value for all, or one for each.
  [[nodiscard]] Setting own(const Setting& values) const {
    const std::vector<Setting> items = scenario::items_of(values);
    if (count == 1 || items.size() == 1) return values;
    if (items.size() != count)
      refuse(values.place,
             fmt::format("give one value for all {0} species, or {0} with commas between them.",
                         count));
    return items[position];
  }
};

}  // namespace skerry::processes
