#include "workflows/fit/catch_rows.h"

#include "scenario/sites.h"
#include "solver/traps/sessions.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>

namespace skerry::workflows {
namespace {

using CatchRecord = scenario::CatchRecords::Record;
using scenario::Control;

/// When one site, or all of a control, is at work.
class Effort {
 public:
  Effort(const Control& control, std::vector<std::size_t> traps, double until)
      : control_(control), traps_(std::move(traps)) {
    std::set<double> ends;
    const auto note = [&](double time) {
      if (time <= until + slack()) ends.insert(std::min(solver::tidy(time), until));
    };
    for (const std::size_t k : traps_) {
      const solver::Sessions sessions(control, control.traps[k]);
      for (double start = sessions.first.from; start < until; start += control.every) {
        const double end =
            std::min(start + (sessions.first.to - sessions.first.from), control.period.to);
        for (int check = 1;
             control.check_interval > 0 &&
             start + check * control.check_interval < std::min(end - slack(), until + slack());
             ++check)
          note(start + check * control.check_interval);
        note(end);
        if (control.every == 0) break;
      }
    }
    if (control.kind == Control::Kind::rate) note(control.period.to);
    for (double time = control.period.from;
         control.kind == Control::Kind::fraction && time <= until + slack() &&
         control.period.contains(time + slack());
         time += control.every) {
      note(time);
      if (control.every == 0) break;
    }
    checks.assign(ends.begin(), ends.end());
  }

  /// Whether it works at some time after `from`, up to `to`.
  [[nodiscard]] bool acts(double from, double to) const {
    if (control_.has_variable_start) return to > from;
    if (control_.kind == Control::Kind::fraction) return checks_in(from, to) > 0;
    if (control_.kind == Control::Kind::rate)
      return std::min(to, control_.period.to) > std::max(from, control_.period.from) + slack();
    return !traps_set(from, to).empty();
  }

  [[nodiscard]] std::vector<std::size_t> traps_set(double from, double to) const {
    std::vector<std::size_t> set;
    std::ranges::copy_if(traps_, std::back_inserter(set), [&](std::size_t k) {
      const solver::Sessions sessions(control_, control_.traps[k]);
      return control_.has_variable_start ||
             sessions.nights_by(to) - sessions.nights_by(from) > 1e-6;
    });
    return set;
  }

  [[nodiscard]] int checks_in(double from, double to) const {
    return static_cast<int>(std::ranges::upper_bound(checks, to + slack()) -
                            std::ranges::upper_bound(checks, from + slack()));
  }

  /// Returns the check at which the catch of a record with this time was found: one at that time or
  /// earlier on that day, or else the last if the site has not been set since.
  [[nodiscard]] std::optional<double> check_at(double time) const {
    const auto later = std::ranges::upper_bound(checks, time + slack());
    if (later == checks.begin() || control_.has_variable_start) return std::nullopt;
    const bool is_same_day =
        control_.kind == Control::Kind::traps && time - later[-1] < 0.9 * control_.night;
    return is_same_day || !acts(later[-1], time) ? std::optional(later[-1]) : std::nullopt;
  }

  /// A night and a day of the calendar differ slightly in length.
  [[nodiscard]] double slack() const { return (traps_.empty() ? 1e-6 : 0.1) * control_.night; }

  std::vector<double> checks;  ///< the times at which it is checked or stops work, in order

 private:
  const Control& control_;
  std::vector<std::size_t> traps_;
};

struct Site {
  std::vector<std::size_t> traps = {};
  std::vector<const CatchRecord*> records = {};
};

std::vector<Site> sites_of(const scenario::CatchRecords& catches, const Control& control) {
  const bool are_named = !catches.records.front().site.empty();
  std::map<std::string, std::size_t> by_name;
  std::vector<Site> sites(are_named ? 0 : 1);
  for (std::size_t k = 0; k < control.traps.size(); ++k) {
    const std::size_t index =
        are_named ? by_name.emplace(scenario::site_key(control.traps[k].name), by_name.size())
                        .first->second
                  : 0;
    sites.resize(std::max(sites.size(), index + 1));
    sites[index].traps.push_back(k);
  }
  for (const CatchRecord& record : catches.records) {
    const auto found = by_name.find(scenario::site_key(record.site));
    if (are_named && found == by_name.end())
      refuse(record.place,
             fmt::format(
                 "the control {} has no trap {}. Correct the name, or add the trap and its checks.",
                 quote(control.name), quote(record.site)));
    sites[are_named ? found->second : 0].records.push_back(&record);
  }
  return sites;
}

class CatchJoiner {
 public:
  CatchJoiner(const scenario::Observations& set, const scenario::RunConfig& config)
      : set_(set),
        catches_(set.catches.value()),
        control_(config.controls[catches_.control]),
        end_(config.time.end),
        are_named_(!catches_.records.front().site.empty()),
        knows_checks_(control_.has_listed_checks || control_.check_interval > 0 ||
                      (are_named_ && control_.can_close())) {
    for (const CatchRecord& record : catches_.records) dates_.insert(record.time);
    dates_.insert(catches_.until);
  }

