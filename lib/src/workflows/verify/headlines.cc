#include "workflows/verify/headlines.h"

namespace skerry::workflows {
namespace {

/// The maximum of the parabola through three points, of which the middle one is the highest.
double crest(const std::array<double, 3>& t, const std::array<double, 3>& y) {
  const double rise = (y[1] - y[0]) / (t[1] - t[0]);
  const double bend = ((y[2] - y[1]) / (t[2] - t[1]) - rise) / (t[2] - t[0]);
  const double derivative = rise + bend * (t[1] - t[0]);
  // The correction is capped, because the parabola is unreliable if the steps are very uneven.
  return y[1] + std::min(-derivative * derivative / (4 * bend), (y[1] - std::min(y[0], y[2])) / 2);
}

/// The fraction of a step at which a margin (abundance over the level that counts as present)
/// crosses 1. It interpolates the logarithm, since growth and decay are about exponential.
double passing(double before, double after) {
  if (!std::isfinite(before + after)) return 1;
  const double share = before > 0 && after > 0 ? std::log(before) / std::log(before / after)
                                               : (1 - before) / (after - before);
  return share >= 0 && share <= 1 ? share : 1;
}

}  // namespace

Headlines::Headlines(const solver::Evolution& evolution)
    : evolution_(evolution),
      census_(evolution.problem()),
      tracks_(census_.fates().size(), std::vector<Track>(census_.zone_names().size())) {}

void Headlines::observe(const solver::State& state) {
  census_.observe(state);
  times_ = {times_[1], times_[2], state.time};
  const bool jumped = evolution_.is_break(state.time);
  const bool is_smooth = state.steps > 1 && !jumped && !evolution_.is_break(times_[1]);
  for (std::size_t s = 0; s < tracks_.size(); ++s) {
    for (std::size_t z = 0; z < tracks_[s].size(); ++z) {
      const output::Fate& fate = census_.fates()[s][z];
      auto& [totals, margin, between] = tracks_[s][z];
      auto& [last, peak, arrival, extinction] = between;
      totals = {totals[1], totals[2], fate.latest};
      last = fate.latest;
      peak = std::max(peak, last);
      if (is_smooth && totals[1] > totals[0] && totals[1] > totals[2])
        peak = std::max(peak, crest(times_, totals));
      const double now = census_.presence_ratios()[s][z];
      const double passed =
          jumped ? state.time : std::lerp(times_[1], times_[2], passing(margin, now));
      margin = now;
      if (fate.arrival == state.time) arrival = passed;
      if (fate.present || fate.extinction == state.time) extinction = fate.present ? NAN : passed;
    }
  }
}

std::vector<Headlines::Entry> Headlines::entries() const {
  std::vector<Entry> all;
  for (std::size_t s = 0; s < tracks_.size(); ++s) {
    for (std::size_t z = 0; z < tracks_[s].size(); ++z) {
      const output::Fate& fate = census_.fates()[s][z];
      all.push_back({evolution_.problem().config.model().species[s].name,
                     census_.zone_names()[z],
                     fate.present        ? "persists"
                     : fate.ever_present ? "dies out"
                                         : "absent",
                     {fate.latest, fate.peak, fate.arrival, fate.extinction},
                     tracks_[s][z].between});
    }
  }
  return all;
}

}  // namespace skerry::workflows
