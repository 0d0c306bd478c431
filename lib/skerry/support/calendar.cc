#include <skerry/support/calendar.h>

#include <skerry/support/text.h>

#include <fmt/format.h>
#include <array>

#include <regex>

namespace skerry {
namespace {

namespace chrono = std::chrono;

/// A date's text, parted from the time of day that may follow it.
struct Parts {
  std::vector<std::string> words;
  chrono::seconds time_of_day{};
};

std::optional<Parts> parts_of(std::string_view text) {
  if (text.size() > 60) return std::nullopt;
  std::string day = lower_case(squeeze(plain_typography(text)));
  Parts parts;
  static const std::regex clock(
      R"([t ](\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)? ?(am|pm)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$)");
  if (std::smatch found; std::regex_search(day, found, clock)) {
    int hour = std::stoi(found[1]);
    if (hour > (found[4].matched ? 12 : 24)) return std::nullopt;
    if (found[4].matched) hour = hour % 12 + (found[4] == "pm" ? 12 : 0);
    parts.time_of_day = chrono::hours(hour) + chrono::minutes(std::stoi(found[2])) +
                        chrono::seconds(found[3].matched ? std::stoi(found[3]) : 0);
    day.resize(found.position());
  }
  if (to_number(day) || day.starts_with('-')) return std::nullopt;
  parts.words = split(day, "-/., ");
  std::erase(parts.words, "");
  return parts;
}

/// -1 unless the word is `least` to `most` digits.
int digits(const std::string& word, std::size_t least, std::size_t most) {
  const bool fits = word.size() >= least && word.size() <= most &&
                    word.find_first_not_of("0123456789") == std::string::npos;
  return fits ? std::stoi(word) : -1;
}

int month_named(const std::string& word) {
  constexpr std::array<std::string_view, 12> names = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (int month = 1; month <= 12 && word.size() >= 3; ++month) {
    if (names[month - 1].starts_with(word)) return month;
  }
  return -1;
}

std::optional<Date> date_of(int year, int month, int day, chrono::seconds time_of_day) {
  const chrono::year_month_day date = chrono::year(year) / month / day;
  if (year < 0 || month < 0 || day < 0 || !date.ok()) return std::nullopt;
  return chrono::sys_days(date) + time_of_day;
}

double days_between(Date from, Date to) {
  return chrono::duration<double, chrono::days::period>(to - from).count();
}

Date date_in(const Setting& text) {
  if (const auto date = to_date(text.value)) return *date;
  refuse(text.place, quote(text.value) +
                         (to_unordered_date(text.value) ? " may have the day or the month first."
                                                        : " is no day of the calendar.") +
                         " Write a date as year-month-day, as in 2021-03-15.");
}

}  // namespace

std::optional<Date> to_date(std::string_view text) {
  const auto parts = parts_of(text);
  if (!parts || parts->words.size() < 2 || parts->words.size() > 3) return std::nullopt;
  const std::vector<std::string>& words = parts->words;
  const bool has_day = words.size() == 3;
  if (const int year = digits(words[0], 4, 4); year >= 0) {
    if (!has_day && text.find_first_of(", ") != std::string_view::npos) return std::nullopt;
    return date_of(year, std::max(digits(words[1], 1, 2), month_named(words[1])),
                   has_day ? digits(words[2], 1, 2) : 1, parts->time_of_day);
  }
  const int at = has_day && month_named(words[1]) > 0 ? 1 : 0;
  return date_of(digits(words.back(), 4, 4), month_named(words[at]),
                 has_day ? digits(words[1 - at], 1, 2) : 1, parts->time_of_day);
}

std::optional<Date> UnorderedDate::read(bool day_first) const {
  return date_of(year, day_first ? second : first, day_first ? first : second, time_of_day);
}

std::optional<UnorderedDate> to_unordered_date(std::string_view text) {
  const auto parts = parts_of(text);
  if (!parts || parts->words.size() != 3) return std::nullopt;
  const UnorderedDate date{digits(parts->words[0], 1, 2), digits(parts->words[1], 1, 2),
                           digits(parts->words[2], 4, 4), parts->time_of_day};
  return date.read(true) || date.read(false) ? std::optional(date) : std::nullopt;
}

Date months_after(Date date, int months) {
  const chrono::sys_days day = chrono::floor<chrono::days>(date);
  const chrono::year_month_day later = chrono::year_month_day(day) + chrono::months(months);
  return (later.ok() ? chrono::sys_days(later)
                     : chrono::sys_days(later.year() / later.month() / chrono::last)) +
         (date - day);
}

Calendar::Calendar(const Setting& start, const Setting& unit) {
  if (!start.value.empty()) {
    const int year = digits(start.value, 4, 4);
    start_ = year >= 0 ? date_of(year, 1, 1, {}) : date_in(start);
  }
  if (unit.value.empty()) return;
  const std::string plural = unit.value + (lower_case(unit.value).ends_with('s') ? "" : "s");
  const std::size_t kind =
      look_up_keyword({plural, unit.place}, {"years", "months", "weeks", "days", "hours"}, "unit");
  months_in_unit_ = std::array{12, 1, 0, 0, 0}[kind];
  days_in_unit_ = std::array{365.25, 365.25 / 12, 7.0, 1.0, 1 / 24.0}[kind];
}

double Calendar::year() const { return 365.25 / days_in_unit_; }

double Calendar::time_of(Date date, const Place& place) const {
  if (!start_) {
    refuse(place,
           "a date needs the day on which the run starts. In the scenario's `subsection Time`, add "
           "a line such as `set Start = 2021-01-01`.");
  }
  const double roughly = days_between(*start_, date) / days_in_unit_;
  if (months_in_unit_ == 0) return roughly;
  const auto anniversary = [&](int k) { return months_after(*start_, k * months_in_unit_); };
  int whole = static_cast<int>(roughly) + 1;
  while (anniversary(whole + 1) <= date) ++whole;
  while (anniversary(whole) > date) --whole;
  return whole + days_between(anniversary(whole), date) /
                     days_between(anniversary(whole), anniversary(whole + 1));
}

std::string Calendar::day_of(double time) const {
  using std::chrono::days;
  if (!start_ || std::abs(time) > 5000 * year()) return {};
  // Months differ in length by less than a week.
  auto day = std::chrono::floor<days>(*start_) + days(std::lround(time * days_in_unit_) + 7);
  while (time_of(day, {}) > time + 1e-9 * year()) day -= days(1);
  const std::chrono::year_month_day date(day);
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

double Calendar::time(const Setting& text) const {
  static const std::regex like_a_date(R"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}.*)");
  const bool is_date =
      !to_number(text.value) &&
      (to_date(text.value) || std::regex_match(text.value.substr(0, 60), like_a_date));
  return is_date ? time_of(date_in(text), text.place) : number(text);
}

double Calendar::time_in_run(const Setting& text) const {
  if (to_number(text.value)) return non_negative_number(text);
  const double value = time(text);
  if (value < 0) {
    refuse(text.place,
           quote(text.value) + " is before the Start. Give a later date, or an earlier Start.");
  }
  return value;
}

}  // namespace skerry
