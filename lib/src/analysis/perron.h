#pragma once

#include <Eigen/SparseCore>

namespace skerry::analysis {

/// Of any small matrix: the real parts of the eigenvalue with the largest, and of its vector.
std::pair<double, Eigen::VectorXd> rightmost_eigenpair(const Eigen::MatrixXd& matrix);

/// The eigenvalue with the largest real part of a matrix with no negative entry off its diagonal.
/// By Perron and Frobenius it is real; its eigenvector, scaled to a maximum of 1, is non-negative.
/// `has_loose_rows` says that the row sums may lie far above it.
std::pair<double, Eigen::VectorXd> principal_eigenpair(const Eigen::SparseMatrix<double>& matrix,
                                                       bool has_loose_rows = false);

}  // namespace skerry::analysis
