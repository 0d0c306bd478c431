#include "numerics/mode.h"

#include "numerics/packing.h"
#include "numerics/response_surface.h"
#include "support/random.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <numeric>
#include <set>

namespace skerry::numerics {
namespace {

using Eigen::Index;

/// Unknowns are non-identifiable if the information matrix, scaled to a unit diagonal, has an
/// eigenvalue below this. For two unknowns, that means a correlation above 0.998.
constexpr double least_distinction = 0.002;
/// If there are more non-identifiable sets than this, they are merged into one.
constexpr std::size_t most_inseparable = 4;
/// An unknown is uninformed if its standard error exceeds this fraction of its prior's width.
constexpr double least_narrowing = 0.8;

/// Two peaks are distinct if they are more than this many standard errors apart.
constexpr double least_separation = 5;
/// A peak this far below the highest log-posterior holds little mass, even if it is far wider.
constexpr double deepest_peak = 10;
constexpr std::size_t most_modes = 6;

struct Spot {
  Vector point;
  double loss;
  Vector derivatives;
};

/// [unknown] The width of its prior in the search coordinate.
Vector search_widths(std::span<const Prior> priors) {
  return Vector::NullaryExpr(std::ssize(priors), [&](Index i) {
    const Prior& prior = priors[i];
    return (prior.to_search(prior.quantile(0.84)) - prior.to_search(prior.quantile(0.16))) / 2;
  });
}

class NewtonRefinement {
 public:
  /// Steps are limited by the widths of `priors`, which may be the target's before they were
  /// linearised.
  NewtonRefinement(const Target& target, std::span<const Prior> priors, tasks::TaskRunner& runner)
      : target_(target),
        objective_(target, true),
        runner_(runner),
        size_(target.size()),
        widths_(search_widths(priors)) {}

  Mode from_noisy(const Vector& values) {
    const Quadratic found =
        quadratic_at_minimum(objective_, objective_.point_of(values), widths_, runner_);
    here_ = {found.point, found.loss, found.derivatives};
    hessian_ = found.hessian;
    Mode mode = describe();
    if (!found.is_measured) mode.gain_left = NAN;
    return mode;
  }

  Mode from(const Vector& values) {
    here_ = visit({objective_.point_of(values)}).front();
    const bool has_derivatives = here_.derivatives.allFinite();
    if (!has_derivatives) here_.derivatives.setZero();
    measure(first_steps().asDiagonal(), false);
    for (int round = 0; round < (target_.is_cheap ? 8 : 3); ++round) {
      // On a mesh the gradient has small jumps, which a longer difference step averages out.
      Matrix steps = roots(std::vector(size_, true)) * (target_.is_cheap ? 0.05 : 0.3);
      for (Index k = 0; k < size_; ++k)
        steps.col(k) /= std::max(1.0, steps.col(k).cwiseAbs().maxCoeff() / 0.05);
      measure(steps, true);
      const double before = here_.loss;
      for (int step = 0; step < 6 && descend();) ++step;
      if (before - here_.loss < (target_.is_cheap ? 1e-6 : 0.02)) break;
    }
    measure_flat_directions();
    Mode mode = describe();
    if (!has_derivatives || !is_measured_) mode.gain_left = NAN;
    return mode;
  }

 private:
  std::vector<Spot> visit(const std::vector<Vector>& points) {
    std::vector<Spot> spots;
    const auto results = runner_.map(points.size(), [&](std::size_t k) {
      Vector derivatives = Vector::Zero(size_);
      const double loss = objective_(inside(points[k]), &derivatives);
      return packed(derivatives, {loss});
    });
    for (std::size_t k = 0; k < points.size(); ++k)
      spots.push_back({inside(points[k]), results[k].back(), vector_in(results[k], size_)});
    return spots;
  }

  [[nodiscard]] Vector inside(const Vector& point) const {
    return point.cwiseMax(objective_.low).cwiseMin(objective_.high);
  }

  /// [coordinate] A first difference step, short enough that the loss rises by less than 1.
  Vector first_steps() {
    const auto steps = runner_.map(size_, [&](std::size_t k) {
      const auto i = static_cast<Index>(k);
      double step = 0.01 * std::min(widths_[i], 1.0);
      const auto rises = [&](double sign) {
        return objective_(inside(here_.point + sign * step * Vector::Unit(size_, i)), nullptr) >
               here_.loss + 1;
      };
      while (step > 1e-10 && (rises(1) || (target_.is_cheap && rises(-1)))) step /= 5;
      return Numbers{step};
    });
    return Vector::NullaryExpr(size_, [&](Index i) { return steps[i].front(); });
  }

