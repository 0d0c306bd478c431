#include "support/dates.h"

#include "support/text.h"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <array>
#include <span>

namespace skerry {
namespace {

namespace chrono = std::chrono;

constexpr const char* no_such_day = "is no day of the calendar.";
constexpr const char* short_year = "is a date with a year of two digits, which leaves it unclear.";
constexpr const char* no_year = "is a date with no year.";

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

/// Whether `text` starts with `form`, in which # stands for any digit.
bool starts_like(std::string_view text, std::string_view form) {
  return text.size() >= form.size() &&
         std::ranges::equal(text.substr(0, form.size()), form, [](char c, char wanted) {
           return wanted == '#' ? is_digit(c) : c == wanted;
         });
}

/// Removes the leading characters of one kind from `text`, and returns them.
std::string take_while(std::string_view& text, bool (*is_of_kind)(char)) {
  std::string run(text.begin(), std::ranges::find_if_not(text, is_of_kind));
  text.remove_prefix(run.size());
  return run;
}

bool take(std::string_view& text, std::string_view start) {
  const bool is_there = text.starts_with(start);
  if (is_there) text.remove_prefix(start.size());
  return is_there;
}

/// Returns the position, from 1, of the name that starts with `word`. Returns 0 if there is none or
/// if `word` has fewer than three letters.
int position_among(const std::string& word, std::span<const std::string_view> names) {
  const auto found = std::ranges::find_if(
      names, [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); });
  return found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

constexpr std::array<std::string_view, 12> month_names = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

std::string plain(std::string_view text) {
  std::string lower = lower_case(squeeze(plain_typography(text)));
  boost::replace_all(lower, "a.m.", "am");
  boost::replace_all(lower, "p.m.", "pm");
  if (starts_like(lower, "####:##:##")) lower[4] = lower[7] = '-';
  if (starts_like(lower, "########t####")) {
    if (starts_like(lower, "########t######")) lower.insert(13, ":");
    lower.insert(11, ":").insert(6, "-").insert(4, "-");
  }
  return lower;
}

/// Removes H:MM[:SS[.FFF]] [am|pm] from the start of `text`.
std::optional<chrono::seconds> take_time_of_day(std::string_view& text) {
  const std::string hours = take_while(text, is_digit);
  if (hours.empty() || hours.size() > 2) return std::nullopt;
  int seconds = 0;
  for (const int unit : {60, 1}) {
    if (unit == 1 && !text.starts_with(':')) break;
    const std::string count = take(text, ":") ? take_while(text, is_digit) : "";
    if (count.size() != 2 || count > "59") return std::nullopt;
    seconds += unit * std::stoi(count);
  }
  if (take(text, ".")) take_while(text, is_digit);
  take(text, " ");
  int hour = std::stoi(hours);
  const bool is_pm = take(text, "pm");
  if (is_pm || take(text, "am")) {
    if (hour > 12) return std::nullopt;
    hour = hour % 12 + (is_pm ? 12 : 0);
  }
  return hour > 24 ? std::nullopt : std::optional(chrono::seconds(3600 * hour + seconds));
}

/// The parts of a date without its time of day.
struct Parts {
  std::vector<std::string> numbers;
  int month = 0;  ///< from 1 if the month is given by name, otherwise 0
  bool has_week = false;
  std::string separators;
};

std::optional<Parts> parts_of(std::string_view text) {
  Parts parts;
  while (!text.empty()) {
    if (is_digit(text.front())) {
      if (parts.numbers.emplace_back(take_while(text, is_digit)).size() > 4) return std::nullopt;
    } else if (is_letter(text.front())) {
      const std::string word = take_while(text, is_letter);
      constexpr std::array<std::string_view, 6> fillers = {"st", "nd", "rd", "th", "of", "at"};
      if (const int month = position_among(word, month_names); month > 0 && parts.month == 0) {
        parts.month = month;
      } else if (word == "w") {
        parts.has_week = true;
      } else if (position_among(word, weekday_names) > 0 || to_time_zone(word)) {
        while (take(text, " ") || take(text, ",")) continue;
      } else if (std::ranges::count(fillers, word) == 0) {
        return std::nullopt;
      }
    } else if (std::string_view("-/., ").find(text.front()) != std::string_view::npos) {
      parts.separators += text.front();
      text.remove_prefix(1);
    } else {
      return std::nullopt;
    }
  }
  return parts;
}

WrittenDate certain(const std::optional<Date>& date) {
  return {date, date, date ? "" : no_such_day};
}

std::optional<WrittenDate> with_named_month(const Parts& parts) {
  std::vector<std::string> numbers = parts.numbers;
  if (numbers.empty() || numbers.size() > 2) return std::nullopt;
  std::ranges::sort(numbers, {}, &std::string::size);
  if (numbers.back().size() < 3) return {{.problem = numbers.size() == 2 ? short_year : no_year}};
  if (numbers.back().size() != 4) return std::nullopt;
  return certain(date_of(std::stoi(numbers.back()), parts.month,
                         numbers.size() == 2 ? std::stoi(numbers.front()) : 1));
}

/// Reads an ISO 8601 week date. Weeks start on Monday, and week 1 contains 4 January.
std::optional<WrittenDate> by_week(const std::vector<std::string>& numbers) {
  if (numbers.size() < 2 || numbers.size() > 3 || numbers[0].size() != 4) return std::nullopt;
  const chrono::sys_days fourth = chrono::year(std::stoi(numbers[0])) / 1 / 4;
  const int week = std::stoi(numbers[1]);
  const int day = numbers.size() == 3 ? std::stoi(numbers[2]) : 1;
  if (week < 1 || week > 53 || day < 1 || day > 7) return certain(std::nullopt);
  return certain(fourth - (chrono::weekday(fourth) - chrono::Monday) +
                 chrono::days(7 * (week - 1) + day - 1));
}

std::optional<WrittenDate> of_two_numbers(const std::string& first, const std::string& second,
                                          char separator) {
  const int a = std::stoi(first);
  const int b = std::stoi(second);
  // A number outside this range is more likely to be part of a subtraction or a division.
  const auto is_year = [](int number) { return number >= 1800 && number <= 2200; };
  if (first.size() == 4 && second.size() == 3 && separator == '-' && is_year(a)) {
    const Date day = *date_of(a, 1, 1) + chrono::days(b - 1);
    return certain(year_of(day) == a ? std::optional(day) : std::nullopt);
  }
  if (first.size() == 4 && (second.size() == 2 ? separator == '-' || is_year(a) : is_year(a))) {
    const bool is_season = second.size() == 2 ? b == (a + 1) % 100 : b == a + 1;
    if (!is_season && second.size() > 2) return std::nullopt;
    WrittenDate date = certain(date_of(a, b, 1));
    date.may_be_season = is_season;
    return date;
  }
  if (first.size() > 2) return std::nullopt;
  if (is_year(b) && a >= 1 && a <= 12) return certain(date_of(b, a, 1));
  const auto is_padded = [](const std::string& text) { return text.size() == 2 && text[0] == '0'; };
  if (second.size() <= 2 && (is_padded(first) || is_padded(second))) return {{.problem = no_year}};
  return std::nullopt;
}

std::optional<WrittenDate> of_three_numbers(const std::vector<std::string>& numbers) {
  const int a = std::stoi(numbers[0]);
  const int b = std::stoi(numbers[1]);
  const int c = std::stoi(numbers[2]);
  if (numbers[1].size() > 2) return std::nullopt;
  if (numbers[0].size() == 4 && numbers[2].size() <= 2) return certain(date_of(a, b, c));
  if (numbers[0].size() > 2) return std::nullopt;
  if (numbers[2].size() == 4) {
    WrittenDate date{date_of(c, b, a), date_of(c, a, b)};
    if (!date.day_first && !date.month_first) date.problem = no_such_day;
    return date;
  }
  const bool is_plausible = date_of(2000, b, a) || date_of(2000, a, b) || date_of(2000, b, c);
  if (numbers[2].size() == 2 && is_plausible) return {{.problem = short_year}};
  return std::nullopt;
}

std::optional<WrittenDate> day_in(const std::string& text) {
  if (to_number(text) || text.starts_with('-')) return std::nullopt;
  const std::optional<Parts> parts = parts_of(text);
  if (!parts) return std::nullopt;
  if (parts->month > 0) return with_named_month(*parts);
  if (parts->has_week) return by_week(parts->numbers);
  std::string marks = trim(parts->separators);
  if (marks == "...") marks.pop_back();  // as in 15.03.2021.
  if (marks.empty() && parts->separators.size() == 2) marks = "  ";
  boost::replace_all(marks, ". ", ".");
  if (marks.size() + 1 != parts->numbers.size()) return std::nullopt;
  if (marks == "-" || marks == "/")
    return of_two_numbers(parts->numbers[0], parts->numbers[1], marks[0]);
  return marks.size() == 2 && marks[0] == marks[1] && marks[0] != ','
             ? of_three_numbers(parts->numbers)
             : std::nullopt;
}

}  // namespace

std::optional<Date> WrittenDate::only_reading() const {
  if (day_first && month_first && *day_first != *month_first) return std::nullopt;
  return day_first ? day_first : month_first;
}

std::optional<WrittenDate> parse_date(std::string_view text) {
  if (text.size() > 80 || std::ranges::none_of(text, is_digit)) return std::nullopt;
  // Numbers with spaces round the - or /, as in 2000 - 5, are arithmetic.
  if (text.find_first_not_of("0123456789 -/") == std::string_view::npos &&
      (text.find(" - ") != std::string_view::npos || text.find(" / ") != std::string_view::npos))
    return std::nullopt;
  const std::string whole = plain(text);
  std::size_t colon = whole.find(':');
  if (colon == std::string::npos) return day_in(whole);
  // SAS writes 20NOV2021:22:10.
  if (colon >= 4 && starts_like(whole.substr(colon - 4), "####:"))
    colon = whole.find(':', colon + 1);
  if (colon == std::string::npos || colon == 0) return std::nullopt;
  const std::size_t before = whole.find_last_not_of("0123456789", colon - 1);
  if (before == std::string::npos) return std::nullopt;
  std::string_view rest = std::string_view(whole).substr(before + 1);
  const auto time_of_day = take_time_of_day(rest);
  if (!time_of_day || std::string_view(" t,:").find(whole[before]) == std::string_view::npos)
    return std::nullopt;

  std::string day = whole.substr(0, whole.find_last_not_of(" ,", before - 1) + 1);
  std::string zone = trim(rest.substr(0, rest.find('(')));
  // Unix puts the year last, as in Sat Nov 20 22:10:00 NZDT 2021.
  if (const std::size_t last = zone.rfind(' ') + 1;
      zone.size() == last + 4 && starts_like(zone.substr(last), "####")) {
    day += " " + zone.substr(last);
    zone = trim(zone.substr(0, last));
  }
  std::optional<WrittenDate> date = day_in(day);
  if (!date) return std::nullopt;
  date->has_time_of_day = true;
  if (date->day_first) *date->day_first += *time_of_day;
  if (date->month_first) *date->month_first += *time_of_day;
  if (zone.empty()) return date;
  date->zone = to_time_zone(zone);
  if (date->zone) return date;
  if (!std::ranges::all_of(zone, is_letter)) return std::nullopt;
  return {{.problem = "has a time zone that is unknown or has several meanings. Give the hours "
                      "from UTC instead, as in 22:10+12:00."}};
}

std::optional<Date> to_date(std::string_view text) {
  const std::optional<WrittenDate> date = parse_date(text);
  return date ? date->only_reading() : std::nullopt;
}

std::optional<chrono::seconds> to_time_of_day(std::string_view text) {
  if (text.size() > 30) return std::nullopt;
  const std::string whole = plain(text);
  std::string_view rest = whole;
  const auto time_of_day = take_time_of_day(rest);
  return rest.empty() ? time_of_day : std::nullopt;
}

std::optional<TimeZone> to_time_zone(std::string_view text) {
  // Ambiguous abbreviations, such as CST, IST, BST and EST, are left out.
  static const std::array<std::pair<std::string_view, double>, 24> hours_by_name = {
      {{"z", 0},     {"utc", 0},    {"gmt", 0},     {"wet", 0},   {"west", 1},  {"cet", 1},
       {"cest", 2},  {"eet", 2},    {"eest", 3},    {"sast", 2},  {"eat", 3},   {"awst", 8},
       {"jst", 9},   {"acst", 9.5}, {"acdt", 10.5}, {"aest", 10}, {"aedt", 11}, {"nzst", 12},
       {"nzdt", 13}, {"hst", -10},  {"akst", -9},   {"akdt", -8}, {"pdt", -7},  {"edt", -4}}};
  const std::string whole = lower_case(trim(text));
  for (const auto& [name, hours] : hours_by_name) {
    if (whole == name) return TimeZone(static_cast<int>(60 * hours));
  }
  std::string_view rest = whole;
  if (!take(rest, "utc")) take(rest, "gmt");
  const bool is_behind = take(rest, "-");
  if (!is_behind && !take(rest, "+")) return std::nullopt;
  std::string hours = take_while(rest, is_digit);
  std::string minutes = take(rest, ":") ? take_while(rest, is_digit) : "00";
  if (hours.size() == 4) {
    minutes = hours.substr(2);
    hours.resize(2);
  }
  if (!rest.empty() || hours.empty() || hours.size() > 2 || minutes.size() != 2 ||
      std::stoi(hours) > 14 || minutes > "59")
    return std::nullopt;
  return TimeZone((is_behind ? -1 : 1) * (60 * std::stoi(hours) + std::stoi(minutes)));
}

std::string time_zone_text(TimeZone zone) {
  const auto minutes = std::abs(zone.count());
  return fmt::format("{}{:02}:{:02}", zone.count() < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

std::optional<Date> date_of(int year, int month, int day) {
  if (year < 0 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return {};
  const chrono::year_month_day date = chrono::year(year) / month / day;
  return date.ok() ? std::optional<Date>(chrono::sys_days(date)) : std::nullopt;
}

int year_of(Date date) {
  return static_cast<int>(chrono::year_month_day(chrono::floor<chrono::days>(date)).year());
}

Date months_after(Date date, int months) {
  const chrono::sys_days day = chrono::floor<chrono::days>(date);
  const chrono::year_month_day later = chrono::year_month_day(day) + chrono::months(months);
  return (later.ok() ? chrono::sys_days(later)
                     : chrono::sys_days(later.year() / later.month() / chrono::last)) +
         (date - day);
}

}  // namespace skerry
