// One band of a raster, or a window of it, stored in the data type of its file.
#pragma once

#include "support/point.h"

#include <cstdint>
#include <optional>
#include <span>
#include <variant>
#include <vector>

namespace skerry::geo {

/// A band's values as stored, with the file's metadata on scaling and missing data.
struct RawBand {
  using Values = std::variant<std::vector<std::uint8_t>, std::vector<std::int8_t>,
                              std::vector<std::uint16_t>, std::vector<std::int16_t>,
                              std::vector<std::int32_t>, std::vector<float>, std::vector<double>>;
  int columns = 0;
  int rows = 0;
  Values values = {};  ///< [row][column]
  std::optional<double> no_data = {};
  std::vector<bool> has_data = {};  ///< by the file's mask; empty if it has none
  double scale = 1;
  double offset = 0;
  std::vector<double> missing = {};  ///< additional no-data values
  double valid_min = -HUGE_VAL;
  double valid_max = HUGE_VAL;
};

/// The shortest decimal that rounds to the same float: 0.7 for 0.699999988. A value that is not a
/// single-precision number is returned unchanged.
double as_decimal(double value);

/// Pixels are numbered row by row. A `place` is (column, row); the first centre is at (0.5, 0.5).
class Pixels {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  /// Detects fill values that the file does not declare. Values in `meant` are always kept as data.
  explicit Pixels(RawBand band, std::span<const double> meant = {});

  [[nodiscard]] int columns() const { return band_.columns; }
  [[nodiscard]] int rows() const { return band_.rows; }
  [[nodiscard]] bool has_data(std::size_t pixel) const { return band_.has_data[pixel]; }
  /// The value with scale and offset applied, rounded to the decimal that was meant.
  [[nodiscard]] double value(std::size_t pixel) const;
  /// As value() to within a millionth, and many times faster.
  [[nodiscard]] double rough_value(std::size_t pixel) const {
    return raw(pixel) * band_.scale + band_.offset;
  }

  /// The pixel at a place, or `none` if it has no data.
  [[nodiscard]] std::size_t at(Point place) const;
  /// The pixel with data whose centre is nearest, or `none` if there is none within `reach`.
  [[nodiscard]] std::size_t nearest(Point place, double reach = HUGE_VAL) const;
  [[nodiscard]] Point centre(std::size_t pixel) const;
  /// Interpolates bilinearly; NaN for no data. A band of whole numbers may hold classes, so it
  /// gives the pixel's own value unless `is_smooth` is set.
  [[nodiscard]] double interpolated(Point place, bool is_smooth = false) const;

  [[nodiscard]] bool is_empty() const { return !(lowest_ <= highest_); }
  /// Whether all data have the same value, in which case the band is only a presence mask.
  [[nodiscard]] bool has_one_value() const { return lowest_ == highest_; }
  [[nodiscard]] bool has_whole_numbers() const { return whole_numbers_; }
  /// The undeclared values, such as -9999, that were taken for no data.
  [[nodiscard]] const std::vector<double>& fill_values() const { return fill_values_; }
  /// A value such as 255 that may be an undeclared fill value, but was kept as data.
  [[nodiscard]] std::optional<double> doubtful_value() const { return doubtful_value_; }

 private:
  /// One level of a pyramid: whether each 4 by 4 block of the level below has any data.
  struct Level {
    int columns;
    int rows;
    std::vector<bool> has_data;
  };

  [[nodiscard]] double raw(std::size_t pixel) const {
    return std::visit([pixel](const auto& values) { return static_cast<double>(values[pixel]); },
                      band_.values);
  }
  void drop(double raw_value);
  /// Marks one undeclared fill value as no data. Returns whether it found one.
  bool drop_fill_value(std::span<const double> meant);
  void build_levels();

  RawBand band_;
  std::vector<Level> levels_;
  double lowest_ = HUGE_VAL;
  double highest_ = -HUGE_VAL;
  bool whole_numbers_ = true;
  std::vector<double> fill_values_;
  std::optional<double> doubtful_value_;
};

}  // namespace skerry::geo
