#include "scenario/sections.h"
#include "support/text.h"

namespace skerry::scenario {
namespace {

Distribution::Kind kind_of(const Setting& text) {
  const std::size_t bracket = text.value.find('(');
  if (bracket == std::string::npos || !text.value.ends_with(')'))
    refuse(text.place,
           quote(text.value) + " is no distribution. Write one like lognormal(0, 0.3).");
  return static_cast<Distribution::Kind>(look_up_keyword(
      {trim(text.value.substr(0, bracket)), text.place},
      {"normal", "lognormal", "uniform", "loguniform", "bernoulli"}, "distribution"));
}

std::vector<Setting> arguments_of(const Setting& text, Distribution::Kind kind) {
  const std::size_t start = text.value.find('(') + 1;
  std::vector<Setting> arguments =
      items_of({text.value.substr(start, text.value.size() - start - 1), text.place});
  const bool is_switch = kind == Distribution::Kind::bernoulli;
  if (arguments.size() != (is_switch ? 1 : 2))
    refuse(text.place,
           quote(text.value) + " cannot be drawn from. " +
               (is_switch ? "Give one chance, from 0 to 1."
                          : "Give two numbers with decimal points, and a comma between them."));
  return arguments;
}

/// An argument that is NaN is a formula whose value is not yet known.
void check_distribution(const Distribution& distribution, const Setting& text) {
  using Kind = Distribution::Kind;
  const auto [kind, first, second] = distribution;
  const auto refuse_if = [&](bool is_wrong, const std::string& remedy) {
    if (is_wrong) refuse(text.place, quote(text.value) + " cannot be drawn from. " + remedy);
  };
  if (kind == Kind::bernoulli) {
    refuse_if(first < 0 || first > 1, "Give one chance, from 0 to 1.");
  } else if (kind == Kind::normal || kind == Kind::lognormal) {
    refuse_if(second <= 0, "The second number is a standard deviation; give more than 0.");
  } else {
    refuse_if(first >= second, "Give the lower end first.");
    refuse_if(kind == Kind::loguniform && first <= 0, "Both ends must be above 0.");
  }
}

}  // namespace

Distribution read_distribution(const Setting& text) {
  const Distribution::Kind kind = kind_of(text);
  const std::vector<Setting> arguments = arguments_of(text, kind);
  const Distribution distribution{kind, number(arguments.front()),
                                  arguments.size() > 1 ? number(arguments.back()) : 0};
  check_distribution(distribution, text);
  return distribution;
}

void read_distribution(const Setting& text, Scenario& scenario,
                       const std::function<Distribution&(RunConfig&)>& home) {
  const Distribution::Kind kind = kind_of(text);
  const std::vector<Setting> arguments = arguments_of(text, kind);
  home(scenario.config) = {kind};
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    scenario.numbers.add(arguments[k], EventNumbers::Range::any, scenario.statement,
                         scenario.config,
                         [=, is_last = k + 1 == arguments.size()](RunConfig& config, double value) {
                           (k == 0 ? home(config).first : home(config).second) = value;
                           if (is_last) check_distribution(home(config), text);
                         });
  }
}

}  // namespace skerry::scenario
