#include "workflows/plan/starts.h"

#include "support/random.h"

#include <numbers>

namespace skerry::workflows::planning {
namespace {

/// Moves each continuous entry towards the far end of its range, by the fraction share(variable,
/// when, place). `when` is the middle of the piece, from 0 to 1 over the period.
Plan shaped(const Choices& choices, Plan plan,
            const std::function<double(const DecisionVariable&, double, std::size_t)>& share) {
  for (const std::size_t slot : choices.indices_where(true)) {
    const DecisionVariable& variable = choices.variable_of(slot);
    const std::size_t piece = (slot - variable.first) / variable.places();
    const double when = (static_cast<double>(piece) + 0.5) / static_cast<double>(variable.pieces);
    const double far =
        plan[slot] - variable.low > variable.high - plan[slot] ? variable.low : variable.high;
    plan[slot] =
        std::clamp(std::lerp(plan[slot], far,
                             share(variable, when, (slot - variable.first) % variable.places())),
                   variable.low, variable.high);
  }
  return plan;
}

}  // namespace

Plan idle_plan(const Choices& choices) {
  return choices.uniform([](const DecisionVariable& variable) {
    if (variable.is_smooth())
      return variable.low <= 0 && variable.high >= 0
                 ? 0
                 : std::clamp(variable.usual, variable.low, variable.high);
    return std::ranges::min(variable.options, {}, [&](double option) {
      return option == 0 ? -1 : std::abs(option - variable.usual);
    });
  });
}

Plan random_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                 std::uint64_t seed) {
  constexpr double turn = 2 * std::numbers::pi;
  std::map<const DecisionVariable*, Box> boxes;
  for (const DecisionVariable& variable : choices.variables) {
    if (variable.lattice)
      boxes[&variable] =
          bounding_box(variable.lattice->stations).grown(variable.lattice->grid.pixel);
  }
  return shaped(choices, cheapest,
                [&](const DecisionVariable& variable, double when, std::size_t place) {
                  // All places of a map get the same random numbers, and so the same wave.
                  RandomStream stream({seed, number}, RandomUse::planning, 0,
                                      variable.first + (variable.lattice ? 0 : place));
                  if (variable.pieces == 1 && !variable.lattice) return stream.uniform();
                  double phase = stream.uniform() + 2 * stream.uniform() * when;
                  if (variable.lattice) {
                    const Box& box = boxes[&variable];
                    const Point p = variable.lattice->stations[place];
                    phase += (3 * stream.uniform() - 1.5) * p.x / box.width();
                    phase += (3 * stream.uniform() - 1.5) * p.y / box.height();
                  }
                  return 0.5 + 0.45 * std::cos(turn * phase);
                });
}

Plan start_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                std::uint64_t seed) {
  std::vector<Plan> plans = {
      shaped(choices, cheapest, [](const DecisionVariable&, double, std::size_t) { return 0.5; })};
  Plan own = cheapest;
  for (const DecisionVariable& variable : choices.variables) {
    if (variable.is_smooth())
      std::ranges::fill(variable.of(own), std::clamp(variable.usual, variable.low, variable.high));
  }
  if (own != cheapest && own != plans.front()) plans.push_back(own);
  if (std::ranges::any_of(choices.variables, [](const DecisionVariable& variable) {
        return variable.is_smooth() && variable.pieces > 1;
      })) {
    for (const double peak : {0.0, 1.0})
      plans.push_back(
          shaped(choices, cheapest, [&](const DecisionVariable&, double when, std::size_t) {
            return std::pow(1 - std::abs(when - peak), 3);
          }));
  }
  return number < plans.size() ? plans[number] : random_plan(choices, cheapest, number, seed);
}

double share_used(const DecisionVariable& variable, const Plan& plan, const Plan& cheapest) {
  double sum = 0;
  for (std::size_t slot = variable.first; slot < variable.first + variable.slots(); ++slot)
    sum += std::abs(plan[slot] - cheapest[slot]);
  return sum / static_cast<double>(variable.slots()) / variable.width();
}

}  // namespace skerry::workflows::planning
