#include <skerry/inference/mode.h>

#include <skerry/inference/packing.h>

#include <boost/math/tools/toms748_solve.hpp>

namespace skerry::inference {
namespace {

/// Half the 95% quantile of χ² with one degree of freedom.
constexpr double critical_fall = 1.920729;

/// Pairs of a value and a log-likelihood, from the mode outwards. The steps aim at half a standard
/// error each.
Numbers walk(const Target& target, const Mode& mode, Eigen::Index i, double direction) {
  const Landscape land(target, false);
  const Prior& prior = target.priors[i];
  Vector point = land.point_of(mode.values);
  Vector low = land.low;
  Vector high = land.high;
  const double end =
      direction < 0 ? std::max(land.low[i], point[i] - 12) : std::min(land.high[i], point[i] + 12);
  double step = std::min(0.5 * mode.reach[i] / prior.from_search(point[i]).slope, 0.5);
  Numbers pairs;
  double top = -HUGE_VAL;
  double score = 0;
  const double critical = std::sqrt(2 * critical_fall);
  const auto visit = [&](const Vector& start) {
    low[i] = high[i] = start[i];
    Minimum best = minimise(std::cref(land), start, low, high, target.is_cheap ? 1e-5 : 0.01,
                            target.is_cheap ? 300 : 40);
    if (best.loss < HUGE_VAL)
      pairs.insert(pairs.end(), {prior.from_search(start[i]).value, -best.loss});
    return best;
  };
  // Closes in on the end of the interval, which lies between two places with these scores.
  const auto close_in = [&](Vector start, std::array<double, 2> places,
                            std::array<double, 2> scores) {
    const auto miss = [&](double share) {
      start[i] = std::lerp(places[0], places[1], share);
      const double own = std::sqrt(2 * std::clamp(top + visit(start).loss, 0.0, 1e6)) - critical;
      return std::abs(own) < (target.is_cheap ? 1e-4 : 0.02) ? 0 : own;
    };
    std::uintmax_t most_trials = target.is_cheap ? 20 : 6;
    boost::math::tools::toms748_solve(miss, 0.0, 1.0, scores[0] - critical, scores[1] - critical,
                                      boost::math::tools::eps_tolerance<double>(30), most_trials);
  };
  double last_place = point[i];
  for (int k = 0; k < 30 && score < 2.6; ++k) {
    const Minimum best = visit(point);
    if (best.loss == HUGE_VAL) break;
    if (const double fall = top + best.loss; std::sqrt(2 * fall) > critical && score < critical)
      close_in(best.point, {last_place, point[i]}, {score, std::sqrt(2 * fall)});
    last_place = point[i];
    if (point[i] == end) break;
    top = std::max(top, -best.loss);
    const double next = std::sqrt(2 * (top + best.loss));
    if (k > 0) step *= std::clamp(0.5 / std::abs(next - score), 0.5, 2.0);
    score = next;
    point = best.point;
    point[i] = direction < 0 ? std::max(point[i] - step, end) : std::min(point[i] + step, end);
  }
  return pairs;
}

/// The root of twice the fall is nearly a straight line.
std::array<double, 2> interval_of(const std::vector<std::array<double, 2>>& points) {
  std::array<double, 2> ends = {NAN, NAN};
  if (points.empty()) return ends;
  const double top = std::ranges::max(points, {}, [](const auto& point) { return point[1]; })[1];
  const auto excess = [&](std::size_t k) {
    return std::sqrt(top - points[k][1]) - std::sqrt(critical_fall);
  };
  for (std::size_t k = 1; k < points.size(); ++k) {
    const double crossing =
        std::lerp(points[k - 1][0], points[k][0], excess(k - 1) / (excess(k - 1) - excess(k)));
    if (excess(k - 1) > 0 && excess(k) <= 0 && excess(0) > 0 && std::isnan(ends[0]))
      ends[0] = crossing;
    if (excess(k - 1) <= 0 && excess(k) > 0 && excess(points.size() - 1) > 0) ends[1] = crossing;
  }
  return ends;
}

}  // namespace

std::vector<Profile> profile(const Target& target, const Mode& mode,
                             const std::vector<std::size_t>& unknowns, Crew& crew) {
  const std::vector<Numbers> sides = crew.map(2 * unknowns.size(), [&](std::size_t k) {
    return walk(target, mode, static_cast<Eigen::Index>(unknowns[k / 2]), k % 2 == 0 ? -1 : 1);
  });
  std::vector<Profile> profiles(unknowns.size());
  for (std::size_t k = 0; k < sides.size(); ++k) {
    for (std::size_t at = 2 * (k % 2); at < sides[k].size(); at += 2)
      profiles[k / 2].points.push_back({sides[k][at], sides[k][at + 1]});
  }
  for (Profile& found : profiles) {
    std::ranges::sort(found.points);
    found.interval = interval_of(found.points);
  }
  return profiles;
}

}  // namespace skerry::inference
