// The independence Metropolis–Hastings sampler (Tierney 1994). Proposals come from a mixture of
// Student's t distributions, fitted beforehand by importance sampling (Cappé, Douc, Guillin, Marin
// and Robert 2008). One wide defensive component, the guard, covers the tails.
#include "numerics/chains.h"

#include "numerics/packing.h"

#include <fmt/format.h>
#include <Eigen/Eigenvalues>

#include <numeric>
#include <utility>

namespace skerry::numerics {
namespace {

constexpr int freedom = 10;
constexpr double guard_share = 0.1;
constexpr int guard_freedom = 3;
constexpr double guard_scale = 1.6;
constexpr std::size_t most_parts = 12;

Vector propose(const Proposal& proposal, RandomStream& stream) {
  const bool guards = stream.uniform() < guard_share;
  const Gaussian& gaussian =
      guards ? proposal.whole
             : proposal.parts[pick(proposal.parts.size(), stream.uniform(),
                                   [&](std::size_t k) { return proposal.shares[k]; })];
  const int nu = guards ? guard_freedom : freedom;
  const double stretch =
      (guards ? guard_scale : 1) * std::sqrt(nu / normal_vector(nu, stream).squaredNorm());
  return gaussian.mean + stretch * (gaussian.root * normal_vector(gaussian.mean.size(), stream));
}

/// The log-density, up to a constant, of Student's t with `nu` degrees of freedom and with the mean
/// of `gaussian` as its centre. Its scale matrix is scale² times the Gaussian's covariance.
double log_t(const Gaussian& gaussian, double nu, double scale, const Vector& point) {
  const double square =
      gaussian.root.triangularView<Eigen::Lower>().solve(point - gaussian.mean).squaredNorm();
  const auto d = static_cast<double>(point.size());
  const double spread = nu * scale * scale;
  return std::log(std::tgamma((nu + d) / 2) / std::tgamma(nu / 2)) - d / 2 * std::log(spread) -
         gaussian.root.diagonal().array().log().sum() - (nu + d) / 2 * std::log1p(square / spread);
}

Vector logs_by_part(const Proposal& proposal, const Vector& point) {
  return Vector::NullaryExpr(std::ssize(proposal.parts), [&](Eigen::Index k) {
    return std::log((1 - guard_share) * proposal.shares[k]) +
           log_t(proposal.parts[k], freedom, 1, point);
  });
}

double log_proposal(const Proposal& proposal, const Vector& point) {
  const Vector logs = logs_by_part(proposal, point);
  const double guard =
      std::log(guard_share) + log_t(proposal.whole, guard_freedom, guard_scale, point);
  const double top = std::max(guard, logs.maxCoeff());
  return top + std::log((logs.array() - top).exp().sum() + std::exp(guard - top));
}

std::size_t batch_of(const Target& target) { return target.is_cheap ? 50 : 2; }

Numbers log_densities(const Target& target, const std::vector<Vector>& points,
                      tasks::TaskRunner& runner) {
  return losses_at(points, batch_of(target), runner, [&](const Vector& point) {
    return unconstrained_log_density(target, point, nullptr);
  });
}

struct Weights {
  Numbers shares;
  double effective;  ///< the effective sample size, 1 / Σ share²
};

Weights normalised(Numbers weights) {
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  const double effective =
      1 / std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  return {std::move(weights), effective};
}

Weights tempered(Numbers logs, double power) {
  const double top = std::ranges::max(logs);
  for (double& value : logs) value = std::exp(power * (value - top));
  return normalised(std::move(logs));
}

/// Splits the component with the largest weight × variance in two along its longest axis. If there
/// are several components, their variances are measured relative to that of `whole`.
void add_part(Proposal& proposal) {
  std::size_t chosen = 0;
  Vector axis;
  double widest = 0;
  for (std::size_t k = 0; k < proposal.parts.size(); ++k) {
    const Matrix relative =
        proposal.parts.size() == 1
            ? proposal.whole.root
            : proposal.whole.root.triangularView<Eigen::Lower>().solve(proposal.parts[k].root);
    const Eigen::SelfAdjointEigenSolver<Matrix> axes(relative.transpose() * relative);
    const double width = proposal.shares[k] * axes.eigenvalues().maxCoeff();
    if (width <= widest) continue;
    widest = width;
    chosen = k;
    axis = proposal.parts[k].root * axes.eigenvectors().rightCols(1);
  }
  if (axis.size() == 0) return;
  proposal.shares.push_back(proposal.shares[chosen] /= 2);
  proposal.parts.push_back({proposal.parts[chosen].mean + 0.8 * axis, proposal.parts[chosen].root});
  proposal.parts[chosen].mean -= 0.8 * axis;
}

/// Fits the mixture by the EM algorithm, dropping components with too few effective points.
void fit_parts(Proposal& proposal, const std::vector<Vector>& points, const Weights& weights) {
  for (int round = 0; round < 8; ++round) {
    std::vector<Numbers> own(proposal.parts.size(), Numbers(points.size()));
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (weights.shares[i] < 1e-9) continue;
      const Vector logs = logs_by_part(proposal, points[i]);
      const Vector claims = (logs.array() - logs.maxCoeff()).exp();
      for (Eigen::Index k = 0; k < claims.size(); ++k)
        own[k][i] = weights.shares[i] * claims[k] / claims.sum();
    }
    Proposal next{proposal.whole};
    for (std::size_t k = 0; k < own.size(); ++k) {
      const Weights part = normalised(own[k]);
      if (!(part.effective > 3.0 * static_cast<double>(points.front().size()))) continue;
      next.shares.push_back(std::accumulate(own[k].begin(), own[k].end(), 0.0));
      next.parts.emplace_back(proposal.parts[k]).adapt(points, part.shares, part.effective / 4);
    }
    if (next.parts.empty()) return;
    next.shares = normalised(next.shares).shares;
    proposal = std::move(next);
  }
}

class IndependenceChains : public Chains {
 public:
  IndependenceChains(const Target& target, Proposal proposal, std::vector<Vector> starts,
                     std::size_t thinning, std::uint64_t seed, tasks::TaskRunner& runner)
      : target_(target),
        proposal_(std::move(proposal)),
        thinning_(thinning),
        seed_(seed),
        runner_(runner),
        places_(std::move(starts)),
        weights_(places_.size()) {
    points.resize(places_.size());
  }

