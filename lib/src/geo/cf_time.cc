#include "geo/cf_time.h"

#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace skerry::geo {
namespace {

namespace chrono = std::chrono;

constexpr double seconds_in_day = 86400;
constexpr int last_year = 30'000;  // std::chrono::year ends at 32,767

/// The standard calendar is Julian until 4 October 1582, and Gregorian from the next day, which is
/// 15 October.
enum class CfCalendar { standard, gregorian, julian, no_leap, all_leap, days_360 };

CfCalendar calendar_named(const std::string& name) {
  static const std::map<std::string, CfCalendar> known = {
      {"", CfCalendar::standard},          {"standard", CfCalendar::standard},
      {"gregorian", CfCalendar::standard}, {"proleptic_gregorian", CfCalendar::gregorian},
      {"utc", CfCalendar::gregorian},      {"tai", CfCalendar::gregorian},
      {"julian", CfCalendar::julian},      {"noleap", CfCalendar::no_leap},
      {"no_leap", CfCalendar::no_leap},    {"365_day", CfCalendar::no_leap},
      {"365", CfCalendar::no_leap},        {"all_leap", CfCalendar::all_leap},
      {"366_day", CfCalendar::all_leap},   {"366", CfCalendar::all_leap},
      {"360_day", CfCalendar::days_360},   {"360", CfCalendar::days_360}};
  std::string plain = lower_case(trim(name));
  if (plain.ends_with("_days")) plain.pop_back();
  if (const auto found = known.find(plain); found != known.end()) return found->second;
  throw InputError("the calendar " + quote(name) + " is none of those of the CF conventions");
}

/// The serial day number of the first day of a month. `months` counts from January of the year 0. A
/// given day has the same number in the Julian and Gregorian calendars.
double first_day(int months, CfCalendar calendar) {
  if (calendar == CfCalendar::days_360) return 30.0 * months;
  if (calendar == CfCalendar::standard)
    calendar = months <= 12 * 1582 + 9 ? CfCalendar::julian : CfCalendar::gregorian;
  // In years that begin in March, the leap day comes last, and every five months have 153 days.
  const double year = std::floor((months - 2) / 12.0);
  const double days = 365 * year + std::floor((153 * (months - 2 - 12 * year) + 2) / 5);
  if (calendar == CfCalendar::no_leap) return days;
  if (calendar == CfCalendar::all_leap) return days + year;
  if (calendar == CfCalendar::julian) return days + std::floor(year / 4) - 2;
  return days + std::floor(year / 4) - std::floor(year / 100) + std::floor(year / 400);
}

int days_in(int months, CfCalendar calendar) {
  return static_cast<int>(first_day(months + 1, calendar) - first_day(months, calendar));
}

CfDate in_month(int months, double day, CfCalendar calendar) {
  const int year = static_cast<int>(std::floor(months / 12.0));
  return {year, months - 12 * year + 1, day, days_in(months, calendar)};
}

CfDate date_of_day(double day, CfCalendar calendar) {
  int months = static_cast<int>(day / (first_day(4800, calendar) - first_day(0, calendar)) * 4800);
  while (first_day(months, calendar) > day) --months;
  while (first_day(months + 1, calendar) <= day) ++months;
  return in_month(months, day - first_day(months, calendar), calendar);
}

bool is_digits(const std::string& word) {
  return !word.empty() && word.size() <= 8 &&
         word.find_first_not_of("0123456789") == std::string::npos;
}

/// The reference time, which follows "since" in the units.
struct Epoch {
  int months = 0;  ///< since January of the year 0
  double day = 0;  ///< days since the start of that month
};

/// Parses "12:30:00.0" or "12" as a fraction of a day. A time zone may follow, but is ignored, so
/// that dates stay in the file's own zone.
std::optional<double> time_of_day(const std::string& text) {
  const std::size_t end = std::min(text.find_first_not_of("0123456789:."), text.size());
  const std::string zone = trim(text.substr(end));
  if (zone != "z" && zone != "utc" && zone != "gmt" &&
      zone.find_first_not_of("+-0123456789:") != std::string::npos)
    return std::nullopt;
  double share = 0;
  double parts_in_day = 24;
  for (const std::string& word : split(text.substr(0, end), ":")) {
    const auto value = to_number(word);
    if (!value || *value > 60) return std::nullopt;
    share += *value / parts_in_day;
    parts_in_day *= 60;
  }
  return share <= 1 ? std::optional(share) : std::nullopt;
}

/// Parses "1950-01-01 00:00:00", "1950/1/1", "19500101", "1950-01" or "1950".
std::optional<Epoch> epoch_in(const std::string& text, CfCalendar calendar) {
  const bool is_negative = text.starts_with('-');
  const std::size_t end = std::min(text.find_first_not_of("0123456789-/."), text.size());
  std::vector<std::string> words = split(text.substr(0, end).substr(is_negative ? 1 : 0), "-/.");
  if (words.size() == 1 && words[0].size() == 8)
    words = {words[0].substr(0, 4), words[0].substr(4, 2), words[0].substr(6)};
  if (words.empty() || words.size() > 3 || !std::ranges::all_of(words, is_digits))
    return std::nullopt;
  words.resize(3, "1");
  const int year = std::stoi(words[0]);
  const int month = std::stoi(words[1]);
  const int day = std::stoi(words[2]);
  const auto time = time_of_day(trim(text.substr(end + (text[end] == 't' ? 1 : 0))));
  if (!time || year > last_year || month < 1 || month > 12 || day < 1) return std::nullopt;
  const int months = 12 * (is_negative ? -year : year) + month - 1;
  const bool follows_reform =
      calendar == CfCalendar::standard && months == 12 * 1582 + 9 && day >= 15;
  const int whole_days = day - (follows_reform ? 11 : 1);
  if (whole_days >= days_in(months, calendar)) return std::nullopt;
  return Epoch{months, whole_days + *time};
}

/// A time unit in seconds or in months; the other member is 0. "Months" and "years" are taken as
/// calendar months and years, since that is what the authors of files mean.
struct Unit {
  double seconds = 0;
  int months = 0;
};

std::optional<Unit> unit_named(std::string word) {
  static const std::map<std::string, Unit> known = {{"nanosecond", {1e-9}},
                                                    {"ns", {1e-9}},
                                                    {"microsecond", {1e-6}},
                                                    {"us", {1e-6}},
                                                    {"ms", {1e-3}},
                                                    {"millisecond", {1e-3}},
                                                    {"msec", {1e-3}},
                                                    {"second", {1}},
                                                    {"sec", {1}},
                                                    {"s", {1}},
                                                    {"minute", {60}},
                                                    {"min", {60}},
                                                    {"hour", {3600}},
                                                    {"hr", {3600}},
                                                    {"h", {3600}},
                                                    {"day", {86400}},
                                                    {"d", {86400}},
                                                    {"week", {7 * 86400}},
                                                    {"month", {0, 1}},
                                                    {"mon", {0, 1}},
                                                    {"year", {0, 12}},
                                                    {"yr", {0, 12}},
                                                    {"common_year", {365 * 86400}}};
  if (!known.contains(word) && word.ends_with('s')) word.pop_back();
  const auto found = known.find(word);
  return found != known.end() ? std::optional(found->second) : std::nullopt;
}

class Converter {
 public:
  explicit Converter(const CfTimeUnits& units)
      : units_(units), calendar_(calendar_named(units.calendar)) {}

