// The no-U-turn sampler of Hoffman and Gelman (2014), with multinomial sampling of a trajectory's
// points as in Betancourt (2017). The Gaussian's covariance is the inverse mass matrix.
#include "numerics/chains.h"

#include "numerics/packing.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::numerics {
namespace {

constexpr int most_depth = 10;
constexpr double divergent_energy = 1000;

class NutsKernel {
 public:
  NutsKernel(const Target& target, const Gaussian& gaussian, const Vector& start,
             RandomStream stream)
      : target_(target), gaussian_(gaussian), stream_(stream), here_{start, {}, {}, 0} {
    evaluate(here_);
  }

  /// Makes one transition, and returns the mean acceptance probability along its trajectory.
  double move(double step) {
    here_.momentum = normal_vector(here_.point.size(), stream_);
    first_energy_ = energy(here_);
    acceptance_ = leaps_ = 0;
    Path path{{here_, here_}, here_, here_.momentum, 0, true};
    for (int depth = 0; depth < most_depth && path.goes_on; ++depth) {
      const std::size_t side = stream_.uniform() < 0.5 ? 0 : 1;
      const Path more = grow(path.ends[side], side == 0 ? -step : step, depth);
      path.goes_on = more.goes_on;
      if (more.goes_on) join(path, more, side, more.log_weight - path.log_weight);
    }
    saturated += path.goes_on ? 1 : 0;
    here_ = path.chosen;
    return acceptance_ / leaps_;
  }

  [[nodiscard]] const Vector& point() const { return here_.point; }
  double divergences = 0;
  double saturated = 0;

 private:
  /// A point in phase space. Momentum and force are in coordinates whitened by the Gaussian.
  struct Phase {
    Vector point;
    Vector momentum;
    Vector force;
    double log_density;
  };
  struct Path {
    std::array<Phase, 2> ends;  ///< the earlier first
    Phase chosen;
    Vector momenta;  ///< the sum of the momenta along the path
    double log_weight;
    bool goes_on;
  };

  static double energy(const Phase& phase) {
    return phase.momentum.squaredNorm() / 2 - phase.log_density;
  }

  void evaluate(Phase& phase) const {
    Vector derivatives = Vector::Zero(phase.point.size());
    phase.log_density = unconstrained_log_density(target_, phase.point, &derivatives);
    phase.force = gaussian_.root.transpose() * derivatives;
  }

  void join(Path& path, const Path& more, std::size_t side, double log_chance) {
    if (log_chance > -stream_.exponential()) path.chosen = more.chosen;
    path.log_weight = log_sum(path.log_weight, more.log_weight);
    const auto goes_on = [](const Phase& first, const Phase& last, const Vector& momenta) {
      return momenta.dot(first.momentum) > 0 && momenta.dot(last.momentum) > 0;
    };
    const std::size_t back = 1 - side;
    // A U-turn may also span the join, so also test each of the two paths extended by the nearest
    // point of the other.
    path.goes_on =
        more.goes_on && goes_on(path.ends[back], more.ends[side], path.momenta + more.momenta) &&
        goes_on(path.ends[back], more.ends[back], path.momenta + more.ends[back].momentum) &&
        goes_on(path.ends[side], more.ends[side], more.momenta + path.ends[side].momentum);
    path.ends[side] = more.ends[side];
    path.momenta += more.momenta;
  }

  Path grow(Phase from, double step, int depth) {
    if (depth > 0) {
      const std::size_t side = step > 0 ? 1 : 0;
      Path path = grow(std::move(from), step, depth - 1);
      if (!path.goes_on) return path;
      const Path more = grow(path.ends[side], step, depth - 1);
      join(path, more, side, more.log_weight - log_sum(path.log_weight, more.log_weight));
      return path;
    }
    from.momentum += step / 2 * from.force;
    from.point += step * (gaussian_.root * from.momentum);
    evaluate(from);
    from.momentum += step / 2 * from.force;
    const double error = energy(from) - first_energy_;
    const bool is_sound = error < divergent_energy && from.force.allFinite();
    divergences += is_sound ? 0 : 1;
    acceptance_ += is_sound ? std::min(1.0, std::exp(-error)) : 0;
    ++leaps_;
    return {{from, from}, from, from.momentum, is_sound ? -error : -HUGE_VAL, is_sound};
  }

