#include "workflows/replicates/varied.h"

#include "stochastic/campaign/assumptions.h"
#include "support/per_cent.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace skerry::workflows {
namespace {

/// On a map, where replicates are dear. The figure is a warning, and need not be precise.
constexpr double error_of_varied = 0.02;

}  // namespace

std::optional<Frequencies> with_usual_variation(const setup::CompiledScenario& compiled,
                                                std::span<const stochastic::Target> targets,
                                                Variation variation, std::optional<double> step,
                                                tasks::TaskRunner& runner, const Notify& notify) {
  if (!stochastic::assumes_identical_animals(compiled.config_for(variation.values)))
    return std::nullopt;
  notify(fmt::format("A control states no Variation, so further replicates try one of {:g}.",
                     stochastic::usual_variation));
  variation.has_usual_variation = true;
  const auto outcome = [&](std::size_t /*replicate*/, const solver::State& /*state*/,
                           const stochastic::Population& population) {
    tasks::Numbers numbers;
    for (const stochastic::Target& target : targets)
      numbers.push_back(target.chance_of_none(population));
    return numbers;
  };
  const double error =
      compiled.config().domain == scenario::DomainKind::point ? wanted_error : error_of_varied;
  return perform(
      {compiled, outcome, std::move(variation), step}, compiled.config().chance.replicates,
      [&](const Frequencies& found) { return found.are_known_within(error); }, runner);
}

nlohmann::ordered_json varied_json(const std::optional<Frequencies>& varied, std::size_t k) {
  if (!varied) return {};
  return {{"variation", stochastic::usual_variation},
          {"probability", varied->mean(k)},
          {"se", varied->error(k)},
          {"replicates", varied->replicates}};
}

std::string varied_text(const nlohmann::ordered_json& eradication) {
  const nlohmann::ordered_json varied =
      eradication.value("if_animals_vary", nlohmann::ordered_json());
  if (varied.is_null()) return {};
  return fmt::format(
      "That takes all animals as equally easy to catch, unless a control says otherwise. "
      "With a Variation of {:g}, it is {} (± {:.1f} points).",
      varied["variation"].get<double>(), per_cent(varied["probability"]),
      100 * varied["se"].get<double>());
}

}  // namespace skerry::workflows