  [[nodiscard]] std::vector<CfDate> dates(const std::vector<double>& counts) const {
    const std::string text = lower_case(squeeze(units_.units));
    std::vector<std::string> words = split(text, " ");
    words.resize(std::max<std::size_t>(words.size(), 3));
    const auto unit = unit_named(words[0]);
    if (unit && words[1] == "as") return absolute(counts, words[2]);
    if (unit && std::ranges::count(std::array{"since", "after", "from", "ref"}, words[1]) > 0) {
      const auto epoch =
          epoch_in(trim(text.substr(words[0].size() + 1 + words[1].size())), calendar_);
      if (!epoch) refuse_units();
      return unit->months > 0 ? by_months(counts, unit->months, *epoch)
                              : by_seconds(counts, unit->seconds, *epoch);
    }
    const auto is_year = [](double count) { return count >= 1000 && count < 3000; };
    const bool names_years = (unit && unit->months == 12) || text.starts_with("decimal");
    if (!names_years || !std::ranges::all_of(counts, is_year)) refuse_units();
    return by_months(counts, 12, {});
  }

 private:
  [[noreturn]] void refuse_units() const {
    throw InputError("the units " + quote(units_.units) +
                     " are not of a form such as 'days since 1970-01-01'");
  }

  void require(bool is_date, double count) const {
    if (!is_date)
      throw InputError(
          fmt::format("{:.10g} in the units {} is no date", count, quote(units_.units)));
  }

