#include "numerics/random_effects.h"

#include <Eigen/Cholesky>

namespace skerry::numerics {
namespace {

constexpr double effect_shift = 1e-4;
constexpr int most_scoring_steps = 60;

/// Effects that cannot be run have the likelihood 0.
Conditional tried_at(const RandomEffects& model, const Vector& effects) {
  try {
    return model.given(effects);
  } catch (const InputError&) {
    return {-HUGE_VAL};
  } catch (const std::runtime_error&) {
    return {-HUGE_VAL};
  }
}

struct Linearised {
  Matrix jacobian;  ///< of the predictions
  Matrix standardised;
  Eigen::LLT<Matrix> precision;  ///< the Fisher information, plus the prior's
};

Linearised linearised_at(const RandomEffects& model, const Vector& effects, const Conditional& at) {
  Linearised found;
  const std::vector<Vector> all = model.shifted(effects, effect_shift);
  for (Eigen::Index k = 0; k < effects.size(); ++k) {
    const Vector& moved = all[k];
    const Vector change = model.standardised_change(at.predictions, moved);
    if (k == 0)
      found = {Matrix(moved.size(), effects.size()), Matrix(change.size(), effects.size()), {}};
    found.jacobian.col(k) = (moved - at.predictions) / effect_shift;
    found.standardised.col(k) = change / effect_shift;
  }
  found.precision.compute(Matrix::Identity(effects.size(), effects.size()) +
                          found.standardised.transpose() * found.standardised);
  return found;
}

}  // namespace

Marginal marginal_of(const RandomEffects& model, const Vector& start, const Matrix& normals,
                     double least_rise) {
  Vector effects = start;
  Conditional at = model.given(effects);
  const auto log_posterior = [](const Conditional& own, const Vector& z) {
    return own.log_likelihood - z.squaredNorm() / 2;
  };
  Linearised linear = linearised_at(model, effects, at);
  for (int count = 0; count < most_scoring_steps; ++count) {
    const Vector gradient = linear.jacobian.transpose() * at.derivatives - effects;
    Vector step = linear.precision.solve(gradient);
    if (!(gradient.dot(step) / 2 > least_rise)) break;
    Conditional next = tried_at(model, effects + step);
    const auto has_risen = [&] {
      return log_posterior(next, effects + step) > log_posterior(at, effects);
    };
    for (int cut = 0; cut < 12 && !has_risen(); ++cut)
      next = tried_at(model, effects + (step /= 3));
    if (!has_risen()) break;
    effects += step;
    at = std::move(next);
    // If the linear model has held over this step, a rough search needs no other.
    const Vector left = linear.jacobian.transpose() * at.derivatives - effects;
    if (least_rise > 1e-3 && left.dot(linear.precision.solve(left)) / 2 < least_rise) break;
    linear = linearised_at(model, effects, at);
  }

  const double peak = log_posterior(at, effects);
  Marginal found{0, 0, effects};
  Eigen::ArrayXd pairs = Eigen::ArrayXd::Zero(normals.cols());  // the mean weight of each
  for (Eigen::Index k = 0; k < normals.cols(); ++k) {
    const Vector offset = linear.precision.matrixU().solve(normals.col(k));
    for (const double sign : {-1.0, 1.0}) {
      const Vector& z = found.samples.emplace_back(effects + sign * offset);
      const Conditional own = tried_at(model, z);
      pairs[k] += found.weights.emplace_back(
          own.is_possible
              ? std::exp(log_posterior(own, z) - peak + normals.col(k).squaredNorm() / 2) / 2
              : 0);
    }
  }
  const auto count = static_cast<double>(pairs.size());
  found.log_likelihood =
      peak - linear.precision.matrixLLT().diagonal().array().log().sum() + std::log(pairs.mean());
  found.error = std::sqrt((pairs / pairs.mean() - 1).square().sum() / count / (count - 1));
  return found;
}

}  // namespace skerry::numerics
