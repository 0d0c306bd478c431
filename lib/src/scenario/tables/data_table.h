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
  /// `source` gives the file and the line of its header. The rows of a GIS file are its features.
  DataTable(Place source, Row header, char separator, bool is_gis_file = false);

  /// Appends a row, padded with empty cells if it is short. `number` is the row's line in the file
  /// or, in a GIS file, the number of its feature.
  void add_row(int number, const Row& cells);
  /// Keeps only the given rows, in the given order.
  void keep_rows(const std::vector<std::size_t>& rows);

  [[nodiscard]] const Place& source() const { return source_; }
  [[nodiscard]] const Row& header() const { return header_; }
  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] std::size_t rows() const { return kept_.size(); }

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
  [[nodiscard]] Place place(std::size_t row) const;
  /// The cell with its place, for a message.
  [[nodiscard]] Setting setting(std::size_t row, std::size_t column) const;
  /// Returns the column's first 50 cells that are not missing, from which its type is inferred.
  [[nodiscard]] std::vector<std::string_view> sample(std::size_t column) const;

  Row units;                  ///< [column]; empty unless a row under the header gives them
  std::vector<Point> points;  ///< [row]; only in a GIS file
  std::optional<geo::Crs> crs;

 private:
  Place source_;
  Row header_;
  char separator_;
  bool is_gis_file_;
  // One string holds all cells, since a string for each cell would take ten times the file's size.
  std::string text_;
  std::vector<std::uint32_t> ends_ = {0};
  std::vector<int> numbers_;
  std::vector<std::uint32_t> kept_;
};

/// Formats the places as "line 3" or "lines 3, 4 and 9". A long list is truncated.
std::string list_of_rows(std::span<const Place> places);

}  // namespace skerry::scenario
