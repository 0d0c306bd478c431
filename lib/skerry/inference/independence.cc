// Metropolis and Hastings's chain with proposals that ignore where it stands (Tierney 1994). They
// come from two of Student's t round one bell, of which the wide one guards the tails.
#include <skerry/inference/chains.h>

#include <skerry/inference/packing.h>

#include <fmt/format.h>
#include <boost/math/special_functions/gamma.hpp>

#include <numeric>
#include <utility>

namespace skerry::inference {
namespace {

struct Component {
  double share;
  int freedom;
  double scale;
};
constexpr std::array<Component, 2> components = {{{0.9, 12, 1}, {0.1, 3, 1.8}}};

Vector propose(const Bell& bell, chance::Stream& stream) {
  const Component& part = components[stream.uniform() < components[0].share ? 0 : 1];
  const double stretch =
      part.scale * std::sqrt(part.freedom / normal_vector(part.freedom, stream).squaredNorm());
  return bell.mean + stretch * (bell.root * normal_vector(bell.mean.size(), stream));
}

/// But for a constant.
double log_proposal(const Bell& bell, const Vector& point) {
  const double square =
      bell.root.triangularView<Eigen::Lower>().solve(point - bell.mean).squaredNorm();
  const auto d = static_cast<double>(point.size());
  std::array<double, 2> logs{};
  for (std::size_t k = 0; k < logs.size(); ++k) {
    const double nu = components[k].freedom;
    const double spread = nu * components[k].scale * components[k].scale;
    logs[k] = std::log(components[k].share) + boost::math::lgamma((nu + d) / 2) -
              boost::math::lgamma(nu / 2) - d / 2 * std::log(spread) -
              (nu + d) / 2 * std::log1p(square / spread);
  }
  return std::max(logs[0], logs[1]) + std::log1p(std::exp(-std::abs(logs[0] - logs[1])));
}

std::size_t batch_of(const Target& target) { return target.is_cheap ? 50 : 2; }

Numbers log_weights(const Target& target, const Bell& bell, const std::vector<Vector>& points,
                    Crew& crew) {
  return losses_at(points, batch_of(target), crew, [&](const Vector& point) {
    return open_log_density(target, point, nullptr) - log_proposal(bell, point);
  });
}

/// The weights to this power, as shares; and their effective number.
std::pair<Numbers, double> tempered(Numbers logs, double power) {
  const double top = std::ranges::max(logs);
  for (double& value : logs) value = std::exp(power * (value - top));
  const double sum = std::accumulate(logs.begin(), logs.end(), 0.0);
  for (double& value : logs) value /= sum;
  const double effective = 1 / std::inner_product(logs.begin(), logs.end(), logs.begin(), 0.0);
  return {std::move(logs), effective};
}

}  // namespace

double fit_bell(const Target& target, Bell& bell, std::vector<Vector>& starts, std::uint64_t seed,
                Crew& crew) {
  const auto size = static_cast<std::size_t>(target.size());
  const std::size_t count = std::max<std::size_t>(8 * size * size, target.is_cheap ? 500 : 150);
  double efficiency = 0;
  for (int round = 0; round < 8; ++round) {
    chance::Stream stream({seed, 0}, chance::Purpose::adapting, round);
    std::vector<Vector> points;
    for (std::size_t k = 0; k < count; ++k) points.push_back(propose(bell, stream));
    crew.begin(fmt::format("shaping the proposals, round {}", round + 1), "",
               target.is_cheap ? 0 : count / batch_of(target));
    const Numbers logs = log_weights(target, bell, points, crew);
    if (std::ranges::max(logs) == -HUGE_VAL) return 0;
    auto [weights, effective] = tempered(logs, 1);
    for (Vector& start : starts) {
      double mark = stream.uniform();
      for (std::size_t k = 0; k < count && mark >= 0; mark -= weights[k++])
        start = weights[k] > 0 ? points[k] : start;
    }
    const double last = std::exchange(efficiency, effective / static_cast<double>(count));
    if (efficiency > 0.6) break;
    // A few heavy points would make the bell collapse onto them.
    for (int softening = 1; softening < 30 && effective < 0.15 * static_cast<double>(count);
         ++softening)
      std::tie(weights, effective) = tempered(logs, std::pow(0.8, softening));
    bell.adapt(points, weights, effective);
    if (round >= 2 && efficiency < 1.2 * last && (efficiency > 0.15 || round >= 4))
      return (efficiency + last) / 2;
  }
  return efficiency;
}

Chains independence_chains(const Target& target, const Bell& bell,
                           const std::vector<Vector>& starts, std::size_t length,
                           std::size_t thinning, std::uint64_t seed, Crew& crew) {
  constexpr std::size_t warm_up = 10;
  constexpr std::size_t at_once = 20'000;
  const std::size_t steps = warm_up + length * thinning;
  crew.begin("drawing", fmt::format("{} {}", length, thinning),
             starts.size() * (steps / batch_of(target)));
  Chains chains;
  for (std::size_t c = 0; c < starts.size(); ++c) {
    chance::Stream stream({seed, c}, chance::Purpose::sampling, 0);
    Vector here = starts[c];
    double weight = 0;
    for (std::size_t first = 0; first <= steps; first += at_once) {
      std::vector<Vector> points;
      for (std::size_t k = first; k < std::min(first + at_once, steps + 1); ++k)
        points.push_back(k == 0 ? here : propose(bell, stream));
      const Numbers logs = log_weights(target, bell, points, crew);
      for (std::size_t k = 0; k < points.size(); ++k) {
        if (first + k == 0 || logs[k] - weight > -stream.exponential())
          std::tie(here, weight) = std::tie(points[k], logs[k]);
        if (first + k > warm_up && (first + k - warm_up) % thinning == 0)
          chains.points.push_back(here);
      }
    }
  }
  return chains;
}

}  // namespace skerry::inference
