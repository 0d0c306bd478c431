#include "scenario/quantities.h"

#include "scenario/schema.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

namespace skerry::scenario {

// These are recursive, but the schema is two levels deep.

void convert_units(Section& section, Unit unit) {
  for (Section& inner : section.sections) convert_units(inner, unit);
  const auto rule = std::ranges::find(schema(), section.kind, &SectionRule::kind);
  if (rule == schema().end()) return;
  for (Entry& entry : section.entries) {
    const auto listed = std::ranges::find_if(rule->keys, [&](const Key& known) {
      return stem_of(known).value_or(known.name) == entry.key;
    });
    const Key& key = listed != rule->keys.end() ? *listed : rule->symbols.value();
    if (entry.has_unit ||
        key.quantity !=
            (unit.quantity == Unit::Of::length ? Key::Quantity::length : Key::Quantity::duration))
      continue;
    // These two keys have fixed units (days and seconds), whatever the run's unit of time is.
    const Unit wanted = entry.key == "Nights"             ? one_day
                        : entry.key == "Checkpoint every" ? *unit_named("second")
                                                          : unit;
    const std::string plain = in_unit(entry.setting, wanted);
    entry.has_unit = plain != entry.setting.value;
    entry.setting.value = plain;
  }
}

std::optional<TimeZone> first_time_zone(const Section& section) {
  for (const Entry& entry : section.entries) {
    if (const auto date = parse_date(entry.setting.value); date && date->zone) return date->zone;
  }
  for (const Section& inner : section.sections) {
    if (const auto zone = first_time_zone(inner)) return zone;
  }
  return std::nullopt;
}

bool looks_like_year(double time, const Calendar& calendar, double end) {
  return calendar.start() && time > end && std::abs(time - year_of(*calendar.start())) <= 200;
}

void refuse_bare_year(double year, const Place& place) {
  refuse(place, fmt::format("{0:g} would be counted from the Start, and looks like a year of the "
                            "calendar. For that, write a date such as {1:.0f}-01-01. A time that "
                            "is meant to be so long can carry its unit, as in `End = {0:g} years`.",
                            year, std::floor(year)));
}

void refuse_bare_years(const Section& document, const Calendar& calendar, double end) {
  static const std::regex compared(
      R"((?:^|\W)t ?[<>]=? ?(\d{4}(?:\.\d+)?)(?![-/*\d.])|(?:^|[^\w./*-])(\d{4}(?:\.\d+)?) ?[<>]=? ?t(?!\w))");
  if (!calendar.start()) return;
  for (const Entry& entry : document.entries) {
    const std::string text = squeeze(entry.setting.value);
    if (document.kind == "Time" && entry.key == "End" && !entry.has_unit && calendar.year() == 1 &&
        to_number(text) && looks_like_year(end, calendar, 0))
      refuse_bare_year(end, entry.setting.place);
    for (std::sregex_iterator found(text.begin(), text.end(), compared);
         found != std::sregex_iterator(); ++found) {
      const double time = number({found->str((*found)[1].matched ? 1 : 2)});
      if (looks_like_year(time, calendar, end)) refuse_bare_year(time, entry.setting.place);
    }
  }
  for (const Section& inner : document.sections) refuse_bare_years(inner, calendar, end);
}

}  // namespace skerry::scenario
