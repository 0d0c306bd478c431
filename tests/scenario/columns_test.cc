#include "scenario/tables/dates_in_columns.h"
#include "scenario/tables/numbers.h"

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

scenario::DataTable column(const Lines& cells, char separator = ',') {
  scenario::DataTable table({"a.csv", 1}, {"a"}, separator);
  for (const std::string& cell : cells) table.add_row(static_cast<int>(table.rows()) + 2, {cell});
  return table;
}

TEST(Columns, OtherRowsShowWhetherTheDayComesFirst) {
  EXPECT_EQ(dates_in(column({"02/01/2021", "13/01/2021"}), 0)[0]->date, date_of(2021, 1, 2));
  EXPECT_EQ(dates_in(column({"02/01/2021", "02/13/2021"}), 0)[0]->date, date_of(2021, 2, 1));
  for (const Lines& cells : {Lines{"01/01/2021", "01/02/2021"}, Lines{"13/01/2021", "01/13/2021"}})
    EXPECT_THAT(refusal([&] { return dates_in(column(cells), 0); }),
                AllOf(HasSubstr("a.csv:3"), HasSubstr("unclear")));
}

TEST(Columns, OtherRowsShowWhatACommaMeans) {
  EXPECT_THAT(refusal([] {
                return numbers_in(column({"7", "1.250"}, ';'), 0);
              }),
              HasSubstr("decimals or thousands"));
  EXPECT_EQ(numbers_in(column({"1,250", "0,5", "1.234,5"}, '\t'), 0),
            (std::vector{1.25, 0.5, 1234.5}));
  EXPECT_EQ(numbers_in(column({"1,250", "1,234.5", "2 000"}), 0),
            (std::vector{1250.0, 1234.5, 2000.0}));
  EXPECT_THAT(refusal([] {
                return numbers_in(column({"7", "1,250"}), 0);
              }),
              AllOf(HasSubstr("a.csv:3"), HasSubstr("decimals or thousands")));
}

}  // namespace
}  // namespace skerry::test
