#include "scenario/fit_input.h"

#include <numbers>
#include <numeric>

namespace skerry::scenario {

double Observations::last_time() const {
  return catches ? catches->until : std::ranges::max(data, {}, &Datum::time).time;
}

std::string key_of_year(const std::string& parameter, std::optional<std::size_t> year) {
  return "#" + parameter + ":" + (year ? std::to_string(*year) : "all");
}

std::string key_of_total(std::size_t index) { return "#" + std::to_string(index); }

formula::Values Posterior::for_replicate(std::size_t replicate) const {
  // A stride near n / φ and coprime to n visits each of the n draws once, and spreads them evenly.
  auto stride = static_cast<std::size_t>(static_cast<double>(draws.size()) / std::numbers::phi);
  while (std::gcd(stride, draws.size()) != 1) ++stride;
  const std::size_t draw = replicate * stride % draws.size();
  formula::Values values;
  for (std::size_t k = 0; k < names.size(); ++k) values[names[k]] = draws[draw][k];
  for (std::size_t k = 0; k < state_keys.size(); ++k) values[state_keys[k]] = states[draw][k];
  return values;
}

}  // namespace skerry::scenario
