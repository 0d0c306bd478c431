#include <skerry/support/csv.h>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

std::vector<Setting> column(const Lines& fields) {
  std::vector<Setting> settings;
  for (const std::string& field : fields)
    settings.push_back({field, {"a.csv", static_cast<int>(settings.size()) + 2}});
  return settings;
}

TEST(Calendar, AnniversariesAreWholeYears) {
  const Calendar calendar({"2019-07-01"}, {});
  EXPECT_EQ(calendar.time({"2024-07-01"}), 5);
  EXPECT_EQ(calendar.time({"2018-07-01"}), -1);
  for (const char* text : {"2020-01-01", "2020/1/1", "2020-01", "1 Jan 2020", "January 1, 2020",
                           "01-Jan-2020", "2020-01-01T00:00:00Z"})
    EXPECT_DOUBLE_EQ(calendar.time({text}), 184.0 / 366) << text;
  EXPECT_EQ(Calendar({"2020"}, {"days"}).time({"2020-03-01 6:00 PM"}), 60.75);
  EXPECT_EQ(Calendar({"2021-01-31"}, {"month"}).time({"2021-02-28"}), 1);
  for (const auto& entry : {std::pair{"2021-02-29", "no day"},
                            {"03/04/2021", "day or the month"},
                            {"2001-01-01", "before the Start"}})
    EXPECT_THAT(refusal([&] { return calendar.time_in_run({entry.first}); }),
                HasSubstr(entry.second));
  EXPECT_THAT(refusal([] { return Calendar().time({"2021-03-15"}); }), HasSubstr("set Start"));
}

TEST(Csv, AColumnShowsItsOwnConventions) {
  const Calendar days({"2021-01-01"}, {"days"});
  EXPECT_EQ(column_times(column({"02/01/2021", "13/01/2021"}), ',', days),
            (std::vector{1.0, 12.0}));
  EXPECT_EQ(column_times(column({"02/01/2021", "02/13/2021"}), ',', days),
            (std::vector{31.0, 43.0}));
  EXPECT_THAT(refusal([&] {
                return column_times(column({"01/01/2021", "01/02/2021"}), ',', days);
              }),
              AllOf(HasSubstr("a.csv:3"), HasSubstr("unclear")));
  EXPECT_THAT(refusal([] {
                return column_numbers(column({"7", "1.250"}), ';');
              }),
              HasSubstr("decimals or thousands"));
  EXPECT_EQ(column_numbers(column({"1,250", "0,5", "1.234,5"}), '\t'),
            (std::vector{1.25, 0.5, 1234.5}));
  EXPECT_EQ(column_numbers(column({"1,250", "1,234.5", "2 000"}), ','),
            (std::vector{1250.0, 1234.5, 2000.0}));
  EXPECT_THAT(refusal([] {
                return column_numbers(column({"7", "1,250"}), ',');
              }),
              AllOf(HasSubstr("a.csv:3"), HasSubstr("decimals or thousands")));
}

}  // namespace
}  // namespace skerry::test
