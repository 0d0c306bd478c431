#include "scenario/stack_times.h"

#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

namespace chrono = std::chrono;
using geo::day_of;

/// The first day of the month, or of the year if `months` is 12.
Date opening(Date date, int months) {
  const chrono::year_month_day day = day_of(date);
  return chrono::sys_days(day.year() / (months == 12 ? chrono::January : day.month()) / 1);
}

/// Returns the month, with 0 for January.
int month_of(Date date) {
  return static_cast<int>(static_cast<unsigned>(day_of(date).month())) - 1;
}

std::string month_text(Date date) {
  return fmt::format("{:04}-{:02}", year_of(date), month_of(date) + 1);
}

std::string day_text(Date date) {
  return fmt::format("{}-{:02}", month_text(date), static_cast<unsigned>(day_of(date).day()));
}

/// Returns the bands sorted by `keys`, or in file order if there are no keys.
template <class Key>
std::vector<int> order_by(const std::vector<Key>& keys, std::size_t count) {
  std::vector<int> bands(count);
  std::iota(bands.begin(), bands.end(), 0);
  if (!keys.empty()) std::ranges::stable_sort(bands, {}, [&](int band) { return keys[band]; });
  return bands;
}

class Stack {
 public:
  Stack(const geo::BandDates& dates, const StackRule& rule, const Calendar& calendar,
        const Place& place)
      : dates_(dates), rule_(rule), calendar_(calendar), place_(place) {}

  [[nodiscard]] StackTimes times(double end) const {
    if (dates_.axes > 1)
      refuse(place_,
             "its bands run along more than one axis, such as time and depth. Save the one level "
             "that you need.");
    if (rule_.from) return successive();
    if (!dates_.fault.empty())
      refuse(
          place_,
          dates_.fault +
              ". Correct the file; or, if the bands are successive, say when they begin, as in " +
              example_of_from() + ".");
    if (dates_.starts.empty()) return undated();
    if (rule_.is_repeated || (dates_.is_climatology && rule_.months != 12))
      return rule_.months == 1 ? repeated_months() : repeated_days(end);
    return by_own_dates(end);
  }

 private:
  [[nodiscard]] std::string example_of_from() const {
    const std::string kind = rule_.months == 12 ? "year" : "month";
    return fmt::format("`by {} from {}`", kind,
                       !calendar_.start()   ? "0"
                       : rule_.months == 12 ? "2021"
                                            : "2021-07");
  }

  [[nodiscard]] StackTimes undated() const {
    if (rule_.months == 0)
      refuse(place_,
             "`by date` needs a date for each band: from a time axis, or in its name, as in "
             "ndvi_2021-03-15. For bands without, write `by month from 2021-01` or `by year from "
             "2021`.");
    if (rule_.months == 1 && dates_.count == 12) {
      StackTimes stack = every_year(order_by(dates_.months, 12));
      if (dates_.months.empty())
        stack.notes.emplace_back(
            "its twelve bands name no months, and are taken as January to December.");
      return stack;
    }
    if (rule_.is_repeated) refuse_as_no_year();
    if (calendar_.start())
      refuse(place_, fmt::format("its {} bands have no dates. Say when the first begins, as in {}.",
                                 dates_.count, example_of_from()));
    StackTimes stack = successive();
    stack.notes.emplace_back(
        "neither its bands nor the run have dates, so the first band begins at t = 0. For another "
        "time, add `from TIME`.");
    return stack;
  }

  /// Treats the bands as consecutive months or years. Their own dates only decide the order.
  [[nodiscard]] StackTimes successive() const {
    const std::string from = rule_.from.value_or("0");
    const bool is_year = calendar_.start() && to_number(from) && to_date(from + "-01");
    const std::optional<Date> first = to_date(is_year ? from + "-01" : from);
    const double first_time = first ? 0 : calendar_.time({from, place_});
    StackTimes stack{order_by(dates_.starts, dates_.count)};
    if (!dates_.months.empty() && rule_.months == 1) stack.bands = months_from(first);
    for (int k = 0; k <= static_cast<int>(dates_.count); ++k) {
      stack.times.push_back(
          first ? calendar_.time_of(months_after(opening(*first, 1), k * rule_.months), place_)
                : first_time + k * rule_.months * calendar_.year() / 12);
    }
    return stack;
  }

