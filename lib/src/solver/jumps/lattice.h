// A square lattice, stored in tiles where there is land. Each lattice point carries a quadratic
// B-spline, three spacings wide. The splines sum to 1, and have the same mean and variance about
// any point; so a transfer through the lattice adds a known variance to a jump, and no drift.
#pragma once

#include "support/point.h"

#include <array>
#include <map>
#include <span>
#include <vector>

namespace skerry::solver {

/// The column and row of a lattice point.
using Station = std::array<int, 2>;

/// The filter weights of one Gaussian component along one axis of a lattice.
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

  /// The three splines along each axis that cover a point: the first one, and their values.
  struct Cover {
    Station first;
    std::array<std::array<double, 3>, 2> values;
  };
  [[nodiscard]] Cover cover(Point p) const;
  /// Returns the first and the last lattice point whose splines meet a box.
  [[nodiscard]] std::array<Station, 2> meeting(const Box& box) const;
  [[nodiscard]] Point centre(Station station) const;
  /// The length or area that belongs to one lattice point.
  [[nodiscard]] double measure() const { return dimension == 1 ? spacing : spacing * spacing; }
  /// Returns an extent along the second axis: `distance` in two dimensions, and 0 in one.
  [[nodiscard]] int across(int distance) const { return dimension == 1 ? 0 : distance; }

  /// Returns the index of a lattice point, and adds its tile if need be.
  int add(Station station);
  /// Returns the index of a lattice point, or -1 if it is in no tile.
  [[nodiscard]] int find(Station station) const;
  [[nodiscard]] Station station(int index) const;
  [[nodiscard]] std::size_t size() const { return corners_.size() * width * height(); }

  /// Sets `result` to the weighted sum of the components' convolutions with `values`. Beyond the
  /// tiles, the values are taken to be `outside`.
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
  int last_added_ = -1;           ///< the last tile that add() used; nearly always the next too
};

}  // namespace skerry::solver
