#include "solver/transport/substep_rule.h"

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <cmath>

namespace skerry::solver {

SubstepRule SubstepRule::with_substeps(int substeps) {
  // The cubic q(k) = (m - k)(k - j)(k - j - 1) is non-negative for k = 0 .. m. So positive weights
  // can match the Poisson moments only if the Poisson mean of q is non-negative for every j. The
  // reach is the least Poisson parameter mu at which one of these means is zero, and the weights
  // then sit on the three roots of that q.
  const double m = substeps;
  SubstepRule rule{HUGE_VAL, {}, {}};
  for (int j = 0; j + 1 < substeps; ++j) {
    const auto mean_of_q = [&](double mu) {
      const double a = mu - j;  // with the central moments E(k - mu)² = E(k - mu)³ = mu
      return (m - mu) * (mu + a * (a - 1)) - mu * (2 * a - 1) - mu;
    };
    if (mean_of_q(std::min(m, rule.reach)) >= 0) continue;
    const double reach = boost::math::tools::bisect(mean_of_q, std::max(0.5, 1.0 * j), m,
                                                    boost::math::tools::eps_tolerance<double>())
                             .first;
    rule = {reach, {j, j + 1, substeps}, {}};
  }
  const double a = rule.reach - rule.powers[0];
  const double span = m - rule.powers[0];
  const double last = (rule.reach + a * (a - 1)) / (span * (span - 1));
  const double middle =
      std::clamp(a - span * last, 0.0, 1 - last);  // 0 up to round-off if m is a square
  rule.weights = {1 - last - middle, middle, last};
  return rule;
}

SubstepRule SubstepRule::reaching(double reach) {
  for (int substeps = std::max(3, static_cast<int>(reach + std::sqrt(reach)));; ++substeps) {
    if (const SubstepRule rule = with_substeps(substeps); rule.reach >= reach) return rule;
  }
}

}  // namespace skerry::solver