  /// Estimates the Hessian by finite differences of the gradient along each column of `steps`.
  void measure(const Matrix& steps, bool is_central) {
    std::vector<Vector> points;
    for (Index k = 0; k < size_; ++k) {
      const Vector ahead = here_.point + steps.col(k);
      const Vector behind = here_.point - steps.col(k);
      if (is_central) points.push_back(behind);
      points.push_back(is_central || inside(ahead) == ahead ? ahead : behind);
    }
    std::vector<Spot> spots = visit(points);
    std::ranges::replace_if(
        spots,
        [](const Spot& spot) { return !std::isfinite(spot.loss) || !spot.derivatives.allFinite(); },
        here_);
    Matrix moves(size_, size_);
    Matrix changes(size_, size_);
    for (Index k = 0; k < size_; ++k) {
      const Spot& first = is_central ? spots[2 * k] : here_;
      const Spot& second = spots[is_central ? 2 * k + 1 : k];
      moves.row(k) = second.point - first.point;
      changes.row(k) = second.derivatives - first.derivatives;
    }
    is_measured_ = moves.rowwise().norm().minCoeff() > 0;
    hessian_ = moves.completeOrthogonalDecomposition().solve(changes);
    hessian_ = (hessian_ + hessian_.transpose()).eval() / 2;
  }

  /// If an unknown is the position of a discontinuity in a formula, it acts only when it passes a
  /// node, so the loss is a staircase with no curvature. The curvature is then inferred from the
  /// points on either side where the loss has risen by 2, which are two standard errors away.
  void measure_flat_directions() {
    const auto curvatures = runner_.map(size_, [&](std::size_t k) {
      const auto i = static_cast<Index>(k);
      const Numbers measured = {hessian_(i, i)};
      if (hessian_(i, i) * widths_[i] * widths_[i] > 2) return measured;
      double span = 0;
      for (const double sign : {-1.0, 1.0}) {
        const auto has_risen = [&](double step) {
          const double loss =
              objective_(inside(here_.point + sign * step * Vector::Unit(size_, i)), nullptr);
          return loss > here_.loss + 2 && loss < HUGE_VAL;
        };
        double near = 0;
        double far = widths_[i] / 2;
        if (!has_risen(far)) return measured;
        for (int halving = 0; halving < 30 && far - near > 0.05 * far; ++halving) {
          const double middle = (near + far) / 2;
          (has_risen(middle) ? far : near) = middle;
        }
        span += far;
      }
      return Numbers{16 / (span * span)};
    });
    for (Index i = 0; i < size_; ++i) hessian_(i, i) = curvatures[i].front();
  }

  [[nodiscard]] std::vector<bool> free() const {
    std::vector<bool> is_free;
    for (Index i = 0; i < size_; ++i) {
      const double room = here_.derivatives[i] > 0 ? here_.point[i] - objective_.low[i]
                                                   : objective_.high[i] - here_.point[i];
      is_free.push_back(room > 1e-7 || std::abs(here_.derivatives[i]) * widths_[i] < 1e-3);
    }
    return is_free;
  }

  /// Returns R such that R R' is the covariance of the chosen coordinates. No principal axis is
  /// longer than `longest` times the priors' width.
  [[nodiscard]] Matrix roots(const std::vector<bool>& chosen, double longest = 1) const {
    Vector scale = widths_;
    for (Index i = 0; i < size_; ++i) scale[i] *= chosen[i] ? 1 : 0;
    const Eigen::SelfAdjointEigenSolver<Matrix> axes(scale.asDiagonal() * hessian_ *
                                                     scale.asDiagonal());
    return scale.asDiagonal() * axes.eigenvectors() *
           axes.eigenvalues()
               .cwiseAbs()
               .cwiseMax(1 / longest / longest)
               .cwiseSqrt()
               .cwiseInverse()
               .asDiagonal();
  }

  [[nodiscard]] Vector newton_step() const {
    const Matrix root = roots(free());
    return -root * (root.transpose() * here_.derivatives);
  }

