#include "accuracy/extrapolation.h"

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace skerry::accuracy {
namespace {

/// The extrapolated part of an error is taken to be uncertain by this share of itself.
constexpr double uncertain_share = 0.4;
/// So is a part that finer runs have measured, since the cells' and steps' parts are not
/// independent.
constexpr double uncertain_measured_share = 0.2;
/// Splitting beside a fierce cull converges at the order 1/2.
constexpr double lowest_cell_order = 1;
constexpr double lowest_step_order = 0.5;

/// Fits value = limit + constant x scale^order to the finest two or three of some values.
class PowerLaw {
 public:
  /// `values` are by scale. `size` is that of the figure, and `order` the one to assume.
  PowerLaw(std::map<double, double> values, double size, double order, double lowest_order)
      : values_(std::move(values)) {
    if (values_.size() < 2) return;
    auto next = values_.begin();
    const auto [s0, v0] = *next++;
    const auto [s1, v1] = *next++;
    // Runs that differ widely are far from their limit, and there they converge slowly.
    const double far =
        std::clamp(std::log(std::abs(v1 - v0) / size / 0.03 + 1e-300) / std::log(10.0), 0.0, 1.0);
    order_ = std::lerp(order, std::min(order, 0.8), far);
    double least_rest = 0;
    if (next != values_.end()) {
      const auto [s2, v2] = *next;
      const auto ratio_at = [a = s1 / s0, b = s2 / s0](double p) {
        return (std::pow(b, p) - std::pow(a, p)) / (std::pow(a, p) - 1);
      };
      const double ratio = (v2 - v1) / (v1 - v0);
      const double highest = order + 2.2;
      if (ratio > 0) {
        const double measured =
            ratio <= ratio_at(lowest_order) ? lowest_order
            : ratio >= ratio_at(highest)
                ? highest
                : boost::math::tools::bisect([&](double p) { return ratio_at(p) - ratio; },
                                             lowest_order, highest,
                                             boost::math::tools::eps_tolerance<double>(12))
                      .first;
        // An order above the expected one may not last, so only half of the excess is believed.
        order_ = std::min(measured, (measured + order + 0.2) / 2);
      }
      // The finest two values may agree by accident. The coarser two then bound the error.
      least_rest = std::abs(v2 - v1) / (std::pow(s2 / s0, highest) - std::pow(s1 / s0, highest));
    }
    rest_ = (v1 - v0) / (std::pow(s1 / s0, order_) - 1);
    uncertainty_ = std::max(uncertain_share * std::abs(rest_), 2 * least_rest - std::abs(rest_));
  }

  /// The value at this scale, minus the limit.
  [[nodiscard]] double error_at(double scale) const {
    if (values_.size() < 2) return 0;
    const auto [finest, value] = *values_.begin();
    const auto above = values_.lower_bound(scale * (1 - 1e-9));
    if (above == values_.begin()) return rest_ * std::pow(scale / finest, order_);
    // Between two runs, or beyond the coarsest, the values are interpolated in scale^order.
    const auto high = above == values_.end() ? std::prev(above) : above;
    const auto low = std::prev(high);
    const auto power = [&](double x) { return std::pow(x / values_.begin()->first, order_); };
    return std::lerp(
               low->second, high->second,
               (power(scale) - power(low->first)) / (power(high->first) - power(low->first))) -
           value + rest_;
  }

  [[nodiscard]] double uncertainty_at(double scale) const {
    if (values_.size() < 2) return 0;
    const double shrinkage = std::min(scale / values_.begin()->first, 1.0);
    return std::max(uncertainty_ * std::pow(shrinkage, order_ / 2),
                    uncertain_measured_share * std::abs(error_at(scale)));
  }

  /// How far the finest value is from the one that the coarser ones predict at second order.
  [[nodiscard]] double misfit() const {
    if (values_.size() < 2) return 0;
    auto next = values_.begin();
    const auto [s0, v0] = *next++;
    const auto [s1, v1] = *next++;
    if (next == values_.end()) return std::abs(v1 - v0);
    const auto [s2, v2] = *next;
    return std::abs(std::lerp(v1, v2, (s0 * s0 - s1 * s1) / (s2 * s2 - s1 * s1)) - v0);
  }

 private:
  std::map<double, double> values_;
  double order_ = 0;
  double rest_ = 0;  ///< the error of the finest value
  double uncertainty_ = 0;
};

/// The change in a figure from a finer mesh to a coarser one, given its values on each by step. It
/// comes from the two runs whose steps are most alike, less what their steps account for.
double change_with_cells(const std::map<double, double>& finer,
                         const std::map<double, double>& coarser, const PowerLaw& of_step) {
  double least_gap = HUGE_VAL;
  double change = 0;
  for (const auto& [own_step, own] : finer) {
    for (const auto& [other_step, other] : coarser) {
      const double gap = std::abs(std::log(other_step / own_step));
      if (gap > least_gap - 1e-9) continue;
      least_gap = gap;
      change = other - own - (of_step.error_at(other_step) - of_step.error_at(own_step));
    }
  }
  return change;
}

}  // namespace

Errors errors_of(std::span<const Trial> trials, std::size_t own, double step_order) {
  std::map<std::string, std::map<double, std::map<double, double>>>
      values;  // by figure, cell and step
  for (const Trial& trial : trials) {
    for (const Figure& figure : trial.figures)
      values[figure.key()][trial.cell][trial.step] = figure.value;
  }
  const auto [cell, step] = std::pair(trials[own].cell, trials[own].step);
  Errors errors;
  for (const Figure& figure : trials[own].figures) {
    const auto& by_cell = values[figure.key()];
    const auto with_steps =
        std::ranges::find_if(by_cell, [](const auto& entry) { return entry.second.size() > 1; });
    const PowerLaw of_step(
        with_steps != by_cell.end() ? with_steps->second : std::map<double, double>(), figure.size,
        step_order, lowest_step_order);
    std::map<double, double> without_step = {{by_cell.begin()->first, 0}};
    for (auto finer = by_cell.begin(), coarser = std::next(finer); coarser != by_cell.end();
         ++finer, ++coarser)
      without_step[coarser->first] =
          without_step[finer->first] + change_with_cells(finer->second, coarser->second, of_step);
    const PowerLaw of_cell(std::move(without_step), figure.size, usual_order, lowest_cell_order);
    const bool is_erratic = trials[own].is_irregular && cell == by_cell.begin()->first;
    const double cell_doubt = of_cell.uncertainty_at(cell) + (is_erratic ? of_cell.misfit() : 0);
    const double step_doubt = of_step.uncertainty_at(step);
    // The two parts may cancel, but their uncertainties do not.
    const double error =
        std::abs(of_cell.error_at(cell) + of_step.error_at(step)) + cell_doubt + step_doubt;
    errors.push_back({figure, std::max(error, 1e-12 * std::abs(figure.value)),
                      std::abs(of_cell.error_at(cell)) + cell_doubt,
                      std::abs(of_step.error_at(step)) + step_doubt});
  }
  return errors;
}

FigureError largest(const Errors& errors, double FigureError::*part) {
  FigureError worst;
  // Of a zone and the whole land with the same error, the later one is named.
  for (const FigureError& one : errors) {
    if (one.relative(one.*part) >= (1 - 1e-9) * worst.relative(worst.*part)) worst = one;
  }
  return worst;
}

}  // namespace skerry::accuracy
