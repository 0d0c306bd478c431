#include "solver/jumps/kernel.h"

namespace skerry::solver {

/// The density exp(-r / L) is a mixture of Gaussians whose standard deviation is L times a chi
/// variable with dimension + 1 degrees of freedom. The mixture is discretised by the trapezium rule
/// in z, with the standard deviation 1.3 L ln(1 + exp z). This spaces the narrow components (the
/// cusp) geometrically, and the wide ones (the tail) evenly.
std::vector<GaussianComponent> gaussians_of(const scenario::Jump& jump, int dimension) {
  if (jump.kernel == scenario::Kernel::gaussian) return {{1, jump.scale}};
  constexpr double lumped_share = 0.002;  // the narrowest are merged, keeping their variance
  std::vector<GaussianComponent> gaussians;
  double sum = 0;
  for (int k = -24; k <= 10; ++k) {
    const double z = 0.55 * k;
    const double chi = 1.3 * std::log1p(std::exp(z));
    gaussians.push_back({std::pow(chi, dimension) * std::exp(-chi * chi / 2) / (1 + std::exp(-z)),
                         chi * jump.scale});
    sum += gaussians.back().weight;
  }
  for (GaussianComponent& gaussian : gaussians) gaussian.weight /= sum;
  while (gaussians[0].weight + gaussians[1].weight < lumped_share) {
    const auto moment = [](const GaussianComponent& gaussian) {
      return gaussian.weight * gaussian.deviation * gaussian.deviation;
    };
    const double weight = gaussians[0].weight + gaussians[1].weight;
    gaussians[1] = {weight, std::sqrt((moment(gaussians[0]) + moment(gaussians[1])) / weight)};
    gaussians.erase(gaussians.begin());
  }
  return gaussians;
}

double mean_exponential(const scenario::Jump& jump, int dimension, double s_squared) {
  const double z = s_squared * jump.scale * jump.scale;
  if (jump.kernel == scenario::Kernel::gaussian) return std::exp(z / 2);
  return z < 1 ? std::pow(1 - z, -(dimension + 1) / 2.0) : HUGE_VAL;
}

double variance_of(const scenario::Jump& jump, int dimension) {
  return jump.scale * jump.scale * (jump.kernel == scenario::Kernel::gaussian ? 1 : dimension + 1);
}

}  // namespace skerry::solver
