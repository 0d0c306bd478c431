#include "analysis/regime.h"

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <cmath>
#include <span>

namespace skerry::analysis {
namespace {

double swing(std::span<const double> values) {
  return values.empty() ? 0 : std::ranges::max(values) - std::ranges::min(values);
}

double relative_swing(std::span<const double> values) {
  return swing(values) / std::max(std::ranges::max(values), 1e-300);
}

/// Evaluates at `t` the cubic through the four samples around the step from k - 1 to k.
double interpolate(const std::vector<double>& times, const std::vector<double>& values,
                   std::size_t k, double t) {
  const std::size_t first = std::min(std::max<std::size_t>(k, 2) - 2, times.size() - 4);
  double sum = 0;
  for (std::size_t i = first; i < first + 4; ++i) {
    double weight = 1;
    for (std::size_t j = first; j < first + 4; ++j)
      weight *= i == j ? 1 : (t - times[j]) / (times[i] - times[j]);
    sum += weight * values[i];
  }
  return sum;
}

std::vector<Crossing> rises_through_mean(const Series& series, const std::vector<double>& values) {
  const std::vector<double>& t = series.times;
  double mean = 0;
  for (std::size_t k = 1; k < t.size(); ++k)
    mean += (values[k - 1] + values[k]) / 2 * (t[k] - t[k - 1]) / (t.back() - t.front());
  std::vector<Crossing> crossings;
  for (std::size_t k = 1; k < t.size(); ++k) {
    if (!(values[k - 1] / mean < 1 && values[k] / mean >= 1)) continue;
    const auto excess = [&](double time) { return interpolate(t, values, k, time) / mean - 1; };
    const double time = boost::math::tools::bisect(excess, t[k - 1], t[k],
                                                   boost::math::tools::eps_tolerance<double>(40))
                            .first;
    Crossing& crossing = crossings.emplace_back(Crossing{time, {}});
    for (const auto& totals : series.totals)
      crossing.totals.push_back(interpolate(t, totals, k, time));
  }
  return crossings;
}

/// The shortest period with which the later half of the Poincaré section repeats; 0 if none.
double repeating_period(const std::vector<Crossing>& section, const std::vector<double>& swings) {
  const std::size_t n = section.size();
  for (std::size_t lag = 1; lag <= 16 && 2 * lag < n; ++lag) {
    const double period = section[n - 1].time - section[n - 1 - lag].time;
    bool repeats = true;
    for (std::size_t k = std::max(lag, n / 2); k < n; ++k) {
      repeats = repeats && std::abs(section[k].time - section[k - lag].time - period) <
                               2e-3 * period / static_cast<double>(lag);
      for (std::size_t s = 0; s < swings.size(); ++s) {
        repeats = repeats &&
                  std::abs(section[k].totals[s] - section[k - lag].totals[s]) <= 2e-3 * swings[s];
      }
    }
    if (repeats) return period;
  }
  return 0;
}

/// Whether some total changes monotonically along the section, as on the approach to a cycle.
bool drifts(const std::vector<Crossing>& section) {
  for (std::size_t s = 0; s < section.front().totals.size(); ++s) {
    const auto total = [s](const Crossing& crossing) { return crossing.totals[s]; };
    const bool moves = std::abs(total(section.back()) - total(section.front())) >
                       1e-6 * std::abs(total(section.back()));
    if (moves && (std::ranges::is_sorted(section, std::less(), total) ||
                  std::ranges::is_sorted(section, std::greater(), total)))
      return true;
  }
  return false;
}

/// Whether the values ever double from an earlier low.
bool recovers(std::span<const double> values) {
  double low = HUGE_VAL;
  return std::ranges::any_of(values, [&](double value) {
    low = std::min(low, value);
    return value > 2 * low && value > 0.1 * values.front();
  });
}

/// Whether the values both rise and fall by much.
bool turns_back(std::span<const double> values) {
  return relative_swing(values) > 0.1 &&
         std::abs(values.back() - values.front()) < 0.9 * swing(values);
}

/// The largest difference between totals `lag` periods apart in the last quarter of the strobe, as
/// a fraction of each species' range.
double mismatch(const Strobe& strobe, std::size_t lag, const std::vector<double>& swings) {
  const std::size_t n = strobe.totals.size();
  double worst = 0;
  for (std::size_t k = std::max(lag, n - std::max<std::size_t>(n / 4, 1)); k < n; ++k) {
    for (std::size_t s = 0; s < swings.size(); ++s)
      worst =
          std::max(worst, std::abs(strobe.totals[k][s] - strobe.totals[k - lag][s]) / swings[s]);
  }
  return worst;
}

}  // namespace

Regime classify(const Series& series, double lyapunov) {
  Regime regime;
  if (series.times.size() < 4) return regime;
  const double duration = series.times.back() - series.times.front();
  const auto middle = static_cast<std::size_t>(
      std::ranges::lower_bound(series.times, series.times.front() + duration / 2) -
      series.times.begin());

  std::vector<double> swings;
  std::vector<Crossing> one_turn;
  double damping = 1;  // the range in the later half divided by the range in the earlier half
  for (const std::vector<double>& totals : series.totals) {
    const std::span late = std::span(totals).subspan(middle);
    const std::span early = std::span(totals).first(middle + 1);
    const bool fades = std::ranges::max(late) < 0.5 * std::ranges::max(early);
    swings.push_back(fades ? HUGE_VAL : std::max(swing(totals), 1e-6 * std::ranges::max(totals)));
    if ((fades && !recovers(totals)) || relative_swing(late) < 1e-6) continue;
    regime.settled = regime.settled && relative_swing(late) < 1e-3;
    auto section = rises_through_mean(series, totals);
    if (section.size() >= 2) {
      regime.whole_turns = section.back().time - section.front().time;
      if (section.size() == 2) one_turn = section;
    } else if (regime.whole_turns == 0 && turns_back(totals)) {
      regime.whole_turns = NAN;
    }
    if (section.size() >= 3) {
      regime.section = std::move(section);
      damping = swing(late) / swing(early);
    }
  }
  if (regime.section.empty()) {
    bool closes = !one_turn.empty() && swings.size() > 1;
    for (std::size_t s = 0; s < swings.size() && closes; ++s)
      closes = std::abs(one_turn[1].totals[s] - one_turn[0].totals[s]) < 2e-3 * swings[s];
    if (closes) regime = {"periodic", false, one_turn[1].time - one_turn[0].time, one_turn};
    return regime;
  }

  regime.period = damping > 0.98 ? repeating_period(regime.section, swings) : 0;
  if (regime.period > 0) {
    regime.name = "periodic";
    regime.settled = true;
  } else if (lyapunov * duration > 6) {  // a perturbation has grown 400-fold
    regime.name = "chaotic";
    regime.settled = true;
  } else if (damping < 0.98 && (drifts(regime.section) || (damping < 0.5 && lyapunov < 0))) {
    regime.section.clear();  // an oscillation that dies away
  } else if (drifts(regime.section)) {
    regime.name = "periodic";
    regime.settled = false;
    regime.period = regime.section.back().time - regime.section[regime.section.size() - 2].time;
  } else {
    regime.name = "quasi-periodic";
    regime.settled = regime.section.size() >= 20;
  }
  return regime;
}

Regime classify(const Series& series, double lyapunov, const Strobe& strobe) {
  Regime regime = classify(series, lyapunov);
  if (series.times.size() < 2 || strobe.totals.size() < 2) return regime;
  const double end = series.times.back();
  const double duration = end - series.times.front();
  const auto since = [&](double time) {
    return static_cast<std::size_t>(std::ranges::lower_bound(series.times, time) -
                                    series.times.begin());
  };
  std::vector<double> swings;
  bool oscillates = false;
  for (const std::vector<double>& totals : series.totals) {
    const std::span late =
        std::span(totals).subspan(since(end - std::max(duration / 2, strobe.period)));
    const bool fades = std::ranges::max(late) < 0.5 * std::ranges::max(totals) &&
                       totals.back() < totals.front() && !recovers(late);
    const bool rests = fades || relative_swing(late) < 1e-6;
    swings.push_back(rests ? HUGE_VAL : swing(late));
    oscillates = oscillates || (!rests && !std::ranges::is_sorted(late) &&
                                !std::ranges::is_sorted(late, std::greater()));
  }
  if (!oscillates) return regime;

  std::vector<double> mismatches;  // [lag - 1]
  for (std::size_t lag = 1; lag == 1 || (lag <= 16 && 4 * lag <= strobe.totals.size()); ++lag)
    mismatches.push_back(mismatch(strobe, lag, swings));
  const double least = std::ranges::min(mismatches);
  // If perturbations shrink, a run that does not yet repeat is taken to be converging to a cycle.
  if (least > strobe.precision && !(lyapunov * duration < -1) &&
      (regime.name == "chaotic" || regime.name == "quasi-periodic"))
    return regime;
  const auto first = std::ranges::find_if(
      mismatches, [&](double value) { return value <= std::max(strobe.precision, 2 * least); });
  regime.name = "periodic";
  regime.settled = least <= strobe.precision;
  regime.period = strobe.period * static_cast<double>(first - mismatches.begin() + 1);
  regime.whole_turns = duration;
  return regime;
}

}  // namespace skerry::analysis
