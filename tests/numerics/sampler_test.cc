// The search and the samplers, on targets whose answers are known in closed form.
#include "numerics/sampler.h"

#include <Eigen/LU>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using numerics::Matrix;
using numerics::Sampler;
using numerics::Target;
using numerics::Vector;

numerics::Prior flat(double low, double high, double guess) {
  return {{Distribution::Kind::uniform, low, high}, -HUGE_VAL, HUGE_VAL, guess};
}

Target gaussian(const Vector& mean, const Matrix& covariance) {
  Target target{{}, {}, true};
  for (const double centre : mean) target.priors.push_back(flat(-50, 50, centre + 1));
  target.log_likelihood = [mean, precision = Matrix(covariance.inverse())](const Vector& values,
                                                                           Vector* gradient) {
    const Vector pull = precision * (mean - values);
    if (gradient != nullptr) *gradient = pull;
    return pull.dot(values - mean) / 2;
  };
  return target;
}

struct Fitted {
  std::vector<numerics::Mode> modes;
  numerics::Sample sample;
};

Fitted fitted(const Target& target, Sampler sampler, unsigned threads = 1) {
  tasks::TaskRunner runner({.threads = threads});
  const std::vector<numerics::Peak> peaks = climb(target, 6, 1, runner);
  const auto modes =
      separate_modes(target, refine_mode(target, peaks.front().values, runner), peaks, runner);
  return {modes, sample(target, modes, 4000, 1, sampler, runner)};
}

class Samplers : public testing::TestWithParam<Sampler> {};
INSTANTIATE_TEST_SUITE_P(Both, Samplers, testing::Values(Sampler::independence, Sampler::nuts));

TEST_P(Samplers, FindTheMeanAndCovarianceOfACorrelatedGaussian) {
  const Vector mean{{3.0, -2.0}};
  const Matrix covariance{{4.0, 0.9}, {0.9, 0.25}};
  const auto [modes, found] = fitted(gaussian(mean, covariance), GetParam());
  EXPECT_LT((modes.front().values - mean).norm(), 1e-4);
  EXPECT_LT((modes.front().covariance - covariance).norm(), 0.02 * covariance.norm());
  // Four standard errors, at an effective sample size of 1000.
  const Matrix centred = found.draws.rowwise() - mean.transpose();
  const Matrix moments = centred.transpose() * centred / centred.rows();
  for (const int i : {0, 1}) {
    EXPECT_NEAR(centred.col(i).mean(), 0, 4 * std::sqrt(covariance(i, i) / 1000));
    for (const int j : {0, 1})
      EXPECT_NEAR(moments(i, j) / covariance(i, j), 1, 4 * std::sqrt(2.3e-3));
  }
}

TEST_P(Samplers, HeedABoundAtWhichTheDensityIsHighest) {
  const Target exponential{{flat(0, 100, 3)},
                           [](const Vector& values, Vector* gradient) {
                             if (gradient != nullptr) gradient->setConstant(1, -2);
                             return -2 * values[0];
                           },
                           true};
  const auto [modes, found] = fitted(exponential, GetParam());
  EXPECT_TRUE(modes.front().is_on_bound.front());
  EXPECT_NEAR(found.draws.mean(), 0.5, 4 * 0.5 / std::sqrt(1000));
}

TEST_P(Samplers, GiveTheSameDrawsOnAnyNumberOfThreads) {
  const Target target = gaussian(Vector::Ones(1), Matrix::Identity(1, 1));
  EXPECT_EQ(fitted(target, GetParam(), 1).sample.draws, fitted(target, GetParam(), 3).sample.draws);
}

TEST(Sampling, CoversTwoPeaksInTheirShares) {
  const Target mixture{{flat(-10, 10, 1)},
                       [](const Vector& values, Vector* gradient) {
                         const double offset = values[0] - (values[0] < 0 ? -4 : 4);
                         if (gradient != nullptr) gradient->setConstant(1, -offset / 0.04);
                         return std::log(values[0] < 0 ? 0.3 : 0.7) - offset * offset / 0.08;
                       },
                       true};
  tasks::TaskRunner runner({});
  const std::vector<numerics::Peak> peaks = {{Vector::Constant(1, 4), std::log(0.7)},
                                             {Vector::Constant(1, -4), std::log(0.3)}};
  const auto modes =
      separate_modes(mixture, refine_mode(mixture, peaks.front().values, runner), peaks, runner);
  const numerics::Sample found = sample(mixture, modes, 4000, 1, Sampler::automatic, runner);
  EXPECT_EQ(modes.size(), 2);
  EXPECT_NEAR((found.draws.array() < 0).cast<double>().mean(), 0.3, 4 * std::sqrt(0.21 / 1000));
}

}  // namespace
}  // namespace skerry::test
