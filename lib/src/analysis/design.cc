#include "analysis/design.h"

#include "scenario/document.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/random/sobol.hpp>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

namespace skerry::analysis {
namespace {

double unit_interval(std::uint64_t bits) { return static_cast<double>(bits >> 11U) * 0x1p-53; }

/// Splits at the commas that are outside brackets, so that a value may be a formula.
std::vector<std::string> list_items(const std::string& text) {
  std::vector<std::string> items(1);
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (c == ',' && depth == 0) {
      items.emplace_back();
    } else {
      items.back() += c;
    }
  }
  for (std::string& item : items) item = trim(item);
  return items;
}

// These use the generator's raw bits, since the distributions differ between standard libraries.

std::vector<std::vector<double>> latin_hypercube(std::size_t dimensions, std::size_t samples,
                                                 std::mt19937_64& random) {
  std::vector<std::vector<double>> shares(dimensions, std::vector<double>(samples));
  for (std::vector<double>& column : shares) {
    for (std::size_t k = 0; k < samples; ++k) {
      column[k] = (static_cast<double>(k) + unit_interval(random())) / static_cast<double>(samples);
      std::swap(column[k], column[random() % (k + 1)]);
    }
  }
  return shares;
}

/// Sobol points with a random digital shift, which preserves their low discrepancy. Boost omits the
/// first point, the origin. It is restored here, because 2^k points are balanced only with it.
std::vector<std::vector<double>> sobol_points(std::size_t dimensions, std::size_t samples,
                                              std::mt19937_64& random) {
  std::vector<std::uint64_t> shifts(dimensions);
  std::ranges::generate(shifts, std::ref(random));
  boost::random::sobol sequence(dimensions);
  std::vector<std::vector<double>> shares(dimensions);
  for (std::size_t k = 0; k < samples; ++k) {
    for (std::size_t d = 0; d < dimensions; ++d)
      shares[d].push_back(unit_interval((k == 0 ? 0 : sequence()) ^ shifts[d]));
  }
  return shares;
}

}  // namespace

Axis::Axis(const std::string& text, const std::string& option) : place{option} {
  const std::string plain = plain_typography(decode(text));
  const std::size_t equals = scenario::find_equals_sign(plain);
  const std::string forms =
      "Write KEY=a,b,c or KEY=LOW:HIGH:COUNT, with :log after it for equal ratios.";
  if (equals == std::string::npos) refuse(place, quote(plain) + " has no '='. " + forms);
  place.key = key = squeeze(plain.substr(0, equals));
  const std::string values = plain.substr(equals + 1);
  if (values.find(':') == std::string::npos || values.find('?') != std::string::npos) {
    list = list_items(values);
    count = list.size();
    if (std::ranges::count(list, "") > 0) refuse(place, "a value is missing. " + forms);
    const auto commas = std::ranges::count(values, ',');
    const auto spaced = std::ranges::count_if(
        split(values, " "), [](const std::string& word) { return word.ends_with(','); });
    const bool all_numbers = std::ranges::all_of(
        list, [](const std::string& item) { return to_number(item).has_value(); });
    if (std::set(list.begin(), list.end()).size() < count ||
        (all_numbers && spaced > 0 && spaced < commas)) {
      refuse(place,
             "this list repeats a value, or seems to have decimal commas. Give each value once, "
             "with a point.");
    }
    return;
  }
  std::vector<std::string> parts = split(values, ":");
  logarithmic = lower_case(parts.back()) == "log";
  if (logarithmic) parts.pop_back();
  if (parts.size() < 2 || parts.size() > 3) refuse(place, quote(values) + " is no range. " + forms);
  low = number({parts[0], place});
  high = number({parts[1], place});
  if (parts.size() == 3)
    count = whole_number({parts[2], place}, 2, static_cast<std::size_t>(limits::sweep_runs));
  if (low >= high) refuse(place, "the range is empty. Put the lower end first.");
  if (logarithmic && low <= 0)
    refuse(place, "a logarithmic range must lie above 0. Raise its lower end.");
}

std::string Axis::at(double share) const {
  if (!list.empty())
    return list[std::min(list.size() - 1,
                         static_cast<std::size_t>(share * static_cast<double>(list.size())))];
  const double value =
      logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
  return fmt::format("{:.12g}", !logarithmic && std::abs(value) < 1e-14 * (high - low) ? 0 : value);
}

Design::Design(std::vector<Axis> axes, Kind kind, std::size_t samples, std::uint64_t seed)
    : axes_(std::move(axes)), kind_(kind) {
  if (axes_.empty() || axes_.size() > 100)
    refuse({"--vary"}, "give from 1 to 100 of these, as in --vary 'Parameters/b=0.19:0.26:36'.");
  double runs =
      kind == Kind::grid
          ? 1
          : static_cast<double>(samples * (kind == Kind::sensitivity ? axes_.size() + 2 : 1));
  for (const Axis& axis : axes_) {
    if (kind == Kind::grid && axis.count == 0)
      refuse(
          axis.place,
          "the range has no count. Write LOW:HIGH:COUNT, or sample it with --sample and --runs.");
    if (kind != Kind::grid && axis.list.empty() && axis.count > 0)
      refuse(axis.place, "a sampled range has no count; --runs gives it. Write LOW:HIGH.");
    if (kind == Kind::grid) runs *= static_cast<double>(axis.count);
  }
  if (runs > limits::sweep_runs) {
    refuse({"--vary"},
           fmt::format(
               "this makes {:.3g} runs, past the limit of {:.3g}. Use fewer values, or --sample.",
               runs, limits::sweep_runs));
  }
  runs_ = static_cast<std::size_t>(runs);
  std::mt19937_64 random(seed);
  if (kind == Kind::latin_hypercube) shares_ = latin_hypercube(axes_.size(), samples, random);
  if (kind == Kind::sobol) shares_ = sobol_points(axes_.size(), samples, random);
  if (kind == Kind::sensitivity) shares_ = sobol_points(2 * axes_.size(), samples, random);
}

std::vector<std::string> Design::values(std::size_t run) const {
  const std::size_t n = axes_.size();
  std::vector<std::string> result(n);
  std::size_t rest = run;
  for (std::size_t a = n; a-- > 0;) {
    const Axis& axis = axes_[a];
    if (kind_ == Kind::grid) {
      const std::size_t k = rest % axis.count;
      rest /= axis.count;
      result[a] = axis.list.empty()
                      ? axis.at(static_cast<double>(k) / static_cast<double>(axis.count - 1))
                      : axis.list[k];
    } else if (kind_ == Kind::sensitivity) {
      const std::size_t role = run % (n + 2);
      result[a] = axis.at(shares_[role == 1 || role == a + 2 ? n + a : a][run / (n + 2)]);
    } else {
      result[a] = axis.at(shares_[a][run]);
    }
  }
  return result;
}

}  // namespace skerry::analysis