  void extend_to(std::size_t length) override {
    constexpr std::size_t at_once = 20'000;
    const std::size_t last = 1 + warm_up + length * thinning_;
    runner_.begin("drawing", fmt::format("{} {} {}", steps_, last, thinning_),
                  places_.size() * ((last - steps_) / batch_of(target_)));
    for (std::size_t c = 0; c < places_.size(); ++c) {
      RandomStream stream({seed_, c}, RandomUse::sampling, static_cast<double>(steps_));
      for (std::size_t first = steps_; first < last; first += at_once)
        take_steps(c, first, std::min(first + at_once, last), stream);
    }
    steps_ = last;
  }

 private:
  static constexpr std::size_t warm_up = 10;

  /// Takes steps `first` to `last` - 1 of chain `c`. Step 0 only finds the weight of the start.
  void take_steps(std::size_t c, std::size_t first, std::size_t last, RandomStream& stream) {
    std::vector<Vector> proposed;
    for (std::size_t k = first; k < last; ++k)
      proposed.push_back(k == 0 ? places_[c] : propose(proposal_, stream));
    const Numbers logs = log_densities(target_, proposed, runner_);
    for (std::size_t k = first; k < last; ++k) {
      const Vector& point = proposed[k - first];
      const double weight = logs[k - first] - log_proposal(proposal_, point);
      // Count a failed run only if an ordinary component could well have proposed the point.
      // Failures far out in the guard's tails do not show that any posterior mass is missed.
      if (std::isnan(weight) && std::exp(logs_by_part(proposal_, point).maxCoeff() -
                                         log_proposal(proposal_, point)) > 0.1)
        ++failed_runs;
      if (k == 0 || weight - weights_[c] > -stream.exponential())
        std::tie(places_[c], weights_[c]) =
            std::pair(point, std::isnan(weight) ? -HUGE_VAL : weight);
      if (k > warm_up && (k - warm_up) % thinning_ == 0) points[c].push_back(places_[c]);
    }
  }