  bool descend() {
    const Vector step = newton_step();
    if (-step.dot(here_.derivatives) / 2 < (target_.is_cheap ? 1e-12 : 1e-4)) return false;
    for (const double share : {1.0, 0.1}) {
      const std::vector<Spot> tried =
          visit({here_.point + share * step, here_.point + 0.3 * share * step});
      const Spot& best = *std::ranges::min_element(tried, {}, &Spot::loss);
      if (!(best.loss < here_.loss) || !best.derivatives.allFinite()) continue;
      here_ = best;
      return true;
    }
    return false;
  }

  /// The observed information: the Hessian without the priors' contribution.
  [[nodiscard]] Matrix information() const {
    Matrix information = hessian_;
    for (Index i = 0; i < size_; ++i) {
      const Prior& prior = target_.priors[i];
      const auto derivative = [&](double z) {
        const Prior::Mapped at = prior.from_search(z);
        return prior.derivative_on_own_scale(at.value) * at.derivative;
      };
      information(i, i) +=
          (derivative(here_.point[i] + 1e-4) - derivative(here_.point[i] - 1e-4)) / 2e-4;
    }
    return information;
  }

  [[nodiscard]] std::vector<std::vector<std::size_t>> inseparable(const Matrix& information) const {
    const std::vector<bool> is_free = free();
    std::vector<Index> seen;  // the free unknowns about which the data give some information
    for (Index i = 0; i < size_; ++i) {
      if (is_free[i] && information(i, i) * widths_[i] * widths_[i] > 0.5) seen.push_back(i);
    }
    if (seen.size() < 2) return {};
    const Vector scale = information(seen, seen).diagonal().cwiseSqrt().cwiseInverse();
    const Eigen::SelfAdjointEigenSolver<Matrix> axes(scale.asDiagonal() * information(seen, seen) *
                                                     scale.asDiagonal());
    std::vector<std::vector<std::size_t>> sets;
    for (Index k = 0; k < scale.size(); ++k) {
      const Vector axis = axes.eigenvectors().col(k);
      // The ratio of the data's precision along this axis to the priors' precision.
      const double against_priors =
          axes.eigenvalues()[k] /
          axis.cwiseProduct(scale).cwiseQuotient(widths_(seen)).squaredNorm();
      if (axes.eigenvalues()[k] > least_distinction &&
          (against_priors > 0.25 || axes.eigenvalues()[k] > 0.1))
        continue;
      std::vector<std::size_t> set;
      for (Index i = 0; i < axis.size(); ++i) {
        if (std::abs(axis[i]) > 0.2 * axis.cwiseAbs().maxCoeff()) set.push_back(seen[i]);
      }
      if (set.size() > 1 && std::ranges::count(sets, set) == 0) sets.push_back(std::move(set));
    }
    if (sets.size() <= most_inseparable) return sets;
    std::set<std::size_t> all;
    for (const std::vector<std::size_t>& set : sets) all.insert(set.begin(), set.end());
    return {{all.begin(), all.end()}};
  }

  [[nodiscard]] Mode describe() const {
    const std::vector<bool> is_free = free();
    const Matrix root = roots(is_free);
    const Matrix loose = roots(is_free, 30);
    const Matrix data = information();
    Mode mode{objective_.values_at(here_.point),
              -here_.loss,
              {},
              Vector(size_),
              -(inside(here_.point + newton_step()) - here_.point).dot(here_.derivatives) / 2,
              false,
              {},
              {},
              inseparable(data)};
    Vector stretch(size_);
    for (Index i = 0; i < size_; ++i) {
      const Prior& prior = target_.priors[i];
      stretch[i] = prior.from_search(here_.point[i]).derivative;
      // Near the end of a wide prior the search coordinate is distorted, so the prior's width in
      // that coordinate must not cap the standard error. The width in the values caps it instead.
      const double plain =
          prior.is_logarithmic() ? 0 : std::min(loose.row(i).norm(), prior.width() / stretch[i]);
      const double error =
          is_free[i] ? std::max(root.row(i).norm(), plain)
                     : 1 / std::max({std::abs(here_.derivatives[i]),
                                     std::sqrt(std::abs(hessian_(i, i))), 1 / widths_[i]});
      mode.scales[i] = stretch[i] * error;
      mode.is_on_bound.push_back(!is_free[i]);
      const bool is_wide = prior.is_logarithmic()
                               ? error > least_narrowing * widths_[i]
                               : mode.scales[i] > least_narrowing * prior.width();
      mode.is_uninformed.push_back(is_free[i] &&
                                   (is_wide || data(i, i) * widths_[i] * widths_[i] < 0.1));
    }
    // A noisy curvature cannot show that a direction is quite flat. So unknowns that the posterior
    // fixes well do not count as inseparable.
    for (std::vector<std::size_t>& set : mode.inseparable) {
      std::erase_if(set, [&](std::size_t k) {
        const auto i = static_cast<Index>(k);
        return target_.is_noisy && root.row(i).norm() < widths_[i] / 2;
      });
    }
    std::erase_if(mode.inseparable, [](const auto& set) { return set.size() < 2; });
    mode.covariance = stretch.asDiagonal() * root * root.transpose() * stretch.asDiagonal();
    return mode;
  }

