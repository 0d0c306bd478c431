#include "scenario/event_numbers.h"

#include "formula/parser.h"
#include "scenario/quantities.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

using Range = EventNumbers::Range;

bool is_time(Range range) { return range == Range::time || range == Range::time_in_run; }

/// A malformed number such as 1,500 or 90% does not count as a formula, so that it gets the error
/// message for numbers. Nor does a time that looks like a date, such as 3/4/21.
bool is_formula(const std::string& text, Range range, const model::Statement& statement) {
  if (to_number(text) || (is_time(range) && parse_date(text))) return false;
  const std::vector<std::string> words = formula::identifiers_in(text);
  const auto is_parameter = [&](const std::string& word) {
    return statement.parameters.contains(word);
  };
  if (std::ranges::any_of(words, is_parameter)) return true;
  const bool starts_as_number = text.find_first_of("0123456789.") == 0;
  return !text.empty() && (!starts_as_number || text.find_first_of("+-*/^(") != std::string::npos);
}

double literal(const Setting& text, Range range, const Calendar& calendar) {
  switch (range) {
    case Range::non_negative:
      return non_negative_number(text);
    case Range::positive:
      return positive_number(text);
    case Range::time:
      return calendar.time(text);
    case Range::time_in_run:
      return calendar.time_in_run(text);
    case Range::any:
      break;
  }
  return number(text);
}

/// Rounds 3*0.1 to 0.3. Otherwise a cull that repeats until that time would happen once too often.
double without_round_off(double value) {
  const double decimal = to_number(fmt::format("{:.12g}", value)).value_or(value);
  return std::abs(decimal - value) < 1e-14 * std::abs(value) ? decimal : value;
}

void require_in_range(double value, Range range, const Setting& text) {
  const bool may_be_negative = range == Range::any || range == Range::time;
  const char* const remedy =
      !std::isfinite(value)
          ? "Look for a division by 0, or a root or logarithm of too small a number."
      : range == Range::positive && value <= 0 ? "It must be more than 0."
      : value < 0 && !may_be_negative          ? "It must not be negative."
                                               : nullptr;
  if (remedy != nullptr)
    refuse(text.place, fmt::format("{} gives {:g}. {}", quote(text.value), value, remedy));
}

}  // namespace

void EventNumbers::add(const Setting& text, Range range, const model::Statement& statement,
                       RunConfig& config, Assign assign, Derivative derivative) {
  if (is_time(range))
    assign = [unchecked = std::move(assign), calendar = statement.calendar, place = text.place](
                 RunConfig& run, double time) {
      if (looks_like_year(time, calendar, run.time.end)) refuse_bare_year(time, place);
      unchecked(run, time);
    };
  std::optional<double> value;
  if (is_formula(text.value, range, statement)) {
    formulas_.push_back(text);
    derivatives_.push_back(derivative);
  } else {
    value = literal(text, range, statement.calendar);
  }
  assign(config, value.value_or(NAN));
  numbers_.push_back({value, range, std::move(assign)});
}

void EventNumbers::assign(std::span<const double> values, RunConfig& config) const {
  if (formulas_.empty()) return;
  std::size_t next = 0;
  for (const Number& entry : numbers_) {
    if (!entry.literal) require_in_range(values[next], entry.range, formulas_[next]);
    entry.assign(config, entry.literal ? *entry.literal : without_round_off(values[next++]));
  }
}

}  // namespace skerry::scenario
