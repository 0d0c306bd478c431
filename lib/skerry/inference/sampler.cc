#include <skerry/inference/chains.h>

#include <Eigen/Cholesky>
#include <boost/random/normal_distribution.hpp>

namespace skerry::inference {
namespace {

using Eigen::Index;

/// No bell covers a posterior in more dimensions, or with a smaller share of useful proposals.
constexpr Index most_for_a_bell = 30;
constexpr double least_efficiency = 0.08;

Bell bell_at(const Target& target, const Mode& mode) {
  const Index size = target.size();
  Bell bell{Vector(size), {}};
  Vector scale(size);
  Matrix covariance = mode.covariance;
  for (Index i = 0; i < size; ++i) {
    const Prior& prior = target.priors[i];
    const double margin = 0.7 * std::min(mode.reach[i], prior.width());
    const double value =
        prior.is_logarithmic() && prior.low == 0 && std::isinf(prior.high)
            ? mode.values[i]
            : std::min(std::max(mode.values[i], prior.low + margin), prior.high - margin);
    bell.mean[i] = prior.to_open(value);
    const double widest =
        (prior.to_open(prior.quantile(0.84)) - prior.to_open(prior.quantile(0.16))) / 2;
    scale[i] = std::min(1 / prior.from_open(bell.mean[i]).slope, widest / mode.reach[i]);
    covariance(i, i) = mode.reach[i] * mode.reach[i] * (1 + 1e-9);
  }
  bell.root = (scale.asDiagonal() * covariance * scale.asDiagonal()).llt().matrixL();
  return bell;
}

Sample sample_of(const Target& target, const Chains& chains, Sampler sampler) {
  Sample found{Matrix(chains.points.size(), target.size()), {}, sampler, chains.divergences};
  for (Index i = 0; i < target.size(); ++i) {
    for (Index k = 0; k < found.draws.rows(); ++k)
      found.draws(k, i) = target.priors[i].from_open(chains.points[k][i]).value;
    found.mixing.push_back(
        mixing_of({found.draws.col(i).data(), chains.points.size()}, chain_count));
  }
  return found;
}

}  // namespace

double open_log_density(const Target& target, const Vector& point, Vector* slopes) {
  std::vector<Prior::Mapped> mapped;
  Vector values(point.size());
  double sum = 0;
  for (Index i = 0; i < point.size(); ++i) {
    mapped.push_back(target.priors[i].from_open(point[i]));
    values[i] = mapped[i].value;
    sum += target.priors[i].log_density(values[i]) + std::log(mapped[i].slope);
  }
  if (!(sum > -1e4 * static_cast<double>(point.size())) || !values.allFinite()) return -HUGE_VAL;
  sum += target.log_likelihood(values, slopes);
  for (Index i = 0; i < point.size() && slopes != nullptr; ++i)
    (*slopes)[i] =
        ((*slopes)[i] + target.priors[i].slope(values[i])) * mapped[i].slope + mapped[i].bend;
  return std::isfinite(sum) ? sum : -HUGE_VAL;
}

Vector normal_vector(Index size, chance::Stream& stream) {
  Vector vector(size);
  for (double& value : vector) value = boost::random::normal_distribution<double>()(stream);
  return vector;
}

void Bell::adapt(const std::vector<Vector>& points, const Numbers& weights, double effective) {
  Vector middle = Vector::Zero(mean.size());
  for (std::size_t k = 0; k < points.size(); ++k) middle += weights[k] * points[k];
  const double trust = effective / (effective + static_cast<double>(mean.size()));
  Matrix covariance = (1 - trust) * root * root.transpose();
  for (std::size_t k = 0; k < points.size(); ++k)
    covariance += trust * weights[k] * (points[k] - middle) * (points[k] - middle).transpose();
  mean += trust * (middle - mean);
  root = covariance.llt().matrixL();
}

Sample sample(const Target& target, const Mode& mode, std::size_t draws, std::uint64_t seed,
              Sampler sampler, Crew& crew) {
  const Bell bell = bell_at(target, mode);
  Proposal proposal{bell, {bell}, {1}};
  std::vector<Vector> starts(chain_count, bell.mean);
  const bool tries_bell = target.size() <= most_for_a_bell;
  if (!tries_bell && sampler == Sampler::independence)
    throw InputError(
        "--sampler: independent proposals cannot cover more than 30 unknowns. Use nuts.");
  const double efficiency = tries_bell ? shape(target, proposal, starts, seed, crew) : 0;
  const std::size_t length = draws / chain_count;
  if (sampler == Sampler::independence ||
      (sampler == Sampler::automatic && efficiency >= least_efficiency)) {
    const auto thinning =
        static_cast<std::size_t>(std::ceil((target.is_cheap ? 2 : 1) / std::max(efficiency, 0.05)));
    Sample found = sample_of(
        target, independence_chains(target, proposal, starts, length, thinning, seed, crew),
        Sampler::independence);
    // A chain sticks where the bell is too thin, and that part would be drawn too seldom.
    const auto has_stuck = [&](const Mixing& mixing) {
      return mixing.effective_size < 0.15 * static_cast<double>(draws) ||
             (mixing.r_hat > 1.05 && draws >= 400);
    };
    if (sampler == Sampler::independence || draws < 100 ||
        std::ranges::none_of(found.mixing, has_stuck))
      return found;
  }
  return sample_of(target, nuts_chains(target, proposal.whole, starts, length, seed, crew),
                   Sampler::nuts);
}

}  // namespace skerry::inference
