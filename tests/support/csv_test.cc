#include "support/csv.h"

#include <random>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

/// As RFC 4180 writes it.
std::string quoted_if_needed(const std::string& field, char separator) {
  if (field.find_first_of({separator, '"', '\n'}) == std::string::npos) return field;
  std::string text = "\"";
  for (const char c : field) text += c == '"' ? "\"\"" : std::string(1, c);
  return text + '"';
}

TEST(Csv, RandomRowsReadBackWithTheirLines) {
  std::mt19937 random(1);
  const std::string signs = "ab1,;\"\n ";
  for (const char separator : {',', ';'}) {
    std::string text;
    std::vector<CsvRow> rows;
    for (int line = 1; rows.size() < 500; ++line) {
      CsvRow& row = rows.emplace_back(CsvRow{line});
      for (int column = 0; column < 3; ++column) {
        std::string field = "x";
        for (auto length = random() % 6; length > 0; --length)
          field += signs[random() % signs.size()];
        field += 'y';
        text +=
            quoted_if_needed(field, separator) + (column < 2 ? std::string(1, separator) : "\r\n");
        line += static_cast<int>(std::ranges::count(field, '\n'));
        std::ranges::replace(field, '\n', ' ');
        row.fields.push_back(field);
      }
    }
    CsvReader reader(text, separator);
    for (const CsvRow& row : rows) {
      const CsvRow read = reader.next().value();
      ASSERT_EQ(read.fields, row.fields);
      ASSERT_EQ(read.line, row.line);
    }
    EXPECT_FALSE(reader.next());
  }
}

}  // namespace
}  // namespace skerry::test
