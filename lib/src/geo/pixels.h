// One band of a raster, or a window of it, in the type of its file.
#pragma once

#include "support/point.h"

#include <cstdint>
#include <optional>
#include <span>
#include <variant>
#include <vector>

namespace skerry::geo {

/// What a file holds, and says about it.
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
  std::vector<double> missing = {};  ///< further values for no data
  double valid_min = -HUGE_VAL;
  double valid_max = HUGE_VAL;
};

/// The short decimal that a number in single precision stands for: 0.7 for 0.699999988. Others stay
/// as they are.
double as_decimal(double value);

/// Pixels are numbered row by row. Places are (column, row), so that a pixel's centre is at halves.
class Pixels {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  /// Finds fill values that the file does not declare; those in `meant` are data whatever they look
  /// like.
  explicit Pixels(RawBand band, std::span<const double> meant = {});

  [[nodiscard]] int columns() const { return band_.columns; }
  [[nodiscard]] int rows() const { return band_.rows; }
  [[nodiscard]] bool has_data(std::size_t pixel) const { return band_.has_data[pixel]; }
  /// Scaled, and as the decimal that was meant.
  [[nodiscard]] double value(std::size_t pixel) const;
  /// Within a millionth of that, and many times faster.
  [[nodiscard]] double rough_value(std::size_t pixel) const {
    return raw(pixel) * band_.scale + band_.offset;
  }

  /// The pixel at a place, or `none` if it has no data.
  [[nodiscard]] std::size_t at(Point place) const;
  /// The pixel with data whose centre is nearest, or `none` if there is none within `reach`.
  [[nodiscard]] std::size_t nearest(Point place, double reach = HUGE_VAL) const;
  [[nodiscard]] Point centre(std::size_t pixel) const;
  /// Bilinear; but whole numbers may be classes, and give the pixel's value unless they are said to
  /// be smooth. NaN for no data.
  [[nodiscard]] double interpolated(Point place, bool is_smooth = false) const;

  [[nodiscard]] bool is_empty() const { return !(lowest_ <= highest_); }
  /// A single value can only mark where something is present.
  [[nodiscard]] bool has_one_value() const { return lowest_ == highest_; }
  [[nodiscard]] bool has_whole_numbers() const { return whole_numbers_; }
  /// The undeclared values, such as -9999, that were taken for no data.
  [[nodiscard]] const std::vector<double>& fill_values() const { return fill_values_; }
  /// One that may be such a value, such as 255, and was taken for data.
  [[nodiscard]] std::optional<double> doubtful_value() const { return doubtful_value_; }

 private:
  /// Whether each block of 4 by 4 of the level below has any data.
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
  /// Returns whether it found one.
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
