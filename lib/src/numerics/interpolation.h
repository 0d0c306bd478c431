// Lagrange interpolation on a tensor-product grid.
#pragma once

#include <span>
#include <vector>

namespace skerry::numerics {

/// Returns `count` Chebyshev–Lobatto nodes from `low` to `high`, or the middle if `count` is 1.
std::vector<double> chebyshev_nodes(double low, double high, std::size_t count);

struct TensorGrid {
  std::vector<std::vector<double>> axes;  ///< the nodes of each; the first varies fastest

  [[nodiscard]] std::size_t size() const { return stride(axes.size()); }
  [[nodiscard]] std::size_t stride(std::size_t axis) const;
  /// The position of a node of the grid along one axis.
  [[nodiscard]] std::size_t position(std::size_t node, std::size_t axis) const {
    return node / stride(axis) % axes[axis].size();
  }
  /// Sets the weight of each node in the interpolant at `point`.
  void weights_at(std::span<const double> point, std::vector<double>& weights) const;
};

/// Interpolates values that are not negative; in their logarithms, unless some are next to 0.
class Interpolant {
 public:
  explicit Interpolant(std::vector<double> values);
  [[nodiscard]] double operator()(std::span<const double> weights) const;

 private:
  std::vector<double> values_;  ///< only one, if all are the same
  bool is_logarithmic_ = false;
};

}  // namespace skerry::numerics