  const Target& target_;
  NegativeLogPosterior objective_;
  tasks::TaskRunner& runner_;
  Index size_;
  Vector widths_;  ///< of the priors, in the search coordinates
  Spot here_;
  Matrix hessian_;
  bool is_measured_ = false;  ///< whether the Hessian could be measured in every direction
};

/// Candidate starts from a Latin hypercube sample of the priors. Every second point is moved to a
/// third of its distance from the guess, since the guess is often better than a wide prior.
std::vector<Vector> candidates(const Target& target, const NegativeLogPosterior& objective,
                               const Vector& guess, std::size_t count, std::uint64_t seed) {
  RandomStream stream({seed, 0}, RandomUse::search, 0);
  std::vector<Vector> points(count, Vector(target.size()));
  for (Index i = 0; i < target.size(); ++i) {
    std::vector<double> strata(count);
    std::iota(strata.begin(), strata.end(), 0);
    for (std::size_t k = count; k-- > 0;) {
      std::swap(strata[k], strata[stream() % (k + 1)]);
      points[k][i] =
          target.priors[i].quantile((strata[k] + stream.uniform()) / static_cast<double>(count));
    }
  }
  for (std::size_t k = 0; k < count; ++k)
    points[k] = guess + (k % 2 == 0 ? 1 : 1.0 / 3) * (objective.point_of(points[k]) - guess);
  return points;
}

}  // namespace

NegativeLogPosterior::NegativeLogPosterior(const Target& target, bool has_priors)
    : low(target.size()), high(target.size()), target_(target), has_priors_(has_priors) {
  for (Index i = 0; i < target.size(); ++i) {
    low[i] = target.priors[i].to_search(target.priors[i].low);
    high[i] = target.priors[i].to_search(target.priors[i].high);
  }
}

Vector NegativeLogPosterior::point_of(const Vector& values) const {
  return Vector::NullaryExpr(values.size(),
                             [&](Index i) { return target_.priors[i].to_search(values[i]); });
}

Vector NegativeLogPosterior::values_at(const Vector& point) const {
  return Vector::NullaryExpr(
      point.size(), [&](Index i) { return target_.priors[i].from_search(point[i]).value; });
}

double NegativeLogPosterior::operator()(const Vector& point, Vector* derivatives) const {
  const Vector values = values_at(point);
  double log_prior = 0;
  for (Index i = 0; i < values.size() && has_priors_; ++i)
    log_prior += target_.priors[i].log_density_on_own_scale(values[i]);
  // No likelihood could make up for so low a prior density, and such values may be slow to run.
  if (!values.allFinite() || log_prior < -1e4 * static_cast<double>(values.size())) return HUGE_VAL;
  const double loss = -log_prior - target_.log_likelihood(values, derivatives);
  if (!std::isfinite(loss)) return HUGE_VAL;
  for (Index i = 0; i < values.size() && derivatives != nullptr; ++i) {
    const Prior& prior = target_.priors[i];
    (*derivatives)[i] =
        -((*derivatives)[i] + (has_priors_ ? prior.derivative_on_own_scale(values[i]) : 0)) *
        prior.from_search(point[i]).derivative;
  }
  return loss;
}

Peak climb_from(const Target& target, const Vector& values) {
  const NegativeLogPosterior objective(target, true);
  const Minimum best =
      target.is_noisy ? minimise_without_gradient(std::cref(objective), objective.point_of(values),
                                                  objective.low, objective.high,
                                                  search_widths(target.priors).cwiseMin(1) / 2)
                      : minimise(std::cref(objective), objective.point_of(values), objective.low,
                                 objective.high, target.is_cheap ? 1e-5 : 0.01,
                                 static_cast<int>(target.is_cheap ? 400 : 80) +
                                     5 * static_cast<int>(target.size()));
  return {objective.values_at(best.point), -best.loss};
}

std::vector<Peak> climb(const Target& target, std::size_t starts, std::uint64_t seed,
                        tasks::TaskRunner& runner) {
  const NegativeLogPosterior objective(target, true);
  const Vector guess = objective.point_of(target.guess());
  const std::size_t batch = target.is_cheap ? 20 : 1;
  const std::size_t batches = (starts - 1) * (target.is_cheap ? 4 : 8);
  const std::vector<Vector> points = candidates(target, objective, guess, batch * batches, seed);
  runner.begin("looking for starts", std::to_string(starts), target.is_cheap ? 0 : batches);
  const std::vector<double> losses = losses_at(
      points, batch, runner, [&](const Vector& point) { return objective(point, nullptr); });
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return losses[k]; });
  // Alternate between candidates near the guess and candidates from the whole of the priors.
  // Otherwise all the starts might climb the same peak.
  const auto far =
      std::stable_partition(order.begin(), order.end(), [](std::size_t k) { return k % 2 == 1; });
  const auto start = [&](std::size_t k) {
    const auto turn = static_cast<std::ptrdiff_t>((k - 1) / 2);
    return k == 0 ? guess : points[(k % 2 == 1 ? order.begin() : far)[turn]];
  };

  runner.begin("searching", std::to_string(starts) + " for values", starts);
  std::vector<Peak> peaks;
  for (const Numbers& found : runner.map(starts, [&](std::size_t k) {
         const Peak peak = climb_from(target, objective.values_at(start(k)));
         return packed(peak.values, {-peak.log_posterior});
       })) {
    if (found.back() < HUGE_VAL) peaks.push_back({vector_in(found, target.size()), -found.back()});
  }
  std::ranges::stable_sort(peaks, std::greater(), &Peak::log_posterior);
  return peaks;
}