  /// The order of twelve bands that are named or numbered as months.
  [[nodiscard]] std::vector<int> months_from(const std::optional<Date>& first) const {
    // Numbers may be mere band indices, so they count as months only if the first matches `first`.
    const bool starts_there =
        first && (dates_.months_are_certain || dates_.months.front() == month_of(*first));
    const int first_month = starts_there ? month_of(*first) : first ? 0 : dates_.months.front();
    std::vector<int> ranks;
    for (const int month : dates_.months) ranks.push_back((month - first_month + 12) % 12);
    return order_by(ranks, 12);
  }

  [[noreturn]] void refuse_as_no_year() const {
    refuse(place_,
           fmt::format("to repeat by month, it needs one band for each of the twelve months, "
                       "and its {} bands are not those. Save one year's months; or for other "
                       "periods, write `by date repeated`.",
                       dates_.count));
  }

  [[nodiscard]] StackTimes repeated_months() const {
    std::vector<int> months;
    for (const Date start : starts()) months.push_back(month_of(start));
    if (!geo::are_twelve_months(months)) refuse_as_no_year();
    return every_year(order_by(months, 12));
  }

  /// Repeats twelve monthly bands. All years are equally long, so the forcing is exactly periodic.
  [[nodiscard]] StackTimes every_year(std::vector<int> bands) const {
    StackTimes stack{.bands = std::move(bands), .period = calendar_.year()};
    for (int k = 0; k < 12; ++k) stack.times.push_back(time_in_year(months_after(new_year(), k)));
    return stack;
  }

  [[nodiscard]] StackTimes repeated_days(double end) const {
    const auto [first, last] = std::ranges::minmax(dates_.starts);
    if (!dates_.is_climatology && last >= months_after(first, 12))
      refuse(place_, fmt::format("its bands run from {} to {}, and only one year can repeat. Save "
                                 "that year, or leave out `repeated`.",
                                 day_text(first), day_text(last)));
    const int years = years_in_cycle(end);
    StackTimes stack{.bands = {}, .period = calendar_.year()};
    if (calendar_.start())
      stack.period = time_in_year(months_after(new_year(), 12 * years)) - time_in_year(new_year());
    for (int k = 0; k < years; ++k) add_days_of(year_of(new_year()) + k, stack);
    if (std::ranges::adjacent_find(stack.times) != stack.times.end())
      refuse(place_, "two of its bands start on the same day of the year. Keep one.");
    add_note_of_stamps(stack);
    return stack;
  }

  /// Returns the period of the leap years: 4, or 400 if the run reaches a year such as 2100.
  [[nodiscard]] int years_in_cycle(double end) const {
    if (!calendar_.start()) return 1;
    const int first = year_of(new_year());
    const int last = first + 4 + static_cast<int>(std::min(end / calendar_.year(), 400.0));
    for (int year = first; year <= last; ++year) {
      if (year % 4 == 0 && !chrono::year(year).is_leap()) return 400;
    }
    return 4;
  }

  void add_days_of(int year, StackTimes& stack) const {
    std::vector<Date> days;
    for (const Date start : dates_.starts)
      days.push_back(months_after(start, 12 * (year - year_of(start))));
    for (const int band : order_by(days, dates_.count)) {
      const bool is_lost_leap_day = day_of(days[band]).day() != day_of(dates_.starts[band]).day();
      if (is_lost_leap_day && dates_.count > 1) continue;
      stack.bands.push_back(band);
      stack.times.push_back(time_in_year(days[band]));
    }
  }

  [[nodiscard]] Date new_year() const { return opening(calendar_.start().value_or(Date()), 12); }

  /// With no Start, the date is in the year of new_year(), and each month is a twelfth of a year.
  [[nodiscard]] double time_in_year(Date date) const {
    if (calendar_.start()) return calendar_.time_of(date, place_);
    const Date month = opening(date, 1);
    const double share = chrono::duration<double>(date - month) / (months_after(month, 1) - month);
    return (month_of(date) + share) * calendar_.year() / 12;
  }

