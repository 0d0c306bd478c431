#include "geo/band_names.h"

#include "support/month_names.h"
#include "support/text.h"

#include <algorithm>
#include <set>

namespace skerry::geo {
namespace {

namespace chrono = std::chrono;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

/// A run of digits in a name.
struct Number {
  std::string digits;
  bool follows_letter;
  bool follows_number;  ///< with one separator between the two
  std::string suffix;   ///< the letters directly after it, as in 30m

  [[nodiscard]] int part(std::size_t first, std::size_t count) const {
    return std::stoi(digits.substr(first, count));
  }
  [[nodiscard]] int value() const { return part(0, 8); }
  /// The suffix T is allowed, since it may introduce the time of day.
  [[nodiscard]] bool may_be_day_or_month() const {
    return digits.size() <= 2 && (suffix.empty() || suffix == "t");
  }
  /// Whether the digits look like 2021, 202103, 2021074 or 20210315, perhaps with a time of day.
  [[nodiscard]] bool starts_with_year() const {
    return digits.size() >= 4 && digits.size() != 5 && digits.size() <= 14 && part(0, 4) >= 1800 &&
           part(0, 4) < 2300 && suffix != "m" && suffix != "km";
  }
};

struct Name {
  std::string text;
  std::vector<Number> numbers = {};
  std::vector<std::size_t> years = {};  ///< indices into `numbers` of the possible years
  int month = 0;                        ///< 1 to 12 if a word names a month; otherwise 0
};

Name parts_of_name(const std::string& whole) {
  Name name{whole};
  const std::string text = lower_case(whole.substr(0, 400));
  const auto run = [&](std::size_t at, bool (*belongs)(char)) {
    const auto first = text.begin() + static_cast<std::ptrdiff_t>(at);
    return std::string(first, std::find_if_not(first, text.end(), belongs));
  };
  for (std::size_t at = 0; at < text.size();) {
    const std::string digits = run(at, is_digit);
    const std::string word = run(at, is_letter);
    if (!digits.empty()) {
      name.numbers.push_back(
          {digits, at > 0 && is_letter(text[at - 1]),
           at > 1 && is_digit(text[at - 2]) &&
               std::string_view("-._/").find(text[at - 1]) != std::string_view::npos,
           run(at + digits.size(), is_letter)});
      // In 2021m03, the letter stands for the month, and not for metres.
      if (Number& last = name.numbers.back();
          last.suffix == "m" && !run(at + digits.size() + 1, is_digit).empty())
        last.suffix.clear();
      if (name.numbers.back().starts_with_year()) name.years.push_back(name.numbers.size() - 1);
    } else if (name.month == 0 && word.size() >= 3) {
      if (const auto date = to_date(word + " 2000"))
        name.month = static_cast<int>(static_cast<unsigned>(day_of(*date).month()));
    }
    at += std::max({digits.size(), word.size(), std::size_t{1}});
  }
  return name;
}

std::optional<Date> date_of_ordinal(int year, int day) {
  if (day < 1 || day > (chrono::year(year).is_leap() ? 366 : 365)) return std::nullopt;
  return *date_of(year, 1, 1) + chrono::days(day - 1);
}

/// Parses a date from one year in a name and the numbers next to it. Each method tries one format.
class Surroundings {
 public:
  Surroundings(const Name& name, std::size_t which) : name_(name), at_(name.years[which]) {}

  [[nodiscard]] int year() const { return name_.numbers[at_].part(0, 4); }

  /// 20210315, 2021074, 202103, 2021-03-15 or 2021_03.
  [[nodiscard]] std::optional<Date> year_first() const {
    const Number& number = name_.numbers[at_];
    if (number.digits.size() == 7) return date_of_ordinal(year(), number.part(4, 3));
    if (number.digits.size() > 4)
      return date_of(year(), number.part(4, 2), number.digits.size() > 6 ? number.part(6, 2) : 1);
    if (!after(1)) return std::nullopt;
    return date_of(year(), *after(1), after(2).value_or(1));
  }
  /// 2021_074
  [[nodiscard]] std::optional<Date> day_of_year() const {
    if (at_ + 1 >= name_.numbers.size()) return std::nullopt;
    const Number& next = name_.numbers[at_ + 1];
    if (next.digits.size() != 3 || !next.suffix.empty()) return std::nullopt;
    return date_of_ordinal(year(), next.value());
  }
  /// 15-03-2021, or 03-15-2021.
  [[nodiscard]] std::optional<Date> year_last(bool day_first) const {
    if (!before(1) || !before(2)) return std::nullopt;
    return date_of(year(), *before(day_first ? 1 : 2), *before(day_first ? 2 : 1));
  }
  /// 03_2021
  [[nodiscard]] std::optional<Date> month_first() const {
    return before(1) ? date_of(year(), *before(1), 1) : std::nullopt;
  }
  /// Mar_2021, 15Mar2021 or 2021_Mar_15.
  [[nodiscard]] std::optional<Date> month_named() const {
    if (name_.month == 0) return std::nullopt;
    int day = 1;
    for (const std::size_t k : {at_ + 1, at_ - 1}) {
      if (k >= name_.numbers.size()) continue;
      const Number& number = name_.numbers[k];
      if (number.digits.size() <= 2 && stands_by_month(number)) day = number.value();
    }
    return date_of(year(), name_.month, day);
  }
  /// Whether a number follows that could only have been meant as a month.
  [[nodiscard]] bool has_month_after() const {
    return after(1).has_value() || name_.numbers[at_].digits.size() > 4;
  }

