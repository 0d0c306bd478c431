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

}  // namespace

Distribution read_distribution(const Setting& text) {
  using Kind = Distribution::Kind;
  const Kind kind = kind_of(text);
  const std::size_t start = text.value.find('(') + 1;
  const std::vector<Setting> numbers =
      items_of({text.value.substr(start, text.value.size() - start - 1), text.place});
  const auto require = [&](bool holds, const std::string& remedy) {
    if (!holds) refuse(text.place, quote(text.value) + " cannot be drawn from. " + remedy);
  };
  if (kind == Kind::bernoulli) {
    const double first = number(numbers.front());
    require(numbers.size() == 1 && first >= 0 && first <= 1, "Give one chance, from 0 to 1.");
    return {kind, first};
  }
  require(numbers.size() == 2, "Give two numbers with decimal points, and a comma between them.");
  const double first = number(numbers[0]);
  const double second = number(numbers[1]);
  if (kind == Kind::normal || kind == Kind::lognormal) {
    require(second > 0, "The second number is a standard deviation; give more than 0.");
  } else {
    require(first < second, "Give the lower end first.");
    require(kind == Kind::uniform || first > 0, "Both ends must be above 0.");
  }
  return {kind, first, second};
}

}  // namespace skerry::scenario
