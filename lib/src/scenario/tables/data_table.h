// Field data as text in rows and named columns, whatever kind of file they came from.
#pragma once

#include "geo/crs.h"
#include "support/files.h"
#include "support/place.h"
#include "support/table.h"

#include <cstdint>

namespace skerry::scenario {

class DataTable {
 public:
  /// `source` is the file, and the line of its header. The rows of a GIS file are its features.
  DataTable(Place source, Row header, char separator, bool is_gis_file = false);

  /// Cells that it lacks at its end are empty. `number` is its line, or counts the features.
  void add_row(int number, const Row& cells);
  /// Leaves these rows alone, in this order.
  void keep_rows(const std::vector<std::size_t>& rows);

  [[nodiscard]] const Place& source() const { return source_; }
  [[nodiscard]] const Row& header() const { return header_; }
  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] std::size_t rows() const { return kept_.size(); }

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
  [[nodiscard]] Place place(std::size_t row) const;
  /// The cell with its place, for a message.
  [[nodiscard]] Setting setting(std::size_t row, std::size_t column) const;
  /// The column's first cells that are not missing, by which its kind is judged.
  [[nodiscard]] std::vector<std::string_view> sample(std::size_t column) const;

  Row units;                  ///< [column]; empty unless a row under the header gives them
  std::vector<Point> points;  ///< [row]; only in a GIS file
  std::optional<geo::Crs> crs;

 private:
  Place source_;
  Row header_;
  char separator_;
  bool is_gis_file_;
  // One text holds all the cells, since a string for each would take ten times the file's size.
  std::string text_;
  std::vector<std::uint32_t> ends_ = {0};
  std::vector<int> numbers_;
  std::vector<std::uint32_t> kept_;
};

/// As "line 3" or "lines 3, 4 and 9"; long lists are cut short.
std::string list_of_rows(std::span<const Place> places);

}  // namespace skerry::scenario
