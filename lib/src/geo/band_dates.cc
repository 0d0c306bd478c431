#include "geo/band_dates.h"

#include <algorithm>
#include <numeric>

namespace skerry::geo {
namespace {

namespace chrono = std::chrono;

Date first_of_month(Date date) {
  const chrono::year_month_day day = day_of(date);
  return chrono::sys_days(day.year() / day.month() / 1);
}

/// Whether the date is on the last day of its month. The margin is 25 hours, the length of a day
/// when a 30-day model month is stretched to 31. A no-leap calendar always ends February on the
/// 28th.
bool ends_month(Date date) {
  const chrono::year_month_day day = day_of(date);
  return months_after(first_of_month(date), 1) - date <= chrono::hours(25) ||
         (day.month() == chrono::February && day.day() >= chrono::day(28));
}

bool is_mid_month(Date date) {
  const chrono::day day = day_of(date).day();
  return day >= chrono::day(14) && day <= chrono::day(17);
}

/// Whether the date is near mid-year, which is noon on 2 July. Midnight at the start of 1 July is
/// excluded, since it may be the start of a July-to-June year.
bool is_mid_year(Date date) {
  const Date july = chrono::sys_days(day_of(date).year() / chrono::July / 1);
  return date > july && date < july + chrono::days(2);
}

/// The fewest months between two of the dates; 0 if there is only one.
int months_apart(std::vector<Date> dates) {
  std::ranges::sort(dates);
  std::vector<int> steps;
  for (std::size_t k = 1; k < dates.size(); ++k) {
    const chrono::year_month_day earlier = day_of(dates[k - 1]);
    const chrono::year_month_day later = day_of(dates[k]);
    steps.push_back(static_cast<int>(
        (later.year() / later.month() - earlier.year() / earlier.month()).count()));
  }
  return steps.empty() ? 0 : std::ranges::min(steps);
}

}  // namespace

chrono::year_month_day day_of(Date date) { return {chrono::floor<chrono::days>(date)}; }

bool are_twelve_months(std::vector<int> months) {
  std::vector<int> year(12);
  std::iota(year.begin(), year.end(), 0);
  std::ranges::sort(months);
  return months == year;
}

void find_stamped_periods(BandDates& bands, int longest) {
  const int length = months_apart(bands.starts);
  if (length == 0 || length > longest || 12 % length != 0) return;
  // A yearly date such as 30 June may be the end of one kind of year, or the middle of another.
  const bool at_end = std::ranges::all_of(bands.starts, [&](Date date) {
    return ends_month(date) && (length < 12 || day_of(date).month() == chrono::December);
  });
  const bool in_middle = length == 12
                             ? std::ranges::all_of(bands.starts, is_mid_year)
                             : length % 2 == 1 && std::ranges::all_of(bands.starts, is_mid_month);
  if (!at_end && !in_middle) return;
  for (Date& date : bands.starts) {
    date = months_after(first_of_month(date), at_end ? 1 - length : -(length / 2));
    bands.ends.push_back(months_after(date, length));
  }
  bands.note = std::string("its bands are dated ") + (at_end ? "at the end" : "in the middle") +
               " of " +
               (length == 1    ? "a month"
                : length == 12 ? "a year"
                               : std::to_string(length) + " months") +
               ", so each holds from the start of that period";
}

}  // namespace skerry::geo
