#include "scenario/tables/data_table.h"

#include "support/csv.h"
#include "support/limits.h"

#include <fmt/format.h>

namespace skerry::scenario {

DataTable::DataTable(Place source, Row header, char separator, bool is_gis_file)
    : units(header.size()),
      source_(std::move(source)),
      header_(std::move(header)),
      separator_(separator),
      is_gis_file_(is_gis_file) {
  if (header_.size() > limits::columns)
    refuse(source_, fmt::format("has more than {} columns. Give each record a row of its own.",
                                limits::columns));
}

void DataTable::add_row(int number, const Row& cells) {
  if (ends_.size() > limits::table_cells || text_.size() > 3 * limits::gis_bytes)
    refuse({source_.file}, fmt::format("has more than {} million cells. Remove the columns that "
                                       "are not needed.",
                                       limits::table_cells / 1'000'000));
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (column < cells.size()) text_ += cells[column];
    ends_.push_back(static_cast<std::uint32_t>(text_.size()));
  }
  kept_.push_back(static_cast<std::uint32_t>(numbers_.size()));
  numbers_.push_back(number);
}

void DataTable::keep_rows(const std::vector<std::size_t>& rows) {
  std::vector<std::uint32_t> kept;
  std::vector<Point> kept_points;
  for (const std::size_t row : rows) {
    kept.push_back(kept_[row]);
    if (!points.empty()) kept_points.push_back(points[row]);
  }
  kept_ = std::move(kept);
  points = std::move(kept_points);
}

std::string_view DataTable::cell(std::size_t row, std::size_t column) const {
  const std::size_t at = kept_[row] * header_.size() + column;
  return std::string_view(text_).substr(ends_[at], ends_[at + 1] - ends_[at]);
}

Place DataTable::place(std::size_t row) const {
  const int number = numbers_[kept_[row]];
  if (is_gis_file_) return {source_.file, 0, fmt::format("feature {}", number)};
  return {source_.file, number};
}

Setting DataTable::setting(std::size_t row, std::size_t column) const {
  Place at = place(row);
  at.key = header_[column] + (at.key.empty() ? "" : " of " + at.key);
  return {std::string(cell(row, column)), std::move(at)};
}

std::vector<std::string_view> DataTable::sample(std::size_t column) const {
  constexpr std::size_t most = 50;
  std::vector<std::string_view> cells;
  for (std::size_t row = 0; row < rows() && cells.size() < most; ++row) {
    if (!is_missing(cell(row, column))) cells.push_back(cell(row, column));
  }
  return cells;
}

std::string list_of_rows(std::span<const Place> places) {
  constexpr std::size_t most = 30;
  std::string text = places.front().line == 0 ? "" : places.size() > 1 ? "lines " : "line ";
  for (std::size_t k = 0; k < std::min(places.size(), most); ++k)
    text += (k == 0                   ? ""
             : k + 1 == places.size() ? " and "
                                      : ", ") +
            (places[k].line > 0 ? std::to_string(places[k].line) : places[k].key);
  return places.size() > most ? fmt::format("{} and {} more", text, places.size() - most) : text;
}

}  // namespace skerry::scenario
