// Field data as users keep them: a table with a header, or a GIS file of points.
#pragma once

#include <skerry/geo/layer.h>
#include <skerry/support/calendar.h>

namespace skerry::scenario {

class DataTable {
 public:
  /// The header is the first row that has one of the `expected` names.
  DataTable(const Setting& file, const Row& expected, const Notify& notify);

  [[nodiscard]] std::size_t rows() const { return places_.size(); }
  [[nodiscard]] const Place& place(std::size_t row) const { return places_[row]; }
  [[nodiscard]] const Row& header() const { return header_; }
  [[nodiscard]] char separator() const { return separator_; }

  /// The first of these headings that it has, in any letter case.
  [[nodiscard]] std::optional<std::size_t> find(const Row& headings) const;
  /// The column that stands under this name in formulas: its heading, with _ for each sign that
  /// a name cannot have.
  [[nodiscard]] std::optional<std::size_t> variable(const std::string& name) const;
  [[nodiscard]] Row variables() const;
  [[nodiscard]] std::vector<Setting> text(std::size_t column) const;

  /// [row] Of a heading, or of a formula of the columns; NaN where one is missing.
  [[nodiscard]] std::vector<double> numbers(const Setting& source, const Calendar& calendar) const;

  /// [row] Only in a GIS file.
  std::vector<Point> points;
  std::optional<geo::Crs> crs;

 private:
  void read_text_table(const fs::path& file, const Row& expected, const Notify& notify);
  void read_gis_layer(const geo::LayerRequest& request, const Notify& notify);

  Place source_;
  Row header_;
  char separator_ = ',';
  std::vector<Row> cells_;
  std::vector<Place> places_;
};

/// As "line 3" or "lines 3, 4 and 9"; long lists are cut short.
std::string list_of_rows(std::span<const Place> places);

}  // namespace skerry::scenario