  [[nodiscard]] std::vector<CfDate> by_seconds(const std::vector<double>& counts, double unit,
                                               const Epoch& epoch) const {
    std::vector<CfDate> dates;
    for (const double count : counts) {
      const double elapsed = count * unit / seconds_in_day;
      double day = first_day(epoch.months, calendar_) + epoch.day + elapsed;
      require(std::abs(day) < 360.0 * last_year, count);
      // Round-off must not move midnight into the day before.
      const double round_off = std::max(
          0.5 / seconds_in_day, units_.is_single_precision ? 6e-8 * std::abs(elapsed) : 0.0);
      if (std::abs(day - std::round(day)) <= round_off) day = std::round(day);
      dates.push_back(date_of_day(day, calendar_));
    }
    return dates;
  }

  [[nodiscard]] std::vector<CfDate> by_months(const std::vector<double>& counts, int unit,
                                              const Epoch& epoch) const {
    // Decimal years such as 2019.58 and 2019.67 are rounded to whole months, if all are near one.
    const bool are_whole = std::ranges::all_of(counts, [&](double count) {
      return std::abs(std::remainder(count * unit, 1)) < (unit == 12 ? 0.1 : 1e-3);
    });
    std::vector<CfDate> dates;
    for (const double count : counts) {
      const double elapsed = are_whole ? std::round(count * unit) : count * unit;
      require(std::abs(epoch.months + elapsed) < 12.0 * last_year, count);
      const int months = epoch.months + static_cast<int>(std::floor(elapsed));
      const double length = days_in(months, calendar_);
      const double day = std::min(epoch.day, length - 1) + (elapsed - std::floor(elapsed)) * length;
      dates.push_back(date_of_day(first_day(months, calendar_) + day, calendar_));
    }
    return dates;
  }

  /// CDO's absolute axis, on which noon of 15 March 2021 is 20210315.5.
  [[nodiscard]] std::vector<CfDate> absolute(const std::vector<double>& counts,
                                             const std::string& format) const {
    const std::string fields = format.substr(0, format.find('.'));
    if (fields == "%y") return by_months(counts, 12, {});
    if (fields != "%y%m%d" && fields != "%y%m") refuse_units();
    const bool has_day = fields == "%y%m%d";
    std::vector<CfDate> dates;
    for (const double count : counts) {
      const double year_and_month = std::floor(has_day ? count / 100 : count);
      require(year_and_month >= 0 && year_and_month < 100.0 * last_year, count);
      const int year = static_cast<int>(year_and_month) / 100;
      const int month = static_cast<int>(year_and_month) % 100;
      const int months = 12 * year + month - 1;
      const int length = days_in(months, calendar_);
      const double day =
          has_day ? count - 100 * year_and_month - 1 : (count - year_and_month) * length;
      require(month >= 1 && month <= 12 && day >= 0 && day < length, count);
      dates.push_back(in_month(months, day, calendar_));
    }
    return dates;
  }

  const CfTimeUnits& units_;
  CfCalendar calendar_;
};

}  // namespace

Date CfDate::date() const {
  const int true_days = days_in(12 * year + month - 1, CfCalendar::gregorian);
  const bool only_lacks_leap_day = days_in_month == 28;
  const double stretch = only_lacks_leap_day ? 1 : 1.0 * true_days / days_in_month;
  return chrono::sys_days(chrono::year(year) / month / 1) +
         chrono::seconds(std::llround(day * stretch * seconds_in_day));
}

std::vector<CfDate> cf_dates(const std::vector<double>& counts, const CfTimeUnits& units) {
  return Converter(units).dates(counts);
}

}  // namespace skerry::geo
