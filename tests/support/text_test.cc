#include "support/text.h"
#include "support/csv.h"

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using namespace std::string_literals;

TEST(Text, EveryEncodingGivesTheSameComposedUtf8) {
  for (const std::string& bytes :
       {"Pré"s, "\xEF\xBB\xBFPré"s, "Pr\xE9"s, "Pre\xCC\x81"s, "\xFF\xFEP\0r\0\xE9\0"s,
        "\xFE\xFF\0P\0r\0\xE9"s, "P\0r\0\xE9\0"s, "\xFF\xFE\0\0P\0\0\0r\0\0\0\xE9\0\0\0"s}) {
    EXPECT_EQ(decode(bytes), "Pré");
  }
}

TEST(Text, LinesEndInAnyWay) { EXPECT_EQ(lines("a\nb\r\nc\rd"), (Lines{"a", "b", "c", "d"})); }

TEST(Text, NumbersAreWholeFiniteAndHaveADecimalPoint) {
  EXPECT_EQ(to_number(" +1.5e3 "), 1500);
  EXPECT_EQ(to_number("\u22122\u00A0"), -2);
  for (const char* text : {"", "1,5", "1 5", "2km", "nan", "inf", "1e999", "+-1", "0x10"})
    EXPECT_FALSE(to_number(text)) << text;
  EXPECT_THAT(refusal([] {
                number({"0,5", {"a.prm", 3, "Time/Step"}});
              }),
              AllOf(HasSubstr("a.prm:3: Time/Step"), HasSubstr("with a point")));
}

TEST(Text, SuggestsOnlyANearName) {
  EXPECT_THAT(suggest("logsitic", {"allee", "logistic"}), HasSubstr("Did you mean 'logistic'?"));
  EXPECT_THAT(suggest("zebra", {"allee", "logistic"}), testing::Not(HasSubstr("Did you mean")));
}

TEST(Table, ANameIsNeverASpreadsheetFormulaAndReadsBack) {
  for (const std::string name : {"=1+1", "+x", "-x", "@x", "'x", "a, \"b\"", "=a,b", "plain"}) {
    const std::string field = csv_fields(csv_text(name) + ",1").front();
    EXPECT_NE(field.find_first_of("=+-@"), 0);
    EXPECT_EQ(from_csv_text(field), name);
  }
}

TEST(Files, BinaryMissingAndHugeFilesAreRefused) {
  EXPECT_THAT(refusal([] { read_text(write_file("zip", "PK\3\4\0\0\0x"s), 100); }),
              HasSubstr("not a text file"));
  EXPECT_THAT(refusal([] { read_text("/no/such/file", 100); }), HasSubstr("no such file"));
  EXPECT_THAT(refusal([] { read_text(write_file("long", "123"), 2); }),
              HasSubstr("past the limit"));
}

}  // namespace
}  // namespace skerry::test
