#pragma once

#include <Eigen/SparseCore>

namespace skerry::analysis {

/// The eigenvalue with the largest real part of a matrix with no negative entry off its diagonal.
/// By Perron and Frobenius it is real; its eigenvector, scaled to a maximum of 1, is non-negative.
std::pair<double, Eigen::VectorXd> principal_eigenpair(const Eigen::SparseMatrix<double>& matrix);

}  // namespace skerry::analysis
