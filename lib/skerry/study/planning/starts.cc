#include <skerry/study/planning/starts.h>

#include <skerry/chance/random.h>

#include <numbers>

namespace skerry::study::planning {
namespace {

/// share(dial, piece's middle from 0 to 1, place) is of the way to the far end.
Plan shaped(const Choices& choices, Plan plan,
            const std::function<double(const Dial&, double, std::size_t)>& share) {
  for (const std::size_t slot : choices.slots_that(true)) {
    const Dial& dial = choices.dial_of(slot);
    const std::size_t piece = (slot - dial.first) / dial.places();
    const double when = (static_cast<double>(piece) + 0.5) / static_cast<double>(dial.pieces);
    const double far = plan[slot] - dial.low > dial.high - plan[slot] ? dial.low : dial.high;
    plan[slot] = std::clamp(
        std::lerp(plan[slot], far, share(dial, when, (slot - dial.first) % dial.places())),
        dial.low, dial.high);
  }
  return plan;
}

}  // namespace

Plan idle_plan(const Choices& choices) {
  return choices.uniform([](const Dial& dial) {
    if (dial.is_smooth())
      return dial.low <= 0 && dial.high >= 0 ? 0 : std::clamp(dial.usual, dial.low, dial.high);
    return std::ranges::min(dial.options, {}, [&](double option) {
      return option == 0 ? -1 : std::abs(option - dial.usual);
    });
  });
}

Plan random_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                 std::uint64_t seed) {
  constexpr double turn = 2 * std::numbers::pi;
  std::map<const Dial*, Box> boxes;
  for (const Dial& dial : choices.dials) {
    if (dial.lattice)
      boxes[&dial] = bounding_box(dial.lattice->stations).grown(dial.lattice->grid.pixel);
  }
  return shaped(choices, cheapest, [&](const Dial& dial, double when, std::size_t place) {
    // All places of a map draw the same wave.
    chance::Stream stream({seed, number}, chance::Purpose::planning, 0,
                          dial.first + (dial.lattice ? 0 : place));
    if (dial.pieces == 1 && !dial.lattice) return stream.uniform();
    double phase = stream.uniform() + 2 * stream.uniform() * when;
    if (dial.lattice) {
      const Box& box = boxes[&dial];
      const Point p = dial.lattice->stations[place];
      phase += (3 * stream.uniform() - 1.5) * p.x / box.width();
      phase += (3 * stream.uniform() - 1.5) * p.y / box.height();
    }
    return 0.5 + 0.45 * std::cos(turn * phase);
  });
}

Plan start_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                std::uint64_t seed) {
  std::vector<Plan> plans = {
      shaped(choices, cheapest, [](const Dial&, double, std::size_t) { return 0.5; })};
  Plan own = cheapest;
  for (const Dial& dial : choices.dials) {
    if (dial.is_smooth())
      std::ranges::fill(dial.of(own), std::clamp(dial.usual, dial.low, dial.high));
  }
  if (own != cheapest && own != plans.front()) plans.push_back(own);
  if (std::ranges::any_of(choices.dials,
                          [](const Dial& dial) { return dial.is_smooth() && dial.pieces > 1; })) {
    for (const double peak : {0.0, 1.0})
      plans.push_back(shaped(choices, cheapest, [&](const Dial&, double when, std::size_t) {
        return std::pow(1 - std::abs(when - peak), 3);
      }));
  }
  return number < plans.size() ? plans[number] : random_plan(choices, cheapest, number, seed);
}

double share_used(const Dial& dial, const Plan& plan, const Plan& cheapest) {
  double sum = 0;
  for (std::size_t slot = dial.first; slot < dial.first + dial.slots(); ++slot)
    sum += std::abs(plan[slot] - cheapest[slot]);
  return sum / static_cast<double>(dial.slots()) / dial.width();
}

}  // namespace skerry::study::planning
