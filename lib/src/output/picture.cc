#include "output/picture.h"

namespace skerry::output {

Picture::Picture(const mesh::Mesh& mesh, const geo::Grid& grid)
    : mesh_(mesh), grid_(grid), cell_of_pixel_(grid.size(), -1) {
  for (int c = 0; c < std::ssize(mesh.cells); ++c) {
    Box box;
    for (const int node : mesh.cells[c].nodes)
      box.add((1 / grid.pixel) * (mesh.nodes[node] - grid.top_left));
    const int last_row = std::min(grid.rows - 1, static_cast<int>(-box.low.y));
    const int last_column = std::min(grid.columns - 1, static_cast<int>(box.high.x));
    for (int row = std::max(0, static_cast<int>(-box.high.y)); row <= last_row; ++row) {
      for (int column = std::max(0, static_cast<int>(box.low.x)); column <= last_column; ++column) {
        if (std::ranges::min(mesh.barycentric(mesh.cells[c], grid.centre(column, row))) < -1e-12)
          continue;
        cell_of_pixel_[static_cast<std::size_t>(row) * grid.columns + column] = c;
      }
    }
  }
}

std::vector<double> Picture::of(std::span<const double> values, double background) const {
  std::vector<double> pixels(grid_.size(), background);
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    if (cell_of_pixel_[k] < 0) continue;
    const mesh::Cell& cell = mesh_.cells[cell_of_pixel_[k]];
    const auto weights = mesh_.barycentric(cell, grid_.centre(static_cast<int>(k % grid_.columns),
                                                              static_cast<int>(k / grid_.columns)));
    double sum = 0;
    for (int corner = 0; corner < 3; ++corner)
      sum += std::max(weights[corner], 0.0) * values[cell.nodes[corner]];
    const double value =
        std::isnan(sum) ? values[cell.nodes[std::ranges::max_element(weights) - weights.begin()]]
                        : sum;
    if (!std::isnan(value)) pixels[k] = value;
  }
  return pixels;
}

}  // namespace skerry::output
