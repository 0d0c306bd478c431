#include "support/units.h"

#include "support/dates.h"
#include "support/text.h"

#include <fmt/format.h>

#include <charconv>
#include <map>

namespace skerry {
namespace {

bool is_of_name(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' ||
         static_cast<unsigned char>(c) > 0x7F;
}

std::size_t end_of_name(const std::string& text, std::size_t at) {
  while (at < text.size() && is_of_name(text[at])) ++at;
  return at;
}

}  // namespace

std::optional<Unit> unit_named(std::string_view word) {
  static const std::map<std::string, double> metres = {
      {"cm", 0.01}, {"ft", 0.3048}, {"m", 1},           {"metre", 1},
      {"meter", 1}, {"km", 1000},   {"kilometre", 1e3}, {"kilometer", 1e3}};
  static const std::map<std::string, double> days = {{"s", 1 / 86400.0},
                                                     {"second", 1 / 86400.0},
                                                     {"min", 1 / 1440.0},
                                                     {"minute", 1 / 1440.0},
                                                     {"h", 1 / 24.0},
                                                     {"hour", 1 / 24.0},
                                                     {"d", 1},
                                                     {"day", 1},
                                                     {"night", 1},
                                                     {"wk", 7},
                                                     {"week", 7},
                                                     {"month", 365.25 / 12},
                                                     {"yr", 365.25},
                                                     {"year", 365.25}};
  std::string name = lower_case(word);
  if (name.size() > 2 && name.ends_with('s')) name.pop_back();
  if (metres.contains(name)) return Unit{Unit::Of::length, metres.at(name)};
  if (days.contains(name)) return Unit{Unit::Of::time, days.at(name)};
  return std::nullopt;
}

std::string in_unit(const Setting& text, Unit wanted) {
  const std::string& given = text.value;
  if (parse_date(given)) return given;
  std::string result;
  for (std::size_t at = 0; at < given.size();) {
    std::size_t end = std::max(end_of_name(given, at), at + 1);
    // Skip the whole of a name that contains a point, such as the column name count_0.5h.
    while (is_of_name(given[at]) && end < given.size() && given[end] == '.')
      end = end_of_name(given, end + 1);
    if (is_digit(given[at]) || given[at] == '.') {
      double count = 0;
      const char* const last = given.data() + given.size();
      const auto [stop, error] = std::from_chars(&given[at], last, count);
      end = std::max<std::size_t>(stop - given.data(), at + 1);
      const std::size_t word = std::min(given.find_first_not_of(" \t", end), given.size());
      const std::size_t after = end_of_name(given, word);
      const std::optional<Unit> unit = unit_named(given.substr(word, after - word));
      if (unit && unit->quantity != wanted.quantity)
        refuse(text.place, quote(given) + (wanted.quantity == Unit::Of::length
                                               ? " is a time. Give a length, as in 25 m or 0.5 km."
                                               : " is a length. Give a time, as in 3 days."));
      if (unit && error == std::errc()) {
        result += fmt::format("{:.15g}", count * unit->size / wanted.size);
        at = after;
        continue;
      }
    }
    result += given.substr(at, end - at);
    at = end;
  }
  return result;
}

}  // namespace skerry
