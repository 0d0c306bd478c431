#include "solver/jumps/lattice.h"

#include "solver/jumps/blur.h"
#include "support/threads.h"

#include <numeric>

namespace skerry::solver {

namespace {

/// The kernel ends at this many standard deviations on each axis. Four jumps in 10^8 are longer.
constexpr double longest_jump = 5.5;

}  // namespace

Taps::Taps(double its_weight, double variance)
    : weight(its_weight),
      values(static_cast<std::size_t>(std::ceil(longest_jump * std::sqrt(variance))) + 1) {
  // Sampling a narrow Gaussian loses variance, so its width is iterated until the variance matches.
  double tried = variance;
  for (int round = 0; round < 20; ++round) {
    double sum = -1;
    double second = 0;
    for (int k = 0; k <= reach(); ++k) {
      values[k] = std::exp(-k * k / (2 * tried));
      sum += 2 * values[k];
      second += 2 * values[k] * k * k;
    }
    for (double& value : values) value /= sum;
    tried *= std::sqrt(variance * sum / second);
  }
}

Lattice::Cover Lattice::cover(Point p) const {
  Cover found{{0, 0}, {{{1, 0, 0}, {1, 0, 0}}}};
  for (int axis = 0; axis < dimension; ++axis) {
    const double place = (axis == 0 ? p.x - origin_.x : p.y - origin_.y) / spacing;
    const double f = place - std::floor(place);
    found.first[axis] = static_cast<int>(std::floor(place)) - 1;
    found.values[axis] = {(1 - f) * (1 - f) / 2, 0.5 + f * (1 - f), f * f / 2};
  }
  return found;
}

std::array<Station, 2> Lattice::meeting(const Box& box) const {
  const Station last = cover(box.high).first;
  return {cover(box.low).first, {last[0] + 2, last[1] + across(2)}};
}

Point Lattice::centre(Station station) const {
  return origin_ + spacing * Point{station[0] + 0.5, dimension == 1 ? 0 : station[1] + 0.5};
}

Station Lattice::corner_of(Station station) const {
  const auto down = [](int k) { return k - (k % width + width) % width; };
  return {down(station[0]), down(station[1])};
}

int Lattice::add(Station station) {
  const Station corner = corner_of(station);
  if (last_added_ < 0 || corners_[last_added_] != corner) {
    const auto [entry, is_new] = tiles_.try_emplace(corner, corners_.size());
    if (is_new) corners_.push_back(corner);
    last_added_ = entry->second;
  }
  return (last_added_ * height() + station[1] - corner[1]) * width + station[0] - corner[0];
}

int Lattice::find(Station station) const {
  const Station corner = corner_of(station);
  const auto tile = tiles_.find(corner);
  return tile == tiles_.end()
             ? -1
             : (tile->second * height() + station[1] - corner[1]) * width + station[0] - corner[0];
}

Station Lattice::station(int index) const {
  const Station corner = corners_[index / width / height()];
  return {corner[0] + index % width, corner[1] + index / width % height()};
}

bool Lattice::fill_window(Station corner, int margin, const double* values, double outside,
                          double* window) const {
  const Station low = {corner[0] - margin, corner[1] - across(margin)};
  const Station high = {corner[0] + width + margin, corner[1] + height() + across(margin)};
  const std::ptrdiff_t columns = high[0] - low[0];
  bool has_any = outside != 0;
  for (int y = corner_of(low)[1]; y < high[1]; y += height()) {
    for (int x = corner_of(low)[0]; x < high[0]; x += width) {
      const int tile = find({x, y});
      const int first = std::max(x, low[0]);
      const int count = std::min(x + width, high[0]) - first;
      for (int row = std::max(y, low[1]); row < std::min(y + height(), high[1]); ++row) {
        double* const to = window + (row - low[1]) * columns + first - low[0];
        if (tile < 0) {
          std::fill_n(to, count, outside);
          continue;
        }
        std::copy_n(&values[tile + (row - y) * width + first - x], count, to);
        has_any = has_any || std::any_of(to, to + count, [](double value) { return value != 0; });
      }
    }
  }
  return has_any;
}

void Lattice::convolve(std::span<const Taps> gaussians, const double* values, double outside,
                       double* result) const {
  static_assert(width == kernels::blur_width);
  std::fill_n(result, size(), 0);
  if (gaussians.empty()) return;
  const int margin = gaussians.back().reach();
  const std::ptrdiff_t columns = width + 2 * margin;
  const std::ptrdiff_t rows = height() + 2 * across(margin);
  for_ranges(corners_.size(), 8, [&](std::size_t begin, std::size_t end) {
    std::vector<double> window(rows * columns);
    std::vector<double> along(rows * width);
    for (std::size_t tile = begin; tile < end; ++tile) {
      if (!fill_window(corners_[tile], margin, values, outside, window.data())) continue;
      for (const Taps& gaussian : gaussians) {
        const std::ptrdiff_t reach = across(gaussian.reach());
        const double one = 1;
        std::ranges::fill(along, 0);
        kernels::blur({gaussian.values, 1, 1}, &window[(across(margin) - reach) * columns + margin],
                      columns, height() + 2 * reach, along.data());
        kernels::blur({reach > 0 ? gaussian.values : std::span(&one, 1), width, gaussian.weight},
                      &along[reach * width], width, height(), result + tile * width * height());
      }
    }
  });
}

}  // namespace skerry::solver