  std::vector<CatchRow> rows() {
    const std::vector<Site> sites = sites_of(catches_, control_);
    for (std::size_t s = 0; s < sites.size(); ++s) {
      const Effort effort(control_, sites[s].traps, catches_.until);
      if (catches_.implies_zeros && are_named_ && !catches_.is_until_stated &&
          !control_.has_listed_checks && effort.acts(catches_.until + control_.night, end_))
        refuse(
            set_.place,
            "the table lists only catches, and traps are still set after its last row. Say up to "
            "when it is complete, with `set Until = DATE`.");
      const Periods periods = periods_of(sites[s], effort);
      if (!catches_.implies_zeros && are_named_ && control_.has_listed_checks &&
          effort.acts(periods.empty() ? -1 : periods.rbegin()->first, catches_.until))
        refuse({catches_.records.front().place.file},
               fmt::format("has zeros, so it must cover every check, and the last check of the "
                           "trap {} has no row. "
                           "Add the missing rows; or remove those with 0, to list only catches.",
                           quote(control_.traps[sites[s].traps.front()].name)));
      add_rows(s, effort, periods);
    }
    if (rows_.empty())
      refuse(set_.place,
             "no row has a count for a time at which the control was at work. Check the dates.");
    return std::move(rows_);
  }

 private:
  struct Period {
    double count = 0;
    const CatchRecord* record = nullptr;
  };
  using Periods = std::map<double, Period>;  ///< by their ends

  [[nodiscard]] Periods periods_of(const Site& site, const Effort& effort) const {
    Periods periods;
    if (catches_.implies_zeros) {
      for (const double time : effort.checks) periods[time];
      // If the checks are not known, every date of the table is taken for one.
      for (const double time : dates_) {
        if (!knows_checks_ || !are_named_) periods[effort.check_at(time).value_or(time)];
      }
    }
    // Totals say only that nothing was caught since the row before, so they imply no other rows.
    if (!are_named_)
      std::erase_if(periods, [&](const auto& entry) { return entry.first < catches_.until; });
    std::set<double> seen;
    for (const CatchRecord* const record : site.records) {
      const std::optional<double> check = effort.check_at(record->time);
      double time = check.value_or(record->time);
      if (check && record->time - *check > 1.1 * control_.night && are_named_ &&
          catches_.implies_zeros)
        refuse_idle(*record);
      if (!check && are_named_ && knows_checks_ && catches_.implies_zeros) {
        const auto next = periods.lower_bound(time);
        if (next == periods.end() || !effort.acts(time - control_.night, time))
          refuse_idle(*record);
        time = next->first;
      } else if (!check && are_named_ && control_.can_close() &&
                 effort.acts(time - control_.night, time)) {
        refuse(record->place,
               "this trap can fill, and the control does not check it at this time. Give the "
               "control its Checks, or its Checked every.");
      }
      if (!seen.insert(record->time).second && !catches_.implies_zeros)
        refuse(record->place,
               "another row has the same trap and time. Remove one, or add their counts.");
      Period& period = periods[time];
      if (period.record != nullptr && period.record->time != record->time &&
          (!catches_.implies_zeros || !are_named_)) {
        const CatchRecord& later = period.record->time > record->time ? *period.record : *record;
        if (later.count > 0) refuse_idle(later);
      }
      period = {period.count + record->count, record};
    }
    return periods;
  }

  [[noreturn]] void refuse_idle(const CatchRecord& record) const {
    refuse(record.place,
           are_named_ ? fmt::format("the trap {} was not set when it made this catch. Correct the "
                                    "date or the name, or the dates of the trap.",
                                    quote(record.site))
                      : "the control was not at work when it made this catch. Correct the date, or "
                        "those of the control.");
  }

  void add_rows(std::size_t site, const Effort& effort, const Periods& periods) {
    std::optional<double> since;
    for (const auto& [time, period] : periods) {
      const double from = since.value_or(-1);
      if (!effort.acts(from, time)) {
        if (period.count > 0) refuse_idle(*period.record);
        continue;
      }
      CatchRow row{{period.record != nullptr ? period.record->place
                                             : Place{catches_.records.front().place.file},
                    time,
                    since,
                    period.count,
                    site,
                    {},
                    site},
                   {catches_.control,
                    are_named_ ? effort.traps_set(from, time) : std::vector<std::size_t>()}};
      since = time;
      if (std::isnan(period.count)) continue;
      if (are_named_ && control_.capacity < 1e6) {
        row.error = {
            Error::poisson,
            std::max(effort.checks_in(from, time), static_cast<int>(row.tally.traps.size())),
            static_cast<int>(control_.capacity)};
        if (period.count > static_cast<double>(row.error.checks) * row.error.capacity)
          refuse(period.record->place,
                 fmt::format("this makes {:g} animals in {} check(s) of a trap that holds {}. "
                             "Correct the count, the Capacity or the checks.",
                             period.count, row.error.checks, row.error.capacity));
      }
      rows_.push_back(std::move(row));
      if (rows_.size() > limits::observations)
        refuse(set_.place, fmt::format("with their zeros, these records make over {} rows. Give "
                                       "the counts for longer periods.",
                                       limits::observations));
    }
  }

  const scenario::Observations& set_;
  const scenario::CatchRecords& catches_;
  const Control& control_;
  double end_;
  bool are_named_;
  bool knows_checks_;
  std::set<double> dates_;
  std::vector<CatchRow> rows_;
};

}  // namespace

double Tally::of(const solver::State& state) const {
  if (traps.empty()) return state.removed[control];
  double sum = 0;
  for (const std::size_t k : traps) sum += state.caught[control][k];
  return sum;
}

std::vector<CatchRow> catch_rows(const scenario::Observations& set,
                                 const scenario::RunConfig& config) {
  return CatchJoiner(set, config).rows();
}

double first_effort(const Control& control) {
  double first = control.traps.empty() ? 0 : HUGE_VAL;
  for (const scenario::Trap& trap : control.traps)
    first = std::min(first, solver::Sessions(control, trap).first.from);
  return solver::tidy(std::max({first, control.period.from, 0.0}));
}

}  // namespace skerry::workflows
