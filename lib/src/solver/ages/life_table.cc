#include "solver/ages/life_table.h"

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <cmath>

namespace skerry::solver {
namespace {

/// Returns Σ weight(band, mortality + r, first age, length) × ∫ l exp(-r a) da, over the part of
/// each band that lies between the ages `from` and `to`.
template <class Weight>
double integral(const LifeTable& table, double r, double from, double to, Weight weight) {
  double sum = 0;
  double log_alive = 0;
  for (std::size_t b = 0; b < table.starts.size() && log_alive > -HUGE_VAL; ++b) {
    const double start = table.starts[b];
    const double end = b + 1 < table.starts.size() ? table.starts[b + 1] : HUGE_VAL;
    const double decay = table.mortality[b] + r;
    const double low = std::max(start, from);
    const double length = std::min(end, to) - low;
    if (length > 0 && decay < HUGE_VAL) {
      if (const double factor = weight(b, decay, low, length); factor > 0) {
        sum += factor * std::exp(log_alive - decay * (low - start)) *
               (decay != 0 ? -std::expm1(-decay * length) / decay : length);
      }
    }
    if (end < HUGE_VAL) log_alive -= decay * (end - start);
  }
  return sum;
}

/// Returns the growth rate r above which the integrals over all ages are finite.
double least_growth(const LifeTable& table) {
  const bool any_get_old =
      std::ranges::all_of(table.mortality, [](double rate) { return rate < HUGE_VAL; });
  return any_get_old ? -table.mortality.back() : -HUGE_VAL;
}

}  // namespace

double LifeTable::living(double r, double from, double to) const {
  return integral(*this, r, from, to, [](std::size_t, double, double, double) { return 1.0; });
}

double LifeTable::births(double r) const {
  return integral(*this, r, 0, HUGE_VAL,
                  [&](std::size_t b, double, double, double) { return fertility[b]; });
}

bool LifeTable::is_renewed() const { return growth() > least_growth(*this); }

double LifeTable::growth() const {
  const double least = least_growth(*this);
  const double high = std::ranges::max(fertility);
  if (!(births(high) > 0 || births(0) > 0)) return least;
  double low = 0;
  for (double step = 1e-3 * high; births(low) < 1; step *= 2) {
    if (low == least) return least;
    low = std::max(low - step, least);
  }
  return boost::math::tools::bisect(
             [&](double r) { return births(r) >= 1 ? 1.0 : -1.0; }, low, 2 * high,
             [&](double a, double b) { return b - a <= 1e-15 * (high - low); })
      .second;
}

double LifeTable::generation_time() const {
  return integral(
      *this, growth(), 0, HUGE_VAL, [&](std::size_t b, double decay, double low, double length) {
        const double z = decay * length;
        const double mean = std::abs(z) < 1e-4 ? length * (0.5 - z / 12)
                                               : 1 / decay - (z < 700 ? length / std::expm1(z) : 0);
        return fertility[b] > 0 ? fertility[b] * (low + mean) : 0;
      });
}

}  // namespace skerry::solver
