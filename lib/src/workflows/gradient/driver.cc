#include "workflows/gradient/driver.h"

namespace skerry::workflows {

FiniteDifference::FiniteDifference(double value, double shift, std::array<double, 2> range,
                                   const std::function<Outputs(double)>& of,
                                   const std::function<Outputs()>& middle) {
  for (std::size_t side = 0; side < 2; ++side) {
    const double other = std::clamp(value + (side == 0 ? -shift : shift), range[0], range[1]);
    bool is_sound = false;
    try {
      if (other != value) {
        ends[side] = of(other);
        is_sound =
            std::ranges::all_of(ends[side], [](double output) { return std::isfinite(output); });
        has_blown_up = has_blown_up || !is_sound;
      }
    } catch (const InputError&) {
      is_sound = false;
    } catch (const std::runtime_error&) {
      has_blown_up = true;
    }
    if (is_sound) {
      length += std::abs(other - value);
    } else {
      ends[side] = middle();
    }
  }
}

}  // namespace skerry::workflows
