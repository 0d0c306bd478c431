// Telling steady from periodic, quasi-periodic and chaotic.
#pragma once

#include <string>
#include <vector>

namespace skerry::analysis {

/// Each species' total after each step.
struct Series {
  std::vector<double> times;
  std::vector<std::vector<double>> totals;  ///< [species][step]
};

struct Crossing {
  double time;
  std::vector<double> totals;
};

struct Regime {
  std::string name = "steady";
  bool settled = true;  ///< false if the series is still on its way to this regime
  double period = 0;    ///< of a periodic one
  /// The Poincaré section: where the last species that oscillates rises through its mean.
  std::vector<Crossing> section = {};
};

/// `lyapunov` is the largest Lyapunov exponent over the same time, or NaN. docs/analysis.md gives
/// the rules.
Regime classify(const Series& series, double lyapunov);

}  // namespace skerry::analysis
