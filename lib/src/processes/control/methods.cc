#include "processes/control/methods.h"

#include "support/text.h"

#include <fmt/format.h>

namespace skerry::processes {
namespace {

/// Above this, over a third of the animals have less than a thousandth of the mean hazard.
constexpr double largest_variation = 3;

/// In the order of Method::typed.
constexpr std::array<std::pair<const char*, double Method::*>, 3> traits = {
    {{"Variation", &Method::variation},
     {"Never", &Method::never},
     {"Become shy", &Method::become_shy}}};

void read_trait(std::size_t trait, const Setting& text, std::size_t index, Scenario& scenario) {
  Method& method = scenario.config.methods[index];
  if (const Setting& earlier = method.typed.at(trait); !earlier.value.empty()) {
    if (squeeze(earlier.value) == squeeze(text.value)) return;
    refuse(text.place,
           fmt::format("the method {} has another value of this, at {}. Give it once, or give this "
                       "section a Method of its own.",
                       quote(method.name), describe(earlier.place)));
  }
  method.typed.at(trait) = text;
  const auto member = traits.at(trait).second;
  scenario.numbers.add(
      text, EventNumbers::Range::non_negative, scenario.statement, scenario.config,
      [index, member, place = text.place](RunConfig& config, double value) {
        config.methods[index].*member = value;
        if (member != &Method::variation && value > 1)
          refuse(place, "a share cannot be above 1. Write 5% as 0.05.");
        if (value > largest_variation)
          refuse(place, fmt::format("this is a coefficient of variation, of at most {:g}. Write "
                                    "50% as 0.5.",
                                    largest_variation));
      });
}

}  // namespace

std::vector<Key> with_keys_of_methods(std::vector<Key> keys) {
  keys.insert(
      keys.end(),
      {{"Variation",
        "Each animal's hazard is multiplied, for life, by a gamma variable with the mean 1 and "
        "this "
        "coefficient of variation.",
        "0"},
       {"Never", "The share of the animals that this method can never take or find.", "0"},
       {"Become shy",
        "The share of the would-be removals after which the animal lives on, and avoids this "
        "method "
        "for life.",
        "0"},
       {"Method",
        "A name such as `bait`. Controls and surveys with one method share those three traits, "
        "which any one of them may give.",
        "a method of its own"}});
  return keys;
}

std::size_t read_method(const SectionReader& section, const std::string& own_name,
                        Scenario& scenario) {
  std::vector<Method>& methods = scenario.config.methods;
  const Setting typed = section.optional("Method");
  const std::string name = typed.value.empty() ? own_name : typed.value;
  const std::size_t index =
      std::ranges::find(methods, lower_case(name),
                        [](const Method& method) { return lower_case(method.name); }) -
      methods.begin();
  if (index == methods.size()) methods.push_back({name});
  for (std::size_t trait = 0; trait < traits.size(); ++trait) {
    if (const Setting text = section.optional(traits.at(trait).first); !text.value.empty())
      read_trait(trait, text, index, scenario);
  }
  return index;
}

}  // namespace skerry::processes