  /// Returns each band's start. With `by month` or `by year`, it is the first day of that period.
  [[nodiscard]] std::vector<Date> starts() const {
    if (rule_.months == 0) return dates_.starts;
    std::vector<Date> starts;
    // Time bounds may be those of the first and last observation, and miss the month by a few days.
    const chrono::days slack(3 * rule_.months);
    for (std::size_t k = 0; k < dates_.count; ++k) {
      const Date start = dates_.starts[k];
      const bool fills_period =
          !dates_.ends.empty() && dates_.ends[k] - start > chrono::days(24 * rule_.months);
      starts.push_back(opening(fills_period ? start + slack : start, rule_.months));
      if (fills_period && start - starts.back() > slack)
        refuse(
            place_,
            fmt::format("band {} holds from {}, which is not the start of a {}. Write `by date`.",
                        k + 1, day_text(start), rule_.months == 1 ? "month" : "year"));
    }
    return starts;
  }

  [[nodiscard]] StackTimes by_own_dates(double end) const {
    const std::vector<Date> all = starts();
    StackTimes stack{order_by(all, dates_.count)};
    std::vector<Date> days;
    for (const int band : stack.bands) days.push_back(all[band]);
    if (const auto twice = std::ranges::adjacent_find(days); twice != days.end())
      refuse(place_, rule_.months == 0 ? "two of its bands have the same date, " +
                                             day_text(*twice) + ". Keep one."
                                       : "two of its bands fall in one month or year, that of " +
                                             day_text(*twice) + ". Write `by date`.");
    const bool is_one_year =
        rule_.months == 1 && days.size() == 12 && days.back() == months_after(days.front(), 11);
    const std::string to_repeat =
        "If they are meant to stand for every year, write `by month repeated`.";
    if (!calendar_.start())
      refuse(place_,
             fmt::format("its bands are dated from {0}, and the run has no date. In `subsection "
                         "Time`, add a line such as `set Start = {0}`.{1}",
                         day_text(days.front()), is_one_year ? " " + to_repeat : ""));
    for (const Date day : days) stack.times.push_back(calendar_.time_of(day, place_));
    stack.times.push_back(end_of_last(stack, days.back()));
    // A run whose End is a whole year, in days or weeks, may overshoot by a leap day.
    if (const double slack = calendar_.year() / 365;
        is_one_year && (stack.times.front() > slack || stack.times.back() < end - slack))
      refuse(place_,
             fmt::format("its twelve bands are the months {} to {}, and the run, from {} to {}, "
                         "goes beyond them. {} Otherwise give bands for the whole run.",
                         month_text(days.front()), month_text(days.back()), calendar_.day_of(0),
                         calendar_.day_of(end), to_repeat));
    warn_of_gap(stack, days, end);
    if (rule_.months == 0) add_note_of_stamps(stack);
    return stack;
  }

  /// Returns the last band's end. If unknown, it lasts as long as the longest other band.
  [[nodiscard]] double end_of_last(const StackTimes& stack, Date start) const {
    if (rule_.months > 0) return calendar_.time_of(months_after(start, rule_.months), place_);
    if (!dates_.ends.empty()) return calendar_.time_of(dates_.ends[stack.bands.back()], place_);
    double longest = 0;
    for (std::size_t k = 1; k < stack.times.size(); ++k)
      longest = std::max(longest, stack.times[k] - stack.times[k - 1]);
    return stack.times.back() + longest;
  }

  /// Warns of a missing month or period. Missing years are normal, and get no warning.
  void warn_of_gap(StackTimes& stack, const std::vector<Date>& days, double end) const {
    if (rule_.months == 12 || (rule_.months == 0 && dates_.ends.empty())) return;
    for (std::size_t k = 0; k + 1 < days.size(); ++k) {
      const Date over = rule_.months == 1 ? months_after(days[k], 1) : dates_.ends[stack.bands[k]];
      if (2 * (days[k + 1] - over) < over - days[k] || stack.times[k + 1] <= 0 ||
          calendar_.time_of(over, place_) >= end)
        continue;
      stack.notes.push_back(
          warning("no band covers the time from {} to {}. The band before it holds on.",
                  day_text(over), day_text(days[k + 1])));
      return;
    }
  }

  void add_note_of_stamps(StackTimes& stack) const {
    if (!dates_.note.empty()) stack.notes.push_back(dates_.note + ".");
  }

  const geo::BandDates& dates_;
  const StackRule& rule_;
  const Calendar& calendar_;
  const Place& place_;
};

}  // namespace

StackTimes stack_times(const geo::BandDates& dates, const StackRule& rule, const Calendar& calendar,
                       double end, const Place& place) {
  return Stack(dates, rule, calendar, place).times(end);
}

}  // namespace skerry::scenario
