// Reads the numbers of an event, each of which may be a formula of parameters.
#pragma once

#include "processes/process.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::processes {

using Range = EventNumbers::Range;
using Derivative = EventNumbers::Derivative;

/// Appends a release, control or fence to the run configuration, and fills it in.
template <class Event>
class NewEvent {
 public:
  NewEvent(std::vector<Event> RunConfig::*list, Scenario& scenario)
      : list_(list), index_((scenario.config.*list).size()), scenario_(scenario) {
    (scenario.config.*list).emplace_back();
  }

  Event& operator*() const { return (scenario_.config.*list_)[index_]; }
  Event* operator->() const { return &**this; }

  /// Calls put(event, value) now, and again for each run if any of the numbers is a formula.
  template <class Assign>
  void assign(const Setting& text, Range range, Assign put,
              Derivative derivative = Derivative::by_differences) const {
    scenario_.numbers.add(
        text, range, scenario_.statement, scenario_.config,
        [list = list_, index = index_, put](RunConfig& config, double value) {
          put((config.*list)[index], value);
        },
        derivative);
  }

  void set(double Event::*member, const Setting& text, Range range = Range::non_negative,
           Derivative derivative = Derivative::by_differences) const {
    assign(
        text, range, [member](Event& event, double value) { event.*member = value; }, derivative);
  }

  /// Sets a number that the adjoint differentiates: an amount, a price, or the size of a release.
  void set_amount(double Event::*member, const Setting& text) const {
    set(member, text, Range::non_negative, Derivative::by_adjoint);
  }

  void read_period(const SectionReader& section) const {
    read_dates(section);
    if (const Setting condition = section.optional("If"); !condition.value.empty())
      assign(condition, Range::any, [](Event& event, double holds) {
        if (holds == 0) event.period = {Period::called_off, Period::called_off};
      });
  }

 private:
  void read_dates(const SectionReader& section) const {
    assign(section.optional("From", "0"), Range::time_in_run,
           [](Event& event, double from) { event.period.from = from; });
    const Setting end = section.optional("To", "never");
    if (lower_case(end.value) == "never") return;
    assign(end, Range::time, [place = end.place](Event& event, double to) {
      event.period.to = to;
      if (!(to < event.period.from)) return;
      refuse(
          place,
          fmt::format("the period ends at {:g}, before it starts at {:g}. Make To later than From.",
                      to, event.period.from));
    });
  }

  std::vector<Event> RunConfig::*list_;
  std::size_t index_;
  Scenario& scenario_;
};

/// Appends the keys that read_period() reads.
inline std::vector<Key> with_keys_of_period(std::vector<Key> keys) {
  keys.insert(keys.end(),
              {{"From", "The start of the period in which this section acts.", "0",
                Key::Quantity::duration},
               {"To", "The end of that period, which excludes this time itself.", "never",
                Key::Quantity::duration},
               {"If",
                "If this formula of parameters is 0, the section is left out and costs nothing. It "
                "lets a plan choose whether to act.",
                "1"}});
  return keys;
}

}  // namespace skerry::processes
