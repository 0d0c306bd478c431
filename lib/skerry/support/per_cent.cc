#include <skerry/support/per_cent.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace skerry {

std::string per_cent(double chance) {
  if (chance == 0 || chance == 1) return fmt::format("{:.0f}%", 100 * chance);
  if (chance < 1e-6 || chance > 1 - 1e-6) return chance < 0.5 ? "under 0.0001%" : "over 99.9999%";
  const int decimals = std::max(
      1, static_cast<int>(std::ceil(-std::log10(100 * std::min(chance, 1 - chance)) - 1e-9)));
  return fmt::format("{:.{}f}%", 100 * chance, decimals);
}

}  // namespace skerry
