// A square grid of stations, kept in tiles where there is land. Each station stands for a quadratic
// B-spline, three spacings wide. These add up to 1 everywhere, and have the same mean and variance
// about any point; so going by way of the stations adds a known variance to a jump, and no drift.
#pragma once

#include "support/point.h"

#include <array>
#include <map>
#include <span>
#include <vector>

namespace skerry::solver {

/// A station's column and row.
using Station = std::array<int, 2>;

/// One bell on a lattice.
struct Taps {
  /// `variance` is in spacings squared.
  Taps(double its_weight, double variance);
  [[nodiscard]] int reach() const { return static_cast<int>(values.size()) - 1; }
  [[nodiscard]] double at(int offset) const {
    return std::abs(offset) <= reach() ? values[std::abs(offset)] : 0;
  }

  double weight;
  std::vector<double> values;  ///< [distance]; both sides together add up to 1
};

class Lattice {
 public:
  Lattice(int its_dimension, Point origin, double its_spacing)
      : dimension(its_dimension), spacing(its_spacing), origin_(origin) {}

  /// With twice the spacing, and no tiles.
  [[nodiscard]] Lattice coarser() const { return {dimension, origin_, 2 * spacing}; }

  /// The first of the three stations along each axis whose splines cover a point, and their values.
  struct Cover {
    Station first;
    std::array<std::array<double, 3>, 2> values;
  };
  [[nodiscard]] Cover cover(Point p) const;
  /// The first and the last station whose splines meet a box.
  [[nodiscard]] std::array<Station, 2> meeting(const Box& box) const;
  [[nodiscard]] Point centre(Station station) const;
  /// The length or area that a station stands for.
  [[nodiscard]] double measure() const { return dimension == 1 ? spacing : spacing * spacing; }
  /// Along the second axis, where a line has none.
  [[nodiscard]] int across(int distance) const { return dimension == 1 ? 0 : distance; }

  /// The station's index, in a new tile if need be.
  int add(Station station);
  /// -1 if it is in no tile.
  [[nodiscard]] int find(Station station) const;
  [[nodiscard]] Station station(int index) const;
  [[nodiscard]] std::size_t size() const { return corners_.size() * width * height(); }

  /// result = the sum of the bells' convolutions with `values`, which are `outside` beyond the
  /// tiles.
  void convolve(std::span<const Taps> gaussians, const double* values, double outside,
                double* result) const;

  const int dimension;
  const double spacing;

 private:
  static constexpr int width = 32;
  [[nodiscard]] int height() const { return 1 + across(width - 1); }
  [[nodiscard]] Station corner_of(Station station) const;
  /// Copies a tile with a margin round it. Returns whether any value is not 0.
  bool fill_window(Station corner, int margin, const double* values, double outside,
                   double* window) const;

  Point origin_;
  std::vector<Station> corners_;  ///< [tile]
  std::map<Station, int> tiles_;  ///< by corner
  int last_added_ = -1;           ///< the tile, which is nearly always the next one too
};

}  // namespace skerry::solver
