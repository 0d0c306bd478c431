#include "support/distribution.h"

#include <boost/math/distributions/normal.hpp>

namespace skerry {

double Distribution::quantile(double share) const {
  if (kind == Kind::bernoulli) return share > 1 - first ? 1 : 0;
  if (kind == Kind::uniform) return std::lerp(first, second, share);
  if (kind == Kind::loguniform) return first * std::pow(second / first, share);
  const double value = boost::math::quantile(boost::math::normal(first, second), share);
  return kind == Kind::normal ? value : std::exp(value);
}

}  // namespace skerry
