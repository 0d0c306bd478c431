#include "support/calendar.h"
#include "support/units.h"

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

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

TEST(Dates, EveryUnambiguousSpellingIsRead) {
  const Date day = std::chrono::sys_days(std::chrono::year(2021) / 11 / 20);
  for (const char* text :
       {"20Nov2021", "Sat 20 Nov 2021", "Saturday, November 20th, 2021", "2021-324", "2021-W46-6",
        "20.11.2021", "20. 11. 2021", "11/20/2021", "2021-Nov-20", "2021-11-20 NZDT"})
    EXPECT_EQ(to_date(text), day) << text;
  for (const char* text :
       {"2021:11:20 22:10:00", "20/11/2021 10:10:00 p.m.", "20NOV2021:22:10", "20211120T221000",
        "Sat Nov 20 22:10:00 2021", "2021-11-20T22:10:00.250", "20 November 2021 at 10:10 pm"})
    EXPECT_EQ(to_date(text), day + std::chrono::minutes(22 * 60 + 10)) << text;
  for (const char* text :
       {"2021.5", "1/3", "3650/7", "2021-11-20 + 1", "2021 - 11", "cat 2021", "22:10"})
    EXPECT_FALSE(parse_date(text)) << text;
}

TEST(Calendar, ADateIsMovedToTheRunsTimeZone) {
  const Calendar hours({"2021-03-01T00:00+12:00"}, {"hours"});
  for (const char* text :
       {"2021-03-01 06:00", "2021-02-28T18:00Z", "2021-03-01 07:00 NZDT", "2021-02-28 14:30-0330",
        "2021/02/28 18:00:00+00", "2021-03-01 06:00 UTC+12"})
    EXPECT_DOUBLE_EQ(hours.time({text}), 6) << text;
  EXPECT_THAT(refusal([&] { return hours.time({"2021-03-01 06:00 IST"}); }),
              HasSubstr("time zone"));
}

TEST(Units, OnlyANumberWithAUnitIsConverted) {
  EXPECT_EQ(in_unit({"circle(250 m), 2km, 3*m, s2 m, 1e3 metres"}, kilometre),
            "circle(0.25), 2, 3*m, s2 m, 1");
  EXPECT_EQ(in_unit({"2021-03-15 + 2 weeks"}, one_day), "2021-03-15 + 14");
  EXPECT_THAT(refusal([] { return in_unit({"3 days"}, kilometre); }), HasSubstr("Give a length"));
}

}  // namespace
}  // namespace skerry::test
