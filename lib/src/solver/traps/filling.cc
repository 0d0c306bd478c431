// In units of the span, the probability p(n) of an open trap with n animals obeys
// p(n)' = arrivals p(n - 1) - (arrivals + closings) p(n). Integrating that gives each ∫ p(n) dt
// from the one before, and from the Poisson probabilities at the two ends.
#include "solver/traps/filling.h"

#include <algorithm>
#include <cmath>

namespace skerry::solver {

double mean_open(double capacity, double load, double arrivals, double closings) {
  const double later = load + arrivals;
  if (capacity > later + 10 * std::sqrt(later) + 20)
    return closings > 0 ? -std::expm1(-closings) / closings : 1;
  const double leaving = arrivals + closings;
  const double log_load = std::log(load + 1e-300);
  const double log_later = std::log(later + 1e-300);
  double log_first = -load;
  double log_last = -later - closings;
  double integral = 0;
  double sum = 0;
  for (int n = 1; n <= capacity; ++n) {
    const double first = std::exp(log_first);
    const double last = std::exp(log_last);
    integral = leaving > 1e-5 ? (arrivals * integral + first - last) / leaving : (first + last) / 2;
    sum += integral;
    log_first += log_load - std::log(n);
    log_last += log_later - std::log(n);
  }
  return std::clamp(sum, 0.0, 1.0);
}

}  // namespace skerry::solver
