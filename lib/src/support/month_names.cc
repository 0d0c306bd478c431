#include "support/month_names.h"

#include <unicode/dtfmtsym.h>
#include <unicode/locid.h>

#include <set>
#include <span>

namespace skerry {
namespace {

icu::UnicodeString folded(icu::UnicodeString name) {
  return name.foldCase().findAndReplace(".", "").trim();
}

/// Returns the month of each name in `language`, or an empty list unless each name matches exactly
/// one month. A name matches the language's own abbreviation, or the first three or more letters of
/// the full name.
std::vector<int> months_in(const icu::Locale& language, const std::vector<std::string>& names) {
  using Symbols = icu::DateFormatSymbols;
  UErrorCode status = U_ZERO_ERROR;
  const Symbols symbols(language, status);
  if (U_FAILURE(status) != 0) return {};
  int count = 0;
  const auto* const full = symbols.getMonths(count, Symbols::STANDALONE, Symbols::WIDE);
  const auto* const brief = symbols.getMonths(count, Symbols::STANDALONE, Symbols::ABBREVIATED);
  std::vector<int> months;
  for (const std::string& text : names) {
    const icu::UnicodeString name = folded(icu::UnicodeString::fromUTF8(text));
    std::vector<int> fitting;
    for (int k = 0; k < count; ++k) {
      if (name == folded(brief[k]) || (name.length() >= 3 && folded(full[k]).startsWith(name) != 0))
        fitting.push_back(k);
    }
    if (fitting.size() != 1) return {};
    months.push_back(fitting.front());
  }
  return months;
}

}  // namespace

std::vector<int> twelve_months_named(const std::vector<std::string>& names) {
  if (names.size() != 12) return {};
  int count = 0;
  const icu::Locale* const all = icu::Locale::getAvailableLocales(count);
  std::set<std::vector<int>> readings;
  for (const icu::Locale& locale : std::span(all, count)) {
    if (*locale.getCountry() != '\0') continue;
    const std::vector<int> months = months_in(locale, names);
    if (std::set(months.begin(), months.end()).size() == 12) readings.insert(months);
  }
  return readings.size() == 1 ? *readings.begin() : std::vector<int>();
}

}  // namespace skerry
