// The one way in which a scenario reads a table: observations, sites, series or draws. It keeps
// account of the role that each column is given, so that none that matters is passed over.
#pragma once

#include "scenario/scenario.h"
#include "scenario/section_reader.h"
#include "scenario/tables/table_file.h"
#include "support/units.h"

#include <set>

namespace skerry::scenario {

/// Whether a column says which kind of animal a row is about.
bool names_species(const std::string& heading);

class TableReader {
 public:
  /// Reads the file that `key` names, and applies the section's Select and Ignore.
  TableReader(const SectionReader& section, const std::string& key, TableKind kind,
              Scenario& scenario);
  TableReader(DataTable table, Scenario& scenario);
  /// The file that `key` names, with all its rows.
  static DataTable read_file(const SectionReader& section, const std::string& key, TableKind kind,
                             Scenario& scenario);
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  /// Keeps the rows that `COLUMN=VALUE` picks. Several such conditions are parted by semicolons.
  void select(const Setting& conditions);
  /// Takes a list of columns, with commas, out of consideration.
  void ignore(const Setting& ignored);
  void keep_rows(const std::vector<std::size_t>& rows) { table_.keep_rows(rows); }

  [[nodiscard]] const DataTable& table() const { return table_; }
  [[nodiscard]] std::size_t rows() const { return table_.rows(); }
  [[nodiscard]] const std::string& heading(std::size_t column) const {
    return table_.header()[column];
  }
  [[nodiscard]] Scenario& scenario() const { return *scenario_; }

  /// The column with this heading, in any spelling.
  [[nodiscard]] std::optional<std::size_t> named(const std::string& name) const;
  /// The same, but refuses a name that no column has.
  [[nodiscard]] std::size_t required(const Setting& name) const;
  /// The column that has exactly this name in formulas: its heading, with _ for each sign.
  [[nodiscard]] std::optional<std::size_t> variable(const std::string& name) const;
  [[nodiscard]] Row variables() const;
  /// The unused column with the first of these headings, which are as plain_heading() gives them.
  /// A unit of length may follow the heading.
  [[nodiscard]] std::optional<std::size_t> usual(const Row& headings) const;
  /// Those that have values, but no role, and that are not to be ignored.
  [[nodiscard]] std::vector<std::size_t> unused() const;
  [[nodiscard]] bool is_ignored(std::size_t column) const { return ignored_.contains(column); }
  /// Whether rows were picked by this column.
  [[nodiscard]] bool is_selected(std::size_t column) const { return selected_.contains(column); }

  /// Gives the column a role, such as "place". With an empty one, it is left out of the account.
  std::size_t use(std::size_t column, const std::string& role);
  /// Adds to what the account says of a role.
  void explain(const std::string& role, const std::string& text);

  /// [row] Of a column, or of a formula of the columns; NaN where one is missing. A column that
  /// names its unit is converted to `unit`.
  std::vector<double> numbers(const Setting& source, const std::string& role,
                              std::optional<Unit> unit = {});
  /// [row] Of a formula, in which `numbers_of` gives each column's values.
  std::vector<double> evaluate(const Setting& source, const std::string& role,
                               const std::function<std::vector<double>(std::size_t)>& numbers_of);

  /// For a role that has fallen back on its default. finish() refuses a column that is still unused
  /// and that `looks_like` the role. In `remedy`, {} stands for that column's heading, and {name}
  /// for its name in formulas.
  void rule_out(const std::string& role, std::function<bool(std::size_t)> looks_like,
                const std::string& remedy);
  /// The same for a column with one of these words in its heading.
  void rule_out(const std::string& role, const Row& words, const std::string& remedy);
  /// Makes those checks, and then gives the account.
  void finish();
  /// Notes how the table was understood.
  void give_account();

 private:
  struct Check {
    std::string role;
    std::function<bool(std::size_t)> looks_like;
    std::string remedy;
  };

  [[nodiscard]] std::optional<std::size_t> only_one(
      const std::function<bool(const std::string&)>& matches) const;

  DataTable table_;
  Scenario* scenario_;
  std::vector<bool> is_used_;  ///< [column]
  std::set<std::size_t> selected_;
  std::set<std::size_t> ignored_;
  std::vector<std::pair<std::string, Row>> account_;
  std::vector<Check> checks_;
};

}  // namespace skerry::scenario
