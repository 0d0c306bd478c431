// GCC 12 wrongly sees a use after free in Eigen's resizing, as Spectra calls it.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Wuse-after-free"
#endif

#include "analysis/perron.h"

#include <Spectra/GenEigsRealShiftSolver.h>
#include <Spectra/MatOp/SparseGenRealShiftSolve.h>
#include <Eigen/Eigenvalues>
#include <Eigen/SparseLU>

namespace skerry::analysis {
namespace {

constexpr const char* not_converged =
    "the principal eigenvalue did not converge. Please report this.";

std::pair<double, Eigen::VectorXd> scaled(std::complex<double> value,
                                          const Eigen::VectorXcd& vector) {
  const Eigen::VectorXd sizes = vector.cwiseAbs();
  return {value.real(), sizes / sizes.maxCoeff()};
}

}  // namespace

std::pair<double, Eigen::VectorXd> rightmost_eigenpair(const Eigen::MatrixXd& matrix) {
  const Eigen::EigenSolver<Eigen::MatrixXd> dense(matrix);
  if (dense.info() != Eigen::Success) throw std::runtime_error(not_converged);
  Eigen::Index best = 0;
  const double value = dense.eigenvalues().real().maxCoeff(&best);
  return {value, dense.eigenvectors().col(best).real().normalized()};
}

std::pair<double, Eigen::VectorXd> principal_eigenpair(const Eigen::SparseMatrix<double>& matrix,
                                                       bool has_loose_rows) {
  constexpr int basis_size = 30;
  if (matrix.rows() <= 2L * basis_size) {
    const auto [value, vector] = rightmost_eigenpair(Eigen::MatrixXd(matrix));
    return scaled(value, vector);
  }
  // No eigenvalue lies to the right of the largest row sum, so shift-and-invert about that bound
  // finds the principal one.
  Eigen::VectorXd trial = Eigen::VectorXd::Ones(matrix.rows());
  double bound = (matrix * trial).maxCoeff();
  const double least_margin = 1e-9 * matrix.diagonal().cwiseAbs().minCoeff() + 1e-12;
  const auto shift = [&] { return bound + 1e-4 * std::abs(bound) + least_margin; };
  // With drift or fast stage transitions the bound is so loose that all eigenvalues seem equally
  // near. Noda's iteration tightens it, since max_i (A x)_i / x_i is a bound for any positive x.
  const auto lower_bound = [&](double tolerance) {
    for (int round = 0; round < 30; ++round) {
      Eigen::SparseMatrix<double> identity(matrix.rows(), matrix.cols());
      identity.setIdentity();
      const Eigen::VectorXd next =
          Eigen::SparseLU<Eigen::SparseMatrix<double>>(shift() * identity - matrix).solve(trial);
      if (!(next.minCoeff() > 1e-200 * next.maxCoeff())) break;
      const double lower = shift() - trial.cwiseQuotient(next).minCoeff();
      trial = next / next.maxCoeff();
      if (std::exchange(bound, lower) - lower < tolerance * std::abs(lower) + least_margin)
        return true;
    }
    return false;
  };
  if (has_loose_rows) lower_bound(1e-3);
  Spectra::SparseGenRealShiftSolve<double> inverse(matrix);
  Spectra::GenEigsRealShiftSolver<decltype(inverse)> solver(inverse, 1, basis_size, shift());
  solver.init();
  solver.compute(Spectra::SortRule::LargestMagn, 300, 1e-11);
  if (solver.info() == Spectra::CompInfo::Successful &&
      solver.eigenvalues()[0].real() <= bound + 1e-7 * std::abs(bound) + least_margin)
    return scaled(solver.eigenvalues()[0], solver.eigenvectors().col(0));
  // Without movement there are few distinct eigenvalues, so Arnoldi's method can break down,
  // sometimes without reporting it. Noda's iteration then finishes the job.
  if (!lower_bound(1e-10)) throw std::runtime_error(not_converged);
  return {bound, trial};
}

}  // namespace skerry::analysis
