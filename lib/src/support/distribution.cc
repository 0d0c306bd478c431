#include "support/distribution.h"

#include <boost/math/distributions/normal.hpp>

namespace skerry {

double normal_quantile(double share) {
  // By default Boost computes in long double, which is several times as slow.
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return quantile(boost::math::normal_distribution<double, InDouble>(), share);
}

double Distribution::quantile(double share) const {
  if (kind == Kind::bernoulli) return share > 1 - first ? 1 : 0;
  if (kind == Kind::uniform) return std::lerp(first, second, share);
  if (kind == Kind::loguniform) return first * std::pow(second / first, share);
  const double value = first + second * normal_quantile(share);
  return kind == Kind::normal ? value : std::exp(value);
}

}  // namespace skerry
