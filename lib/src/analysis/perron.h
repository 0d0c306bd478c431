// The rightmost eigenvalue of a matrix, and its eigenvector.
#pragma once

#include <Eigen/SparseCore>

namespace skerry::analysis {

/// For a small dense matrix, the real parts of the rightmost eigenvalue and of its eigenvector.
std::pair<double, Eigen::VectorXd> rightmost_eigenpair(const Eigen::MatrixXd& matrix);

/// The rightmost eigenpair of a matrix with no negative entry off its diagonal. By the
/// Perron–Frobenius theorem the eigenvalue is real, and the eigenvector (scaled to a maximum of 1)
/// is non-negative. Set `has_loose_rows` if the row sums may be far above the eigenvalue.
std::pair<double, Eigen::VectorXd> principal_eigenpair(const Eigen::SparseMatrix<double>& matrix,
                                                       bool has_loose_rows = false);

}  // namespace skerry::analysis
