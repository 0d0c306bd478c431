#include "numerics/chains.h"

#include <Eigen/Cholesky>
#include <boost/random/normal_distribution.hpp>

namespace skerry::numerics {
namespace {

using Eigen::Index;

/// For a single mode, the independence sampler is not chosen below this importance-sampling
/// efficiency.
constexpr double least_efficiency = 0.08;

/// The first and the largest numbers of draws, if the caller gives no number.
constexpr std::size_t first_draws = 1000;
constexpr std::size_t most_draws = 16'000;
constexpr std::size_t most_draws_if_cheap = 64'000;

/// Target acceptance rates for NUTS: the usual one, and the one for a restart after a divergence.
constexpr double usual_acceptance = 0.85;
constexpr double careful_acceptance = 0.99;

Gaussian gaussian_at(const Target& target, const Mode& mode) {
  const Index size = target.size();
  Gaussian gaussian{Vector(size), {}};
  Vector scale(size);
  Matrix covariance = mode.covariance;
  for (Index i = 0; i < size; ++i) {
    const Prior& prior = target.priors[i];
    const double margin = 0.7 * std::min(mode.scales[i], prior.width());
    const double value =
        prior.is_logarithmic() && prior.low == 0 && std::isinf(prior.high)
            ? mode.values[i]
            : std::min(std::max(mode.values[i], prior.low + margin), prior.high - margin);
    gaussian.mean[i] = prior.to_unconstrained(value);
    const double widest = (prior.to_unconstrained(prior.quantile(0.84)) -
                           prior.to_unconstrained(prior.quantile(0.16))) /
                          2;
    scale[i] = std::min(1 / prior.from_unconstrained(gaussian.mean[i]).derivative,
                        widest / mode.scales[i]);
    covariance(i, i) = mode.scales[i] * mode.scales[i] * (1 + 1e-9);
  }
  gaussian.root = (scale.asDiagonal() * covariance * scale.asDiagonal()).llt().matrixL();
  return gaussian;
}

/// A mixture with a component at each mode. The weights are equal until adapt_proposal() adapts
/// them.
Proposal proposal_for(const Target& target, std::span<const Mode> modes) {
  const double share = 1 / static_cast<double>(modes.size());
  Proposal proposal{{Vector::Zero(target.size()), {}}, {}, Numbers(modes.size(), share)};
  for (const Mode& mode : modes)
    proposal.whole.mean += share * proposal.parts.emplace_back(gaussian_at(target, mode)).mean;
  Matrix covariance = Matrix::Zero(target.size(), target.size());
  for (const Gaussian& gaussian : proposal.parts) {
    const Vector offset = gaussian.mean - proposal.whole.mean;
    covariance += share * (gaussian.root * gaussian.root.transpose() + offset * offset.transpose());
  }
  proposal.whole.root = covariance.llt().matrixL();
  return proposal;
}

/// Extends the chains to `length` points, and returns that many from each, with diagnostics.
Sample sample_of(const Target& target, Chains& chains, std::size_t length, Sampler sampler) {
  chains.extend_to(length);
  Sample found{Matrix(length * chain_count, target.size()),
               {},
               sampler,
               chains.divergences,
               chains.saturated,
               chains.failed_runs};
  for (Index i = 0; i < target.size(); ++i) {
    for (std::size_t k = 0; k < length * chain_count; ++k)
      found.draws(static_cast<Index>(k), i) =
          target.priors[i].from_unconstrained(chains.points[k / length][k % length][i]).value;
    found.mixing.push_back(
        mixing_of({found.draws.col(i).data(), length * chain_count}, chain_count));
  }
  return found;
}

/// Lengthens the chains by half, repeatedly, until they have mixed or `gives_up` returns true.
Sample until_mixed(const Target& target, Chains& chains, Sample found,
                   const std::function<bool(const Sample&)>& gives_up) {
  const std::size_t most = (target.is_cheap ? most_draws_if_cheap : most_draws) / chain_count;
  for (std::size_t length = found.draws.rows() / chain_count;
       length < most && !std::ranges::all_of(found.mixing, &Mixing::is_sound) &&
       !gives_up(found);) {
    length = std::min((length * 3 / 2 + 49) / 50 * 50, most);
    found = sample_of(target, chains, length, found.sampler);
  }
  return found;
}

/// Whether the independence sampler has stuck. That happens where the proposal density is too low,
/// and such a region would be sampled too rarely.
bool has_stuck(const Sample& found) {
  const auto draws = static_cast<double>(found.draws.rows());
  return draws >= 100 && std::ranges::any_of(found.mixing, [&](const Mixing& mixing) {
           return mixing.effective_size < 0.15 * draws || (mixing.r_hat > 1.05 && draws >= 400);
         });
}

/// A noisy likelihood allows too few rounds of adaptation to follow a curved ridge. A map of the
/// bounds to infinity would bend the straight ridge of a regression, so those of its unknowns that
/// lie well within their bounds keep their own scale.
Target with_straight_ridges(Target target, std::span<const Mode> modes) {
  for (Index i = 0; i < target.size() && target.is_noisy; ++i) {
    Prior& prior = target.priors[i];
    if (std::ranges::all_of(modes, [&](const Mode& mode) {
          const Vector correlations =
              mode.covariance.row(i).transpose().cwiseQuotient(mode.scales) / mode.scales[i];
          return (correlations.array().abs() > 0.95).count() > 1 &&
                 std::min(mode.values[i] - prior.low, prior.high - mode.values[i]) >
                     2 * mode.scales[i];
        }))
      prior = prior.with_open_coordinate();
  }
  return target;
}

}  // namespace

double unconstrained_log_density(const Target& target, const Vector& point, Vector* derivatives) {
  std::vector<Prior::Mapped> mapped;
  Vector values(point.size());
  double sum = 0;
  for (Index i = 0; i < point.size(); ++i) {
    mapped.push_back(target.priors[i].from_unconstrained(point[i]));
    values[i] = mapped[i].value;
    if (target.priors[i].excludes(values[i])) return -HUGE_VAL;
    sum += target.priors[i].log_density(values[i]) + std::log(mapped[i].derivative);
  }
  if (!(sum > -1e4 * static_cast<double>(point.size())) || !values.allFinite()) return -HUGE_VAL;
  sum += target.log_likelihood(values, derivatives);
  for (Index i = 0; i < point.size() && derivatives != nullptr; ++i)
    (*derivatives)[i] =
        ((*derivatives)[i] + target.priors[i].derivative(values[i])) * mapped[i].derivative +
        mapped[i].bend;
  return sum == HUGE_VAL ? -HUGE_VAL : sum;
}

Vector normal_vector(Index size, RandomStream& stream) {
  Vector vector(size);
  for (double& value : vector) value = boost::random::normal_distribution<double>()(stream);
  return vector;
}

void Gaussian::adapt(const std::vector<Vector>& points, const Numbers& weights, double effective) {
  Vector middle = Vector::Zero(mean.size());
  for (std::size_t k = 0; k < points.size(); ++k) middle += weights[k] * points[k];
  const double trust = effective / (effective + static_cast<double>(mean.size()));
  Matrix covariance = (1 - trust) * root * root.transpose();
  for (std::size_t k = 0; k < points.size(); ++k)
    covariance += trust * weights[k] * (points[k] - middle) * (points[k] - middle).transpose();
  mean += trust * (middle - mean);
  root = covariance.llt().matrixL();
}

Sample sample(const Target& given, std::span<const Mode> modes, std::optional<std::size_t> draws,
              std::uint64_t seed, Sampler sampler, tasks::TaskRunner& runner) {
  const Target target = with_straight_ridges(given, modes);
  Proposal proposal = proposal_for(target, sampler == Sampler::nuts ? modes.first(1) : modes);
  std::vector<Vector> starts(chain_count, proposal.parts.front().mean);
  const bool tries_gaussian = target.size() <= most_for_a_gaussian;
  if (!tries_gaussian && sampler == Sampler::independence)
    throw InputError(
        "--sampler: independent proposals cannot cover more than 30 unknowns. Use nuts.");
  if (!tries_gaussian && sampler == Sampler::automatic && modes.size() > 1)
    throw InputError(
        "the posterior has several peaks, and with over 30 unknowns no sampler can cover them all. "
        "Choose one with the priors, or with --sampler nuts for the highest.");
  if (target.is_noisy && (!tries_gaussian || sampler == Sampler::nuts))
    throw InputError(
        "a likelihood from particles has no gradient, so it needs the independence sampler and at "
        "most 30 unknowns. Use those.");
  if (sampler == Sampler::automatic && tries_gaussian && !target.suits_nuts)
    sampler = Sampler::independence;
  const Adaptation effort =
      target.is_cheap ? Adaptation{1000, 16, 0.45} : Adaptation{200, 10, 0.45};
  const double efficiency =
      tries_gaussian ? adapt_proposal(target, effort, proposal, starts, seed, runner) : 0;
  const std::size_t length =
      draws.value_or(std::max(first_draws, target.least_draws)) / chain_count;
  const auto drawn = [&](const std::unique_ptr<Chains>& chains, Sampler kind,
                         const std::function<bool(const Sample&)>& gives_up) {
    const Sample first = sample_of(target, *chains, length, kind);
    return draws ? first : until_mixed(target, *chains, first, gives_up);
  };
  if (sampler == Sampler::independence ||
      (sampler == Sampler::automatic && (efficiency >= least_efficiency || modes.size() > 1))) {
    const double useful_proposals = target.is_cheap   ? 2
                                    : target.is_noisy ? 0.6
                                                      : 1;  // for each draw
    const auto thinning =
        static_cast<std::size_t>(std::ceil(useful_proposals / std::max(efficiency, 0.05)));
    const auto gives_way = [&](const Sample& found) {
      return sampler == Sampler::automatic && modes.size() == 1 && has_stuck(found);
    };
    Sample found = drawn(independence_chains(target, proposal, starts, thinning, seed, runner),
                         Sampler::independence, gives_way);
    if (!gives_way(found)) return found;
  }
  const auto has_diverged = [](const Sample& found) { return found.divergences > 0; };
  Sample found = drawn(nuts_chains(target, proposal.whole, starts, usual_acceptance, seed, runner),
                       Sampler::nuts, has_diverged);
  if (draws || !has_diverged(found)) return found;
  return drawn(nuts_chains(target, proposal.whole, starts, careful_acceptance, seed, runner),
               Sampler::nuts, [](const Sample& /*found*/) { return false; });
}

std::vector<Vector> sample_near(const Target& target, const Matrix& draws, std::size_t count,
                                std::uint64_t seed, tasks::TaskRunner& runner) {
  if (target.size() > most_for_a_gaussian) return {};
  const Matrix points = Matrix::NullaryExpr(draws.rows(), draws.cols(), [&](Index row, Index k) {
    return std::clamp(target.priors[k].to_unconstrained(draws(row, k)), -1e30, 1e30);
  });
  const Matrix centred = points.rowwise() - points.colwise().mean();
  const Eigen::LLT<Matrix> root(1.5 * centred.transpose() * centred /
                                static_cast<double>(draws.rows()));
  if (root.info() != Eigen::Success) return {};
  const Gaussian first{points.colwise().mean().transpose(), root.matrixL()};
  Proposal proposal{first, {first}, {1}};
  std::vector<Vector> found(count, first.mean);
  const Adaptation effort{target.is_cheap ? 400U : 120U, 5, 0.2};
  if (adapt_proposal(target, effort, proposal, found, seed, runner) < least_efficiency) return {};
  for (Vector& point : found) {
    for (Index k = 0; k < point.size(); ++k)
      point[k] = target.priors[k].from_unconstrained(point[k]).value;
  }
  return found;
}

}  // namespace skerry::numerics
