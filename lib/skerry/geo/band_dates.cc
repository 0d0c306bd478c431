#include <skerry/geo/band_dates.h>

#include <skerry/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <set>

namespace skerry::geo {
namespace {

/// From 1; 0 if no word of the name is a month's.
int month_in(const std::string& name) {
  static const std::regex word("[A-Za-z]{3,9}");
  for (std::sregex_iterator found(name.begin(), name.end(), word); found != std::sregex_iterator();
       ++found) {
    if (const auto date = to_date(found->str() + " 2000"))
      return static_cast<int>(static_cast<unsigned>(
          std::chrono::year_month_day(std::chrono::floor<std::chrono::days>(*date)).month()));
  }
  return 0;
}

}  // namespace

std::optional<Date> date_in_name(const std::string& name) {
  if (name.size() > 200) return std::nullopt;
  if (const auto date = to_date(name)) return date;
  static const std::regex pattern(
      R"((?:^|\D)((?:1[89]|2[012])\d\d)(?:(\d{3})|(\d\d)(\d\d)?|[-._/](\d\d?)(?:[-._/](\d\d?))?)?(?!\d))");
  std::smatch found;
  if (!std::regex_search(name, found, pattern)) return std::nullopt;
  if (found[2].matched)
    return *to_date(found.str(1) + "-01") + std::chrono::days(std::stoi(found[2]) - 1);
  const auto part = [&](int joined, int parted, int otherwise) {
    return found[joined].matched   ? std::stoi(found[joined])
           : found[parted].matched ? std::stoi(found[parted])
                                   : otherwise;
  };
  return to_date(fmt::format("{}-{}-{}", found.str(1), part(3, 5, std::max(month_in(name), 1)),
                             part(4, 6, 1)));
}

std::vector<int> months_in_names(const std::vector<std::string>& names) {
  static const std::regex last_number(R"((?:^|\D)(\d\d?)\D*$)");
  for (const bool by_name : {true, false}) {
    std::vector<int> months;
    for (const std::string& name : names) {
      std::smatch found;
      const std::string end = name.substr(name.size() - std::min<std::size_t>(name.size(), 200));
      months.push_back((by_name                                      ? month_in(end)
                        : std::regex_search(end, found, last_number) ? std::stoi(found[1])
                                                                     : 0) -
                       1);
    }
    const std::set<int> distinct(months.begin(), months.end());
    if (months.size() == 12 && distinct.size() == 12 && *distinct.begin() == 0 &&
        *distinct.rbegin() == 11)
      return months;
  }
  return {};
}

}  // namespace skerry::geo
