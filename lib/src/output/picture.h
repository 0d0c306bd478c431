#pragma once

#include "geo/grid.h"
#include "mesh/mesh.h"

namespace skerry::output {

/// Samples nodal values at the centres of a grid's pixels.
class Picture {
 public:
  /// `mesh` must consist of triangles, and must outlive this object.
  Picture(const mesh::Mesh& mesh, const geo::Grid& grid);

  /// [row][column], the cell under each pixel, or -1.
  [[nodiscard]] const std::vector<int>& cells() const { return cell_of_pixel_; }
  /// Returns the interpolated values as [row][column], with `background` outside the mesh. In a
  /// cell with a NaN at some corner, a pixel takes the nearest corner's value.
  [[nodiscard]] std::vector<double> of(std::span<const double> values,
                                       double background = NAN) const;

 private:
  const mesh::Mesh& mesh_;
  geo::Grid grid_;
  std::vector<int> cell_of_pixel_;
};

}  // namespace skerry::output
