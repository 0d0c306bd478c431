// The reader for every table in a scenario: observations, sites, series and draws. It records the
// role given to each column, so that no column that matters is silently ignored.
#pragma once

#include "scenario/scenario.h"
#include "scenario/section_reader.h"
#include "scenario/tables/table_file.h"
#include "support/units.h"

#include <set>

namespace skerry::scenario {

/// Whether a column with this heading gives the species of each row.
bool names_species(const std::string& heading);

class TableReader {
 public:
  /// Reads the file that `key` names, and applies the section's Select and Ignore.
  TableReader(const SectionReader& section, const std::string& key, TableKind kind,
              Scenario& scenario);
  TableReader(DataTable table, Scenario& scenario);
  /// Reads the file that `key` names, with all its rows.
  static DataTable read_file(const SectionReader& section, const std::string& key, TableKind kind,
                             Scenario& scenario);
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  /// Keeps the rows that satisfy `COLUMN=VALUE`. Several conditions are separated by semicolons.
  void select(const Setting& conditions);
  /// Marks the columns in a comma-separated list as ignored.
  void ignore(const Setting& ignored);
  void keep_rows(const std::vector<std::size_t>& rows) { table_.keep_rows(rows); }

  [[nodiscard]] const DataTable& table() const { return table_; }
  [[nodiscard]] std::size_t rows() const { return table_.rows(); }
  [[nodiscard]] const std::string& heading(std::size_t column) const {
    return table_.header()[column];
  }
  [[nodiscard]] Scenario& scenario() const { return *scenario_; }

  /// Returns the column with this heading, in any spelling (see plain_heading()).
  [[nodiscard]] std::optional<std::size_t> named(const std::string& name) const;
  /// As named(), but throws InputError if there is no such column.
  [[nodiscard]] std::size_t required(const Setting& name) const;
  /// Returns the column that has exactly this name in formulas. That name is the heading, with _ in
  /// place of each space or punctuation mark.
  [[nodiscard]] std::optional<std::size_t> variable(const std::string& name) const;
  [[nodiscard]] Row variables() const;
  /// Returns the unused column that matches the earliest of `headings`, which must be in the form
  /// that plain_heading() returns. The column's heading may end in a unit of length.
  [[nodiscard]] std::optional<std::size_t> usual(const Row& headings) const;
  /// Returns the columns that have values but no role, and that are not ignored.
  [[nodiscard]] std::vector<std::size_t> unused() const;
  [[nodiscard]] bool is_ignored(std::size_t column) const { return ignored_.contains(column); }
  /// Whether select() has filtered the rows by this column.
  [[nodiscard]] bool is_selected(std::size_t column) const { return selected_.contains(column); }

  /// Marks the column as used in a role, such as "place", and returns it. If the role is empty, the
  /// column is left out of the note that write_summary_note() writes.
  std::size_t use(std::size_t column, const std::string& role);
  /// Adds `text` to what write_summary_note() will say about the role.
  void explain(const std::string& role, const std::string& text);

  /// Returns each row's value of a column or of a formula of the columns, or NaN where a value is
  /// missing. A column that states its unit is converted to `unit`.
  std::vector<double> numbers(const Setting& source, const std::string& role,
                              std::optional<Unit> unit = {});
  /// Evaluates a formula of the columns for each row. `numbers_of` supplies each column's values.
  std::vector<double> evaluate(const Setting& source, const std::string& role,
                               const std::function<std::vector<double>(std::size_t)>& numbers_of);

  /// Registers a check for a role that has fallen back on its default: finish() rejects any column
  /// that is still unused and that `looks_like` the role. In `remedy`, {} stands for that column's
  /// heading, and {name} for its name in formulas.
  void rule_out(const std::string& role, std::function<bool(std::size_t)> looks_like,
                const std::string& remedy);
  /// As above, for a column that has one of `words` in its heading.
  void rule_out(const std::string& role, const Row& words, const std::string& remedy);
  /// Runs the checks that rule_out() registered, and then calls write_summary_note().
  void finish();
  /// Adds a note to the scenario that tells the user how the table was interpreted.
  void write_summary_note();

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
