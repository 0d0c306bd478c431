#include "geo/pixels.h"

#include <array>
#include <charconv>
#include <queue>
#include <tuple>

namespace skerry::geo {
namespace {

constexpr int block = 4;

bool is_among(double value, std::initializer_list<double> list) {
  return std::ranges::count(list, as_decimal(value)) > 0;
}

/// The two lowest and the two highest values, which may be the same ones.
struct Extremes {
  std::array<double, 2> low = {HUGE_VAL, HUGE_VAL};
  std::array<double, 2> high = {-HUGE_VAL, -HUGE_VAL};

  void add(double v) {
    if (v < low[1] && v != low[0]) low = {std::min(v, low[0]), std::max(v, low[0])};
    if (v > high[1] && v != high[0]) high = {std::max(v, high[0]), std::min(v, high[0])};
  }
};

}  // namespace

double as_decimal(double value) {
  const auto single = static_cast<float>(value);
  if (value == std::floor(value) || !(std::abs(single - value) <= 1e-12 * std::abs(value)))
    return value;
  std::array<char, 32> text{};
  std::from_chars(text.data(), std::to_chars(text.begin(), text.end(), single).ptr, value);
  return value;
}

Pixels::Pixels(RawBand band, std::span<const double> meant) : band_(std::move(band)) {
  band_.scale = as_decimal(band_.scale);
  band_.offset = as_decimal(band_.offset);
  band_.has_data.resize(static_cast<std::size_t>(columns()) * rows(), true);
  drop(band_.no_data.value_or(NAN));
  for (const double value : band_.missing) drop(value);
  while (drop_fill_value(meant)) {
  }
  for (std::size_t k = 0; k < band_.has_data.size() && whole_numbers_; ++k) {
    const double v = has_data(k) ? rough_value(k) : 0;
    whole_numbers_ = v == std::floor(v);
  }
  build_levels();
}

void Pixels::drop(double raw_value) {
  std::visit(
      [&]<class T>(const std::vector<T>& values) {
        const auto stored = [](double v) -> double {
          return std::is_same_v<T, float> ? static_cast<float>(v) : v;
        };
        const double gone = stored(raw_value);
        const double least = stored(band_.valid_min);
        const double most = stored(band_.valid_max);
        for (std::size_t k = 0; k < values.size(); ++k) {
          if (const double v = values[k]; v == gone || !std::isfinite(v) || v < least || v > most)
            band_.has_data[k] = false;
        }
      },
      band_.values);
}

/// A fill value is a customary number, such as -9999, that is an extreme well apart from the rest.
bool Pixels::drop_fill_value(std::span<const double> meant) {
  Extremes seen;
  std::visit(
      [&](const auto& values) {
        for (std::size_t k = 0; k < values.size(); ++k) {
          if (has_data(k)) seen.add(values[k]);
        }
      },
      band_.values);
  lowest_ = seen.low[0];
  highest_ = seen.high[0];
  if (is_empty()) return false;
  const auto stands_apart = [&](double value, double next) {
    return !(next / value > 0.8 && std::isfinite(next)) &&
           std::ranges::count(meant, as_decimal(value)) == 0;
  };
  const bool low_apart = stands_apart(lowest_, seen.low[1]);
  // A band of only 0 and 255, or 0 and 65535, is a mask, and its high value is data.
  const bool high_apart =
      stands_apart(highest_, seen.high[1]) && !(lowest_ == 0 && seen.high[1] == 0);
  const bool is_varied = seen.low[1] < highest_;
  std::optional<double> fill;
  if (high_apart && (highest_ >= 1e19 ||
                     (is_varied && is_among(highest_, {32767, 65535, 2147483647, 4294967295}))))
    fill = highest_;
  if (low_apart &&
      (lowest_ <= -1e19 ||
       is_among(lowest_, {-999, -999.9, -999.99, -9999, -9999.9, -32767, -32768, -99999, -999999,
                          -9999999, -9.99e8, -2147483647, -2147483648})))
    fill = lowest_;
  if (fill) {
    fill_values_.push_back(as_decimal(*fill));
    drop(*fill);
  } else if (!band_.no_data && !has_one_value()) {
    if (high_apart && is_among(highest_, {255, 999, 9999, 99999, 32767, 65535}))
      doubtful_value_ = highest_ * band_.scale + band_.offset;
    if (low_apart && is_among(lowest_, {-99, -99.9, -99.99, -128, -127}))
      doubtful_value_ = as_decimal(lowest_) * band_.scale + band_.offset;
  }
  return fill.has_value();
}

void Pixels::build_levels() {
  const std::vector<bool>* below = &band_.has_data;
  for (int wide = columns(), high = rows(); wide > 1 || high > 1;) {
    Level level{(wide + block - 1) / block, (high + block - 1) / block, {}};
    level.has_data.resize(static_cast<std::size_t>(level.columns) * level.rows);
    auto flag = below->begin();
    for (int row = 0; row < high; ++row) {
      for (int column = 0; column < wide; ++column) {
        if (*flag++)
          level.has_data[static_cast<std::size_t>(row / block) * level.columns + column / block] =
              true;
      }
    }
    wide = level.columns;
    high = level.rows;
    below = &levels_.emplace_back(std::move(level)).has_data;
  }
}

double Pixels::value(std::size_t pixel) const {
  const double stored = as_decimal(raw(pixel));
  if (band_.scale == 1 && band_.offset == 0) return stored;
  // 70 * 0.01 is 0.7000000000000001. Thirteen digits of the larger term are kept.
  const double larger = std::max(std::abs(stored * band_.scale), std::abs(band_.offset));
  const double unit = std::pow(10, 12 - std::floor(std::log10(larger)));
  const double sum = stored * band_.scale + band_.offset;
  return unit >= 1 && unit <= 1e22 ? std::round(sum * unit) / unit : sum;
}

std::size_t Pixels::at(Point place) const {
  if (!(place.x >= 0 && place.y >= 0 && place.x < columns() && place.y < rows())) return none;
  const std::size_t pixel =
      static_cast<std::size_t>(place.y) * columns() + static_cast<std::size_t>(place.x);
  return has_data(pixel) ? pixel : none;
}

Point Pixels::centre(std::size_t pixel) const {
  const std::size_t row = pixel / columns();
  return {static_cast<double>(pixel % columns()) + 0.5, static_cast<double>(row) + 0.5};
}

/// A best-first search down the pyramid, in which level 0 is the pixels.
std::size_t Pixels::nearest(Point place, double reach) const {
  using Candidate = std::tuple<double, int, int, int>;  // least distance, level, row, column
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  if (!is_empty() && std::isfinite(place.x + place.y)) queue.emplace(0, levels_.size() + 1, 0, 0);
  while (!queue.empty()) {
    const auto [gap, level, row, column] = queue.top();
    queue.pop();
    if (level == 0) return static_cast<std::size_t>(row) * columns() + column;
    const Level* const below = level > 1 ? &levels_[level - 2] : nullptr;
    const int wide = below != nullptr ? below->columns : columns();
    const int high = below != nullptr ? below->rows : rows();
    const double side = std::pow(block, level - 1);
    for (int r = row * block; r < std::min(high, (row + 1) * block); ++r) {
      for (int c = column * block; c < std::min(wide, (column + 1) * block); ++c) {
        if (!(below != nullptr ? below->has_data
                               : band_.has_data)[static_cast<std::size_t>(r) * wide + c])
          continue;
        const double away =
            distance(place, {std::clamp(place.x, c * side + 0.5, (c + 1) * side - 0.5),
                             std::clamp(place.y, r * side + 0.5, (r + 1) * side - 0.5)});
        if (away <= reach) queue.emplace(away, level - 1, r, c);
      }
    }
  }
  return none;
}

double Pixels::interpolated(Point place, bool is_smooth) const {
  const auto value_at = [&](Point p) {
    const std::size_t pixel = at(p);
    return pixel != none ? value(pixel) : NAN;
  };
  const double own = value_at(place);
  if ((whole_numbers_ && !is_smooth) || std::isnan(own)) return own;
  const Point corner{std::floor(place.x - 0.5), std::floor(place.y - 0.5)};
  const auto along = [&](double row) {
    return std::lerp(value_at({corner.x, row}), value_at({corner.x + 1, row}),
                     place.x - 0.5 - corner.x);
  };
  const double smooth = std::lerp(along(corner.y), along(corner.y + 1), place.y - 0.5 - corner.y);
  return std::isnan(smooth) ? own : smooth;
}

}  // namespace skerry::geo
