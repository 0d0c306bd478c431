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
  /// The time that the last whole turns of an oscillation take; 0 with no oscillation, and NaN if
  /// the series holds less than one turn.
  double whole_turns = 0;
};

/// `lyapunov` is the largest Lyapunov exponent over the same time, or NaN. docs/analysis.md gives
/// the rules.
Regime classify(const Series& series, double lyapunov);

/// Each species' total once in each period of a forcing, at the same point of it.
struct Strobe {
  double period;
  double precision;  ///< the share of a total's swing within which two values are the same
  std::vector<std::vector<double>> totals = {};  ///< [period][species]
};

/// As classify, for a forced run. If that has a period, it is a multiple of the forcing's.
Regime classify(const Series& series, double lyapunov, const Strobe& strobe);

}  // namespace skerry::analysis
