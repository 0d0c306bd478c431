#include "numerics/mode.h"

#include "numerics/packing.h"

#include <boost/math/tools/toms748_solve.hpp>

namespace skerry::numerics {
namespace {

/// Half the 95% quantile of χ² with one degree of freedom.
constexpr double critical_fall = 1.920729;

/// Maximises the likelihood over the other unknowns while one is held fixed. The covariance at the
/// mode predicts how their optimum moves with the held unknown. It also preconditions the search,
/// which is otherwise slow where the unknowns are correlated.
class Searches {
 public:
  Searches(const Target& target, const Mode& mode, Eigen::Index held)
      : objective(target, false),
        target_(target),
        held_(held),
        tolerance_(target.is_cheap ? 1e-5 : 2e-3) {
    const Vector at = objective.point_of(mode.values);
    const Vector scale = Vector::NullaryExpr(at.size(), [&](Eigen::Index k) {
      return 1 / target.priors[k].from_search(at[k]).derivative;
    });
    covariance_ = scale.asDiagonal() * mode.covariance * scale.asDiagonal();
    const double variance = covariance_(held, held);
    direction_ =
        variance > 0 ? Vector(covariance_.col(held) / variance) : Vector::Unit(at.size(), held);
    covariance_ -= variance * direction_ * direction_.transpose();
    covariance_.row(held).setZero();
    covariance_.col(held).setZero();
  }

  /// The optimum with the held unknown at `place`, starting from the optimum for a `nearby` place.
  Minimum best_at(double place, const Vector& nearby) {
    Vector low = objective.low;
    Vector high = objective.high;
    low[held_] = high[held_] = place;
    const auto inside = [&](const Vector& point) -> Vector {
      return point.cwiseMax(low).cwiseMin(high);
    };
    const auto at = [&](const Vector& point) { return Minimum{point, objective(point, nullptr)}; };
    Minimum best = at(inside(nearby + (place - nearby[held_]) * direction_));
    if (const Minimum unmoved = at(inside(nearby)); unmoved.loss < best.loss) best = unmoved;
    if (target_.is_noisy && nearby.size() > 1)
      best = minimise_without_gradient(std::cref(objective), best.point, low, high,
                                       covariance_.diagonal().cwiseMax(1e-8).cwiseSqrt());
    if (target_.is_noisy) return best;
    for (int round = 0; round < most_rounds && best.loss < HUGE_VAL; ++round) {
      const double before = best.loss;
      for (int step = 0; step < most_newton_steps; ++step) {
        Vector derivatives = Vector::Zero(nearby.size());
        objective(best.point, &derivatives);
        const Vector newton = -covariance_ * derivatives;
        if (!(-derivatives.dot(newton) / 2 > tolerance_ / 10)) break;
        Minimum next = at(inside(best.point + newton));
        if (!(next.loss < best.loss)) next = at(inside(best.point + 0.3 * newton));
        if (!(next.loss < best.loss)) break;
        best = next;
      }
      best = minimise(std::cref(objective), best.point, low, high, tolerance_,
                      (target_.is_cheap ? 300 : 40) + 5 * static_cast<int>(nearby.size()));
      if (!best.has_run_out && before - best.loss < 5 * tolerance_) return best;
    }
    has_converged = has_converged && best.loss == HUGE_VAL;
    return best;
  }

  const NegativeLogPosterior objective;
  bool has_converged = true;

 private:
  static constexpr int most_rounds = 20;
  static constexpr int most_newton_steps = 5;

