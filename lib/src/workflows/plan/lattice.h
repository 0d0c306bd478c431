// A map of effort is bilinear between the points of a square lattice. That owes nothing to the
// mesh, so the map stays the same on a finer one.
#pragma once

#include "fem/discretisation.h"
#include "formula/expression.h"
#include "geo/grid.h"

namespace skerry::workflows::planning {

/// Its stations are the points that have a value of their own. One with little or no land round it
/// takes that of the nearest station.
class Lattice {
 public:
  /// `spacing` may be empty.
  Lattice(const fem::Discretisation& space, const Setting& spacing);

  /// The four stations round a place, with their weights.
  [[nodiscard]] std::array<std::pair<std::size_t, double>, 4> corners(Point place) const;
  [[nodiscard]] double at(Point place, std::span<const double> values) const;
  /// From each station's value.
  [[nodiscard]] std::vector<double> pixels(std::span<const double> values) const;
  [[nodiscard]] formula::Expression formula(formula::Graph& graph,
                                            std::span<const double> values) const;

  geo::Grid grid;  ///< whose pixels' centres are the points
  std::vector<Point> stations;
  std::vector<double> areas;  ///< [station]
  std::vector<std::array<std::size_t, 2>> neighbours;

 private:
  [[nodiscard]] std::array<std::pair<std::size_t, double>, 4> pixels_round(Point place) const;
  [[nodiscard]] std::vector<std::size_t> next_to(std::size_t pixel) const;
  void choose_stations(const std::vector<double>& supports, double full_support);

  std::vector<std::size_t> station_of_;  ///< [pixel]
};

}  // namespace skerry::workflows::planning
