// Classifies a time series as steady, periodic, quasi-periodic or chaotic.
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
  double period = 0;    ///< 0 unless the regime is periodic
  /// The Poincaré section: where the last species that oscillates rises through its mean.
  std::vector<Crossing> section = {};
  /// The duration of the last complete cycles of an oscillation. It is 0 if there is no
  /// oscillation, and NaN if the series holds less than one cycle.
  double whole_turns = 0;
};

/// `lyapunov` is the largest Lyapunov exponent over the same time, or NaN. docs/analysis.md gives
/// the rules.
Regime classify(const Series& series, double lyapunov);

/// A stroboscopic section: each species' total at the same phase of every period of a forcing.
struct Strobe {
  double period;
  double precision;  ///< two values count as equal within this fraction of the total's range
  std::vector<std::vector<double>> totals = {};  ///< [period][species]
};

/// Classifies a periodically forced run. Any period found is a multiple of the forcing's.
Regime classify(const Series& series, double lyapunov, const Strobe& strobe);

}  // namespace skerry::analysis