  const Target& target_;
  Proposal proposal_;
  std::size_t thinning_;
  std::uint64_t seed_;
  tasks::TaskRunner& runner_;
  std::vector<Vector> places_;  ///< [chain] the current point
  Numbers weights_;             ///< [chain] ln(target density / proposal density) at that point
  std::size_t steps_ = 0;       ///< the number of steps that each chain has taken
};

}  // namespace

double adapt_proposal(const Target& target, const Adaptation& effort, Proposal& proposal,
                      std::vector<Vector>& starts, std::uint64_t seed, tasks::TaskRunner& runner) {
  const auto size = static_cast<std::size_t>(target.size());
  const std::size_t count = std::max(8 * size * size, effort.points);
  // The points of all rounds are weighted against the sum of all rounds' proposal densities
  // (adaptive multiple importance sampling: Cornuet, Marin, Mira and Robert 2012).
  std::vector<Vector> all;
  Numbers densities;
  Numbers proposed;  // [point] the logarithm of that sum
  std::vector<Proposal> past;
  Numbers efficiencies;
  for (std::size_t round = 0; round < effort.rounds; ++round) {
    RandomStream stream({seed, 0}, RandomUse::adapting, static_cast<double>(round));
    std::vector<Vector> points;
    for (std::size_t k = 0; k < count; ++k) points.push_back(propose(proposal, stream));
    runner.begin(fmt::format("shaping the proposals, round {}", round + 1), "",
                 target.is_cheap ? 0 : count / batch_of(target));
    Numbers logs = log_densities(target, points, runner);
    std::ranges::replace_if(
        logs, [](double value) { return std::isnan(value); }, -HUGE_VAL);
    if (std::ranges::max(logs) == -HUGE_VAL) return 0;
    for (std::size_t k = 0; k < count; ++k) {
      all.push_back(points[k]);
      densities.push_back(logs[k]);
      proposed.push_back(-HUGE_VAL);
      for (const Proposal& earlier : past)
        proposed.back() = log_sum(proposed.back(), log_proposal(earlier, points[k]));
      logs[k] -= log_proposal(proposal, points[k]);
    }
    past.push_back(proposal);
    const Weights fresh = tempered(logs, 1);
    for (Vector& start : starts)
      start = points[pick(count, stream.uniform(), [&](std::size_t k) { return fresh.shares[k]; })];
    efficiencies.push_back(fresh.effective / static_cast<double>(count));
    logs = densities;
    for (std::size_t k = 0; k < all.size(); ++k)
      logs[k] -= proposed[k] = log_sum(proposed[k], log_proposal(proposal, all[k]));
    // Temper the weights if a few points dominate, or the components would collapse onto them.
    Weights weights = tempered(logs, 1);
    for (int softening = 1; softening < 30 && weights.effective < 0.15 * static_cast<double>(count);
         ++softening)
      weights = tempered(logs, std::pow(0.8, softening));
    proposal.whole.adapt(all, weights.shares, weights.effective);
    const auto may_grow = [&] {
      return efficiencies.back() < 0.5 && round > 0 && proposal.parts.size() < most_parts &&
             weights.effective >
                 static_cast<double>((proposal.parts.size() + 1) * (10 + size * (size + 3)));
    };
    for (int added = 0; added < 2 && may_grow(); ++added) add_part(proposal);
    fit_parts(proposal, all, weights);
    // Judge by two rounds, since one may by chance miss a region that is too thinly covered.
    const double recent = round > 0 ? std::min(efficiencies[round], efficiencies[round - 1]) : 0;
    if (recent > effort.efficiency * (round < 5 ? 1 : 2.0 / 3)) return recent;
  }
  return std::accumulate(efficiencies.end() - 3, efficiencies.end(), 0.0) / 3;
}

std::unique_ptr<Chains> independence_chains(const Target& target, Proposal proposal,
                                            std::vector<Vector> starts, std::size_t thinning,
                                            std::uint64_t seed, tasks::TaskRunner& runner) {
  return std::make_unique<IndependenceChains>(target, std::move(proposal), std::move(starts),
                                              thinning, seed, runner);
}

}  // namespace skerry::numerics