  const Target& target_;
  Eigen::Index held_;
  double tolerance_;
  Vector direction_;   ///< the optimum's shift for a unit change in the held unknown
  Matrix covariance_;  ///< of the other unknowns, conditional on the held one
};

/// Traces one side of the profile of unknown `i` from the mode outwards, in steps of about half a
/// standard error. Returns pairs of a value and a log-likelihood, followed by a flag. The flag is 1
/// if every search converged and the walk passed the interval's end or reached its own limit.
Numbers walk(Target target, const Mode& mode, Eigen::Index i, double direction) {
  for (Eigen::Index k = 0; k < target.size() && mode.is_linear; ++k) {
    if (k != i) target.priors[k] = target.priors[k].linearised_at(mode.values[k]);
  }
  Searches searches(target, mode, i);
  const NegativeLogPosterior& objective = searches.objective;
  const Prior& prior = target.priors[i];
  Vector point = objective.point_of(mode.values);  // the optimum at the last place visited
  // Where the prior has no bound, the walk ends 12 units out, which is a factor of about e^12.
  const double bound = direction < 0 ? objective.low[i] : objective.high[i];
  const double end = std::isfinite(bound) ? bound : point[i] + 12 * direction;
  double step = std::min(0.5 * mode.scales[i] / prior.from_search(point[i]).derivative, 0.5);
  Numbers pairs;
  double top = -HUGE_VAL;
  double score = 0;
  const double critical = std::sqrt(2 * critical_fall);
  const auto visit = [&](double place) {
    Minimum best = searches.best_at(place, point);
    if (best.loss < HUGE_VAL)
      pairs.insert(pairs.end(), {prior.from_search(place).value, -best.loss});
    return best;
  };
  // Locates the end of the interval between two places. A place's score is sqrt(2 × the fall in
  // log-likelihood from its maximum).
  const auto close_in = [&](std::array<double, 2> places, std::array<double, 2> scores) {
    const auto miss = [&](double share) {
      const double loss = visit(std::lerp(places[0], places[1], share)).loss;
      const double own = std::sqrt(2 * std::clamp(top + loss, 0.0, 1e6)) - critical;
      return std::abs(own) < (target.is_cheap ? 1e-4 : 0.02) ? 0 : own;
    };
    std::uintmax_t most_trials = target.is_cheap ? 20 : 6;
    boost::math::tools::toms748_solve(miss, 0.0, 1.0, scores[0] - critical, scores[1] - critical,
                                      boost::math::tools::eps_tolerance<double>(30), most_trials);
  };
  double place = point[i];
  bool has_reached_end = false;
  for (int k = 0; k < 60 && score < 2.6 && !has_reached_end; ++k) {
    const Minimum best = visit(place);
    if (best.loss < HUGE_VAL) {
      if (const double fall = top + best.loss; std::sqrt(2 * fall) > critical && score < critical)
        close_in({point[i], place}, {score, std::sqrt(2 * fall)});
      has_reached_end = place == end;
      top = std::max(top, -best.loss);
      const double next = std::sqrt(2 * (top + best.loss));
      if (k > 0) step *= std::clamp(0.5 / std::abs(next - score), 0.5, 2.0);
      score = next;
      point = best.point;
    } else if (score < critical && k < 40) {
      step /= 4;  // the interval may still end before the values that cannot be run
    } else {
      break;
    }
    place = direction < 0 ? std::max(point[i] - step, end) : std::min(point[i] + step, end);
  }
  pairs.push_back(searches.has_converged && (has_reached_end || score >= critical) ? 1 : 0);
  return pairs;
}

/// Finds the ends of the interval by interpolating the square root of the fall in log-likelihood,
/// which is nearly linear in the value.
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
                             const std::vector<std::size_t>& unknowns, tasks::TaskRunner& runner) {
  const std::vector<Numbers> sides = runner.map(2 * unknowns.size(), [&](std::size_t k) {
    return walk(target, mode, static_cast<Eigen::Index>(unknowns[k / 2]), k % 2 == 0 ? -1 : 1);
  });
  std::vector<Profile> profiles(unknowns.size());
  for (std::size_t k = 0; k < sides.size(); ++k) {
    for (std::size_t at = 2 * (k % 2); at + 1 < sides[k].size(); at += 2)
      profiles[k / 2].points.push_back({sides[k][at], sides[k][at + 1]});
    if (sides[k].back() == 0) profiles[k / 2].has_converged = false;
  }
  for (Profile& found : profiles) {
    std::ranges::sort(found.points);
    found.interval = interval_of(found.points);
  }
  return profiles;
}

}  // namespace skerry::numerics