  const Target& target_;
  const Gaussian& gaussian_;
  RandomStream stream_;
  Phase here_;
  double first_energy_ = 0;
  double acceptance_ = 0;
  double leaps_ = 0;
};

class NutsChains : public Chains {
 public:
  /// Runs the warm-up in several windows. After each window but the last, the mass matrix is
  /// updated from the pooled points of all the chains.
  NutsChains(const Target& target, Gaussian gaussian, std::vector<Vector> starts, double acceptance,
             std::uint64_t seed, tasks::TaskRunner& runner)
      : target_(target),
        gaussian_(std::move(gaussian)),
        places_(std::move(starts)),
        acceptance_(acceptance),
        seed_(seed),
        runner_(runner),
        block_(target.is_cheap ? 20 : 5),
        log_steps_(places_.size(),
                   std::log(0.5) - std::log(static_cast<double>(target.size())) / 4) {
    constexpr std::array<std::size_t, 4> windows = {3, 5, 10, 5};
    runner_.begin("warming up along gradients", std::to_string(acceptance),
                  places_.size() * std::reduce(windows.begin(), windows.end()));
    for (std::size_t window = 0; window < windows.size(); ++window) {
      points.assign(places_.size(), {});
      for (std::size_t b = 0; b < windows[window]; ++b) move_all(b);
      std::vector<Vector> pooled;
      for (const std::vector<Vector>& own : points)
        pooled.insert(pooled.end(), own.begin(), own.end());
      const auto count = static_cast<double>(pooled.size());
      if (window + 1 < windows.size())
        gaussian_.adapt(pooled, Numbers(pooled.size(), 1 / count), count / 3);
    }
    points.assign(places_.size(), {});
    divergences = saturated = 0;
  }

  void extend_to(std::size_t length) override {
    const std::size_t done = std::min(points.front().size(), length);
    runner_.begin("drawing along gradients",
                  std::to_string(acceptance_) + " " + std::to_string(done),
                  places_.size() * ((length - done + block_ - 1) / block_));
    while (points.front().size() < length) move_all({});
  }

 private:
  /// Advances every chain by one block of transitions, as one task for each chain. During the
  /// warm-up, `adapting` is the block's index within its window.
  void move_all(std::optional<std::size_t> adapting) {
    ++turn_;
    const std::vector<Numbers> results = runner_.map(places_.size(), [&](std::size_t c) {
      NutsKernel walker(target_, gaussian_, places_[c], {{seed_, c}, RandomUse::sampling, turn_});
      Numbers numbers;
      double log_step = log_steps_[c];
      for (std::size_t k = 0; k < block_; ++k) {
        const double acceptance = walker.move(std::exp(log_step));
        // Near 1, the acceptance rate responds little to the step, hence the divisor 1 - target.
        if (adapting)
          log_step += 0.45 * std::max((acceptance - acceptance_) / (1 - acceptance_), -6.0) /
                      std::pow(static_cast<double>(*adapting * block_ + k + 3), 0.75);
        numbers.insert(numbers.end(), walker.point().begin(), walker.point().end());
      }
      numbers.insert(numbers.end(), {walker.divergences, walker.saturated, log_step});
      return numbers;
    });
    const Eigen::Index size = target_.size();
    for (std::size_t c = 0; c < places_.size(); ++c) {
      for (std::size_t k = 0; k < block_; ++k)
        points[c].push_back(vector_in(results[c], size, k * size));
      places_[c] = points[c].back();
      divergences += static_cast<std::size_t>(results[c][block_ * size]);
      saturated += static_cast<std::size_t>(results[c][block_ * size + 1]);
      log_steps_[c] = results[c].back();
    }
  }

  const Target& target_;
  Gaussian gaussian_;
  std::vector<Vector> places_;  ///< [chain] the current point
  double acceptance_;
  std::uint64_t seed_;
  tasks::TaskRunner& runner_;
  std::size_t block_;
  Numbers log_steps_;  ///< [chain]
  double turn_ = 0;
};

}  // namespace

std::unique_ptr<Chains> nuts_chains(const Target& target, Gaussian gaussian,
                                    std::vector<Vector> starts, double acceptance,
                                    std::uint64_t seed, tasks::TaskRunner& runner) {
  return std::make_unique<NutsChains>(target, std::move(gaussian), std::move(starts), acceptance,
                                      seed, runner);
}

}  // namespace skerry::numerics
