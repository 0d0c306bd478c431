#include "numerics/response_surface.h"

#include "numerics/chains.h"
#include "numerics/packing.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <Eigen/SVD>

namespace skerry::numerics {
namespace {

using Eigen::Index;

constexpr int most_surfaces = 8;
constexpr Index points_for_a_coefficient = 6;
/// Points with a loss this far above the least are beyond an edge, and say nothing of the peak.
constexpr double highest_rise = 40;
/// One round moves by at most this many of its own deviations, and widens its region by this
/// factor.
constexpr double longest_move = 2;
constexpr double most_widening = 3;

/// [coordinate] Returns a step over which the loss rises by at most about 1.
Vector first_deviations(const NegativeLogPosterior& objective, const Vector& start,
                        const Vector& widths, tasks::TaskRunner& runner) {
  const auto found = runner.map(start.size(), [&](std::size_t k) {
    const auto at = [&](double step) {
      const Vector point = start + step * Vector::Unit(start.size(), static_cast<Index>(k));
      return objective(point.cwiseMax(objective.low).cwiseMin(objective.high), nullptr);
    };
    const double here = at(0);
    double step = std::min(widths[static_cast<Index>(k)], 1.0);
    for (int cut = 0; cut < 12; ++cut, step /= 3) {
      const std::array ends = {at(step) - here, at(-step) - here};
      if (ends[0] + ends[1] < 4 || (cut > 3 && std::min(ends[0], ends[1]) < 1)) break;
    }
    return Numbers{step};
  });
  return Vector::NullaryExpr(start.size(), [&](Index k) { return found[k].front(); });
}

/// Weighted least squares about the origin. A point counts less the higher its loss, since the loss
/// is least like a quadratic there.
Quadratic fitted_quadratic(const std::vector<Vector>& offsets, const Numbers& losses) {
  const Index size = offsets.front().size();
  const Index coefficients = (size + 1) * (size + 2) / 2;
  const double least = std::ranges::min(losses);
  Matrix design = Matrix::Zero(std::ssize(offsets), coefficients);
  Vector values = Vector::Zero(design.rows());
  Index used = 0;
  for (Index row = 0; row < design.rows(); ++row) {
    if (!(losses[row] < least + highest_rise)) continue;
    ++used;
    const double weight = 1 / (1 + (losses[row] - least) / static_cast<double>(size));
    const Vector& x = offsets[row];
    Index column = 0;
    design(row, column++) = weight;
    for (Index i = 0; i < size; ++i) {
      design(row, column++) = weight * x[i];
      for (Index j = 0; j <= i; ++j)
        design(row, column++) = weight * x[i] * x[j] * (i == j ? 0.5 : 1);
    }
    values[row] = weight * (losses[row] - least);
  }
  const Vector found = design.completeOrthogonalDecomposition().solve(values);
  Quadratic quadratic{Vector::Zero(size), least + found[0], Vector(size), Matrix(size, size),
                      used >= 2 * coefficients};
  for (Index i = 0, column = 1; i < size; ++i) {
    quadratic.derivatives[i] = found[column++];
    for (Index j = 0; j <= i; ++j)
      quadratic.hessian(i, j) = quadratic.hessian(j, i) = found[column++];
  }
  return quadratic;
}

/// Returns R such that R R' is the covariance, with no axis longer than the priors' widths.
Matrix root_of(const Matrix& hessian, const Vector& widths) {
  const Eigen::SelfAdjointEigenSolver<Matrix> axes(widths.asDiagonal() * hessian *
                                                   widths.asDiagonal());
  return widths.asDiagonal() * axes.eigenvectors() *
         axes.eigenvalues().cwiseMax(1).cwiseSqrt().cwiseInverse().asDiagonal();
}

/// The minimum of a convex quadratic within a box, by coordinate descent.
Vector step_within(const Vector& derivatives, const Matrix& hessian, const Vector& low,
                   const Vector& high) {
  Vector step = Vector(-hessian.ldlt().solve(derivatives)).cwiseMax(low).cwiseMin(high);
  for (int sweep = 0; sweep < 2000; ++sweep) {
    for (Index i = 0; i < step.size(); ++i)
      step[i] = std::clamp(step[i] - (derivatives[i] + hessian.row(i).dot(step)) / hessian(i, i),
                           low[i], high[i]);
  }
  return step;
}

}  // namespace

Quadratic quadratic_at_minimum(const NegativeLogPosterior& objective, const Vector& start,
                               const Vector& widths, tasks::TaskRunner& runner) {
  const Index size = start.size();
  const auto loss = [&](const Vector& point) { return objective(point, nullptr); };
  Matrix root = first_deviations(objective, start, widths, runner).asDiagonal();
  Quadratic here{start, 0, Vector::Zero(size), root.inverse() * root.inverse()};
  Minimum best{start};
  for (int round = 0; round < most_surfaces; ++round) {
    const Matrix whitening = root.inverse();
    RandomStream stream({0, 0}, RandomUse::search, round + 1);
    std::vector<Vector> points = {here.point};
    while (std::ssize(points) < points_for_a_coefficient * (size + 1) * (size + 2) / 2) {
      const Vector offset = 0.7 * root * normal_vector(size, stream);
      for (const double sign : {-1.0, 1.0})
        points.emplace_back(
            (here.point + sign * offset).cwiseMax(objective.low).cwiseMin(objective.high));
    }
    const Numbers losses = losses_at(points, 2, runner, loss);
    std::vector<Vector> offsets;
    for (std::size_t k = 0; k < points.size(); ++k) {
      offsets.emplace_back(whitening * (points[k] - here.point));
      if (losses[k] < best.loss) best = {points[k], losses[k]};
    }
    const Quadratic own = fitted_quadratic(offsets, losses);
    if (!own.is_measured) {
      here = {best.point, best.loss, Vector::Zero(size), here.hessian};
      root /= most_widening;
      continue;
    }
    const Eigen::SelfAdjointEigenSolver<Matrix> axes(own.hessian);
    const Vector curvatures = axes.eigenvalues().cwiseMax(1 / (most_widening * most_widening));
    const Matrix convex = whitening.transpose() * axes.eigenvectors() * curvatures.asDiagonal() *
                          axes.eigenvectors().transpose() * whitening;
    const Vector derivatives = whitening.transpose() * own.derivatives;
    Vector step =
        step_within(derivatives, convex, objective.low - here.point, objective.high - here.point);
    const double length = (whitening * step).norm();
    step /= std::max(length / longest_move, 1.0);
    here = {(here.point + step).cwiseMax(objective.low).cwiseMin(objective.high),
            own.loss + step.dot(derivatives + convex * step / 2), derivatives + convex * step,
            convex, true};
    const Matrix next = root_of(convex, widths);
    const Vector stretches = Matrix(whitening * next).jacobiSvd().singularValues();
    root = next;
    if (length < 0.7 && stretches.maxCoeff() < 1.6 && stretches.minCoeff() > 0.5) break;
  }
  // The quadratic does not know of an edge beyond which the likelihood is 0.
  if (!(losses_at({here.point}, 1, runner, loss).front() < best.loss + 3))
    here = {best.point, best.loss, Vector::Zero(size), here.hessian, here.is_measured};
  return here;
}

}  // namespace skerry::numerics