 private:
  [[nodiscard]] std::optional<int> after(std::size_t steps) const {
    if (at_ + steps >= name_.numbers.size()) return std::nullopt;
    const Number& number = name_.numbers[at_ + steps];
    if (!number.follows_number || !number.may_be_day_or_month()) return std::nullopt;
    return number.value();
  }
  /// The day or month `steps` numbers before the year. One digit after a letter (v2) is a version.
  [[nodiscard]] std::optional<int> before(std::size_t steps) const {
    if (at_ < steps || !name_.numbers[at_ - steps + 1].follows_number) return std::nullopt;
    const Number& number = name_.numbers[at_ - steps];
    if (!number.may_be_day_or_month() || (number.follows_letter && number.digits.size() == 1))
      return std::nullopt;
    return number.value();
  }
  [[nodiscard]] bool stands_by_month(const Number& number) const {
    if (number.suffix.size() >= 3) return to_date(number.suffix + " 2000").has_value();
    const std::vector<std::string> words = split(lower_case(name_.text), "-._/, ");
    const auto is_month = [](const std::string& word) {
      return !word.empty() && is_letter(word[0]) && to_date(word + " 2000");
    };
    for (std::size_t k = 1; k < words.size(); ++k) {
      if ((words[k] == number.digits && is_month(words[k - 1])) ||
          (words[k - 1] == number.digits && is_month(words[k])))
        return true;
    }
    return false;
  }

