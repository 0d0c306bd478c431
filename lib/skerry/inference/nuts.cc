// The no-U-turn sampler of Hoffman and Gelman (2014), which picks among a path's points by their
// weights as in Betancourt (2017). The bell is its metric.
#include <skerry/inference/chains.h>

#include <skerry/inference/packing.h>

#include <fmt/format.h>

namespace skerry::inference {
namespace {

constexpr double wanted_acceptance = 0.85;
constexpr double divergent_energy = 1000;

class Walker {
 public:
  Walker(const Target& target, const Bell& bell, const Vector& start, chance::Stream stream)
      : target_(target), bell_(bell), stream_(stream), here_{start, {}, {}, 0} {
    evaluate(here_);
  }

  /// Returns the mean acceptance along the path.
  double move(double step) {
    here_.momentum = normal_vector(here_.point.size(), stream_);
    first_energy_ = energy(here_);
    acceptance_ = leaps_ = 0;
    Path path{{here_, here_}, here_, here_.momentum, 0, true};
    for (int depth = 0; depth < (target_.is_cheap ? 9 : 6) && path.goes_on; ++depth) {
      const std::size_t side = stream_.uniform() < 0.5 ? 0 : 1;
      const Path more = grow(path.ends[side], side == 0 ? -step : step, depth);
      if (!more.goes_on) break;
      join(path, more, side, more.log_weight - path.log_weight);
    }
    here_ = path.chosen;
    return acceptance_ / leaps_;
  }

  [[nodiscard]] const Vector& point() const { return here_.point; }
  double divergences = 0;

 private:
  /// Momentum and force are in the bell's own coordinates.
  struct Phase {
    Vector point;
    Vector momentum;
    Vector force;
    double log_density;
  };
  struct Path {
    std::array<Phase, 2> ends;  ///< the earlier first
    Phase chosen;
    Vector momenta;  ///< their sum
    double log_weight;
    bool goes_on;
  };

  static double energy(const Phase& phase) {
    return phase.momentum.squaredNorm() / 2 - phase.log_density;
  }

  void evaluate(Phase& phase) const {
    Vector slopes = Vector::Zero(phase.point.size());
    phase.log_density = open_log_density(target_, phase.point, &slopes);
    phase.force = bell_.root.transpose() * slopes;
  }

  void join(Path& path, const Path& more, std::size_t side, double log_chance) {
    if (log_chance > -stream_.exponential()) path.chosen = more.chosen;
    path.log_weight = log_sum(path.log_weight, more.log_weight);
    path.ends[side] = more.ends[side];
    path.momenta += more.momenta;
    path.goes_on = more.goes_on && path.momenta.dot(path.ends[0].momentum) > 0 &&
                   path.momenta.dot(path.ends[1].momentum) > 0;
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
    from.point += step * (bell_.root * from.momentum);
    evaluate(from);
    from.momentum += step / 2 * from.force;
    const double error = energy(from) - first_energy_;
    const bool is_sound = error < divergent_energy;
    divergences += is_sound ? 0 : 1;
    acceptance_ += is_sound ? std::min(1.0, std::exp(-error)) : 0;
    ++leaps_;
    return {{from, from}, from, from.momentum, is_sound ? -error : -HUGE_VAL, is_sound};
  }

  const Target& target_;
  const Bell& bell_;
  chance::Stream stream_;
  Phase here_;
  double first_energy_ = 0;
  double acceptance_ = 0;
  double leaps_ = 0;
};

}  // namespace

Chains nuts_chains(const Target& target, Bell bell, std::vector<Vector> starts, std::size_t length,
                   std::uint64_t seed, Crew& crew) {
  // A task is one block of moves of one chain. The warm-up is in windows, after each of which but
  // the last the chains pool their points for a new metric.
  const std::size_t block = target.is_cheap ? 20 : 5;
  const std::vector<std::size_t> windows = {3, 5, 10, 5};
  const std::size_t blocks = (length + block - 1) / block;
  crew.begin("drawing along gradients", std::to_string(length), starts.size() * (23 + blocks));
  const Eigen::Index size = target.size();
  std::vector<double> log_steps(starts.size(),
                                std::log(0.5) - std::log(static_cast<double>(size)) / 4);
  std::vector<std::vector<Vector>> kept(starts.size());
  Chains chains;
  double turn = 0;
  for (std::size_t window = 0; window <= windows.size(); ++window) {
    const bool is_warming = window < windows.size();
    std::ranges::fill(kept, std::vector<Vector>());
    for (std::size_t b = 0; b < (is_warming ? windows[window] : blocks); ++b) {
      ++turn;
      const auto results = crew.map(starts.size(), [&](std::size_t c) {
        Walker walker(target, bell, starts[c], {{seed, c}, chance::Purpose::sampling, turn});
        Numbers numbers;
        double log_step = log_steps[c];
        for (std::size_t k = 0; k < block; ++k) {
          const double acceptance = walker.move(std::exp(log_step));
          if (is_warming)
            log_step += 3 * (acceptance - wanted_acceptance) /
                        std::pow(static_cast<double>(b * block + k + 3), 0.75);
          numbers.insert(numbers.end(), walker.point().begin(), walker.point().end());
        }
        numbers.insert(numbers.end(), {walker.divergences, log_step});
        return numbers;
      });
      for (std::size_t c = 0; c < starts.size(); ++c) {
        for (std::size_t k = 0; k < block; ++k)
          kept[c].push_back(vector_in(results[c], size, k * size));
        starts[c] = kept[c].back();
        log_steps[c] = results[c].back();
        chains.divergences += is_warming ? 0 : static_cast<std::size_t>(results[c][block * size]);
      }
    }
    chains.points.clear();
    for (std::vector<Vector>& own : kept) {
      if (!is_warming) own.resize(length);
      chains.points.insert(chains.points.end(), own.begin(), own.end());
    }
    const auto count = static_cast<double>(chains.points.size());
    if (window + 1 < windows.size())
      bell.adapt(chains.points, Numbers(chains.points.size(), 1 / count), count / 3);
  }
  return chains;
}

}  // namespace skerry::inference