Mode refine_mode(const Target& target, const Vector& values, tasks::TaskRunner& runner) {
  if (target.is_noisy) return NewtonRefinement(target, target.priors, runner).from_noisy(values);
  Mode mode = NewtonRefinement(target, target.priors, runner).from(values);
  if (mode.inseparable.empty() || std::ranges::all_of(target.priors, &Prior::is_logarithmic))
    return mode;
  // The search coordinates are nearly logarithmic. In them, the likelihood's ridge is straight if
  // the data fix a product, but curved if they fix a sum. Finite differences leave a curved ridge,
  // and so overstate the curvature. The curvature is therefore measured again in linear
  // coordinates, and the wider result is preferred.
  Target linear = target;
  for (Index i = 0; i < target.size(); ++i)
    linear.priors[i] = target.priors[i].linearised_at(mode.values[i]);
  Mode other = NewtonRefinement(linear, target.priors, runner).from(mode.values);
  other.is_linear = true;
  const bool is_wider = other.scales.cwiseQuotient(mode.scales).array().log().mean() > 0.05;
  return is_wider || other.log_posterior > mode.log_posterior + 0.02 ? other : mode;
}

std::vector<Mode> separate_modes(const Target& target, const Mode& highest,
                                 std::span<const Peak> peaks, tasks::TaskRunner& runner) {
  std::vector<Mode> modes = {highest};
  const auto is_new = [&](const Vector& values) {
    return std::ranges::all_of(modes, [&](const Mode& mode) {
      Index k = 0;
      return (values - mode.values).cwiseQuotient(mode.scales).cwiseAbs().maxCoeff(&k) >
                 least_separation &&
             mode.inseparable.empty() && !mode.is_uninformed[k];
    });
  };
  for (const Peak& peak : peaks) {
    if (modes.size() == most_modes ||
        peak.log_posterior < peaks.front().log_posterior - deepest_peak)
      break;
    if (!is_new(peak.values)) continue;
    Mode mode = refine_mode(target, peak.values, runner);
    if (is_new(mode.values)) modes.push_back(std::move(mode));
  }
  return modes;
}

}  // namespace skerry::numerics