  const Name& name_;
  std::size_t at_;
};

/// Applies `rule` to each item and returns the dates, or an empty list if it fails for any item.
template <class Item, class Rule>
std::vector<Date> all_by(const std::vector<Item>& items, Rule rule) {
  std::vector<Date> dates;
  for (const Item& item : items) {
    const std::optional<Date> date = rule(item);
    if (!date) return {};
    dates.push_back(*date);
  }
  return dates;
}

/// Chooses which of the years in each name is its date: the first that differs between the names. A
/// range of years that all names share, as in climate_1970-2000_07, is not a date.
std::optional<std::size_t> dating_year(const std::vector<Name>& names) {
  std::size_t count = SIZE_MAX;
  for (const Name& name : names) count = std::min(count, name.years.size());
  std::set<int> shared;
  for (std::size_t which = 0; which < count; ++which) {
    std::set<std::string> seen;
    for (const Name& name : names) seen.insert(name.numbers[name.years[which]].digits);
    if (seen.size() > 1) return which;
    shared.insert(Surroundings(names.front(), which).year());
  }
  return shared.size() == 1 || (count > 0 && names.size() == 1) ? std::optional<std::size_t>(0)
                                                                : std::nullopt;
}

/// Each name without the prefix and suffix that all names share: Jul for rainJul_mm.
std::vector<std::string> differing_parts(const std::vector<Name>& names) {
  const std::string& first = names.front().text;
  auto start = std::ssize(first);
  auto end = std::ssize(first);
  for (const Name& name : names) {
    const std::string& text = name.text;
    start = std::min(start, std::ranges::mismatch(first, text).in1 - first.begin());
    end = std::min(end,
                   std::mismatch(first.rbegin(), first.rend(), text.rbegin(), text.rend()).first -
                       first.rbegin());
  }
  std::vector<std::string> parts;
  parts.reserve(names.size());
  for (const Name& name : names)
    parts.push_back(name.text.substr(start, std::max(std::ssize(name.text) - start - end, 0L)));
  return parts;
}

/// Whether the names differ in words, and so may be months in an order that is not known.
bool differ_in_words(const std::vector<Name>& names) {
  const std::vector<std::string> parts = differing_parts(names);
  return std::ranges::all_of(parts, [](const std::string& part) {
    return part.size() >= 3 && std::ranges::none_of(part, is_digit);
  });
}

/// Sets `bands.months` from month names, or else from the last number that runs from 1 to 12.
void find_months(const std::vector<Name>& names, BandDates& bands) {
  std::vector<int> months;
  for (const Name& name : names) months.push_back(name.month - 1);
  if (!are_twelve_months(months) && differ_in_words(names))
    months = twelve_months_named(differing_parts(names));
  bands.months_are_certain = are_twelve_months(months);
  for (std::size_t back = 1; !are_twelve_months(months); ++back) {
    months.clear();
    for (const Name& name : names) {
      if (back > name.numbers.size()) return;
      months.push_back(name.numbers[name.numbers.size() - back].value() - 1);
    }
  }
  bands.months = months;
}

/// Returns the dates in a format that fits all names; empty if the names merely share a year.
std::vector<Date> read_dates(const std::vector<Name>& names, std::size_t which,
                             const std::vector<int>& months) {
  std::vector<Surroundings> all;
  std::set<int> years;
  for (const Name& name : names) years.insert(all.emplace_back(name, which).year());
  const auto tell_apart = [&](const std::vector<Date>& dates) {
    return !dates.empty() &&
           (dates.size() == 1 || std::ranges::count(dates, dates[0]) < std::ssize(dates));
  };
  for (const auto rule : {&Surroundings::year_first, &Surroundings::month_named}) {
    if (auto dates = all_by(all, std::mem_fn(rule)); tell_apart(dates)) return dates;
  }
  const auto day_first = all_by(all, [](const auto& name) { return name.year_last(true); });
  const auto month_first = all_by(all, [](const auto& name) { return name.year_last(false); });
  if (!day_first.empty() && !month_first.empty() && day_first != month_first)
    throw InputError("names such as " + quote(names.back().text) +
                     " may have the day or the month first");
  if (tell_apart(day_first)) return day_first;
  if (tell_apart(month_first)) return month_first;
  if (years.size() < names.size()) {
    for (const auto rule : {&Surroundings::day_of_year, &Surroundings::month_first}) {
      if (auto dates = all_by(all, std::mem_fn(rule)); tell_apart(dates)) return dates;
    }
  }
  std::vector<Date> dates;
  if (years.size() == 1 && !months.empty()) {
    for (const int month : months) dates.push_back(*date_of(*years.begin(), month + 1, 1));
    return dates;
  }
  const auto is_unread = [](const Surroundings& name) {
    return name.has_month_after() && !name.year_first();
  };
  const auto unread = std::ranges::find_if(all, is_unread);
  if (unread != all.end() && (years.size() < names.size() || !std::ranges::all_of(all, is_unread)))
    throw InputError("the name " + quote(names[unread - all.begin()].text) +
                     " holds no day of the calendar");
  // The names may mix several formats.
  dates = all_by(all, [](const Surroundings& name) {
    return name.year_first().value_or(name.month_named().value_or(*date_of(name.year(), 1, 1)));
  });
  return tell_apart(dates) ? dates : std::vector<Date>();
}

void require_no_stray_dates(const std::vector<Name>& names) {
  const auto has_year = [](const Name& name) { return !name.years.empty(); };
  const auto with = std::ranges::find_if(names, has_year);
  const auto without = std::ranges::find_if_not(names, has_year);
  if (with != names.end() && without != names.end())
    throw InputError("the name " + quote(with->text) + " has a year, and " + quote(without->text) +
                     " has none");
  std::set<int> months;
  for (const Name& name : names) months.insert(name.month);
  if (months.size() > 1 && !months.contains(0) && (months.size() != 12 || names.size() != 12))
    throw InputError("names such as " + quote(names.front().text) +
                     " give no year, and are not the twelve months");
}

}  // namespace

BandDates dates_in_names(const std::vector<std::string>& texts) {
  BandDates bands{texts.size()};
  std::vector<Name> names;
  for (const std::string& text : texts) names.push_back(parts_of_name(text));
  if (names.size() == 12) find_months(names, bands);
  try {
    bands.starts = all_by(texts, [](const std::string& text) { return to_date(text); });
    if (const auto which = dating_year(names); which && bands.starts.empty())
      bands.starts = read_dates(names, *which, bands.months);
    if (bands.starts.empty() && !bands.months_are_certain) require_no_stray_dates(names);
    if (bands.starts.empty() && names.size() == 12 && bands.months.empty() &&
        differ_in_words(names))
      throw InputError("names such as " + quote(names.front().text) + " are not the twelve months");
  } catch (const InputError& error) {
    bands.fault = std::string("the dates of its bands cannot be read: ") + error.what();
  }
  if (!bands.starts.empty()) bands.months.clear();
  // Infer only monthly periods: a yearly map named after one day, as of a survey, is not a mean.
  find_stamped_periods(bands, 1);
  return bands;
}

}  // namespace skerry::geo
