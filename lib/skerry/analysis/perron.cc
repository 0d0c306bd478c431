// GCC 12 wrongly sees a use after free in Eigen's resizing, as Spectra calls it.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Wuse-after-free"
#endif

#include <skerry/analysis/perron.h>

#include <Spectra/GenEigsRealShiftSolver.h>
#include <Spectra/MatOp/SparseGenRealShiftSolve.h>
#include <Eigen/Eigenvalues>

namespace skerry::analysis {
namespace {

std::pair<double, Eigen::VectorXd> scaled(std::complex<double> value,
                                          const Eigen::VectorXcd& vector) {
  const Eigen::VectorXd sizes = vector.cwiseAbs();
  return {value.real(), sizes / sizes.maxCoeff()};
}

}  // namespace

std::pair<double, Eigen::VectorXd> principal_eigenpair(const Eigen::SparseMatrix<double>& matrix) {
  constexpr int basis_size = 30;
  if (matrix.rows() <= 2L * basis_size) {
    const Eigen::EigenSolver<Eigen::MatrixXd> dense{Eigen::MatrixXd(matrix)};
    Eigen::Index best = 0;
    dense.eigenvalues().real().maxCoeff(&best);
    return scaled(dense.eigenvalues()[best], dense.eigenvectors().col(best));
  }
  // No eigenvalue lies to the right of the largest row sum, so the one nearest to it is the one.
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(matrix.rows());
  const double bound = (matrix * ones).maxCoeff();
  const double margin =
      1e-4 * std::abs(bound) + 1e-9 * matrix.diagonal().cwiseAbs().minCoeff() + 1e-12;
  Spectra::SparseGenRealShiftSolve<double> inverse(matrix);
  Spectra::GenEigsRealShiftSolver<decltype(inverse)> solver(inverse, 1, basis_size, bound + margin);
  solver.init();
  solver.compute(Spectra::SortRule::LargestMagn, 300, 1e-11);
  if (solver.info() != Spectra::CompInfo::Successful)
    throw std::runtime_error("the principal eigenvalue did not converge. Please report this.");
  return scaled(solver.eigenvalues()[0], solver.eigenvectors().col(0));
}

}  // namespace skerry::analysis
