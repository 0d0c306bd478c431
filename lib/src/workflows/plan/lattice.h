// A map of effort, interpolated bilinearly between the points of a square lattice. The lattice is
// independent of the mesh, so the map stays the same when the mesh is refined.
#pragma once

#include "fem/discretisation.h"
#include "formula/expression.h"
#include "geo/grid.h"

namespace skerry::workflows::planning {

/// The stations are the lattice points that have a value of their own. A point with little or no
/// land round it takes the value of the nearest station.
class Lattice {
 public:
  /// If `spacing` is empty, it is chosen automatically.
  Lattice(const fem::Discretisation& space, const Setting& spacing);

  /// The stations for the four lattice points round a place, with their bilinear weights.
  [[nodiscard]] std::array<std::pair<std::size_t, double>, 4> corners(Point place) const;
  [[nodiscard]] double at(Point place, std::span<const double> values) const;
  /// The value at every lattice point, given the value at each station.
  [[nodiscard]] std::vector<double> pixels(std::span<const double> values) const;
  [[nodiscard]] formula::Expression formula(formula::Graph& graph,
                                            std::span<const double> values) const;

  geo::Grid grid;  ///< the centres of its pixels are the lattice points
  std::vector<Point> stations;
  std::vector<double> areas;  ///< [station] the area of land that it represents
  std::vector<std::array<std::size_t, 2>> neighbours;

 private:
  [[nodiscard]] std::array<std::pair<std::size_t, double>, 4> pixels_round(Point place) const;
  [[nodiscard]] std::vector<std::size_t> next_to(std::size_t pixel) const;
  void choose_stations(const std::vector<double>& supports, double full_support);

  std::vector<std::size_t> station_of_;  ///< [pixel]
};

}  // namespace skerry::workflows::planning
