#include "accuracy/front_speed.h"

#include "solver/stepping/stages.h"

#include <Eigen/Eigenvalues>
#include <boost/math/tools/minima.hpp>
#include <unsupported/Eigen/MatrixFunctions>

namespace skerry::accuracy {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

double rightmost(const MatrixXd& matrix) {
  if (matrix.size() == 1) return matrix(0, 0);
  return matrix.allFinite() ? matrix.eigenvalues().real().maxCoeff() : HUGE_VAL;
}

/// Returns the minimum of growth(s) / s, and the s that attains it. The search covers ln(s / guess)
/// from -8 to `above`.
template <class Growth>
std::pair<double, double> slowest(Growth growth, double guess, double above) {
  const auto [log_steepness, speed] = boost::math::tools::brent_find_minima(
      [&](double x) {
        const double rate = growth(std::exp(x));
        return std::isfinite(rate) ? std::log(std::max(rate, 1e-300)) - x : 1e3 + x;
      },
      std::log(guess) - 8, std::log(guess) + above, 10);
  return {std::exp(speed), std::exp(log_steepness)};
}

}  // namespace

double growth_of(const LeadingEdge& edge) { return rightmost(edge.rates); }

SpeedErrors speed_errors(const LeadingEdge& edge, double step, const scenario::Time& time,
                         std::size_t nodes) {
  const MatrixXd& rates = edge.rates;
  const VectorXd& d = edge.diffusivities;
  const double growth = rightmost(rates);
  if (!(growth > 0 && growth < HUGE_VAL && d.maxCoeff() > 0)) return {};
  const auto with_diffusion = [&](double curvature) {
    if (rates.size() == 1) return growth + d[0] * curvature;
    return rightmost(rates + MatrixXd((curvature * d).asDiagonal()));
  };
  const auto [speed, steepness] =
      slowest([&](double s) { return with_diffusion(s * s); }, std::sqrt(growth / d.maxCoeff()), 8);
  // The second derivative multiplies exp(-s x) by s². Lumped linear elements give this factor.
  const auto on_mesh = [h = edge.spacing](double s) {
    return std::pow(2 * std::sinh(s * h / 2) / h, 2);
  };
  const double by_cell =
      slowest([&](double s) { return with_diffusion(on_mesh(s)); }, steepness, 1).first;

  // The reaction's propagator over one step, divided by exp(growth × step) to avoid overflow.
  const bool is_lie = time.scheme == scenario::Scheme::lie;
  const MatrixXd unit = MatrixXd::Identity(d.size(), d.size());
  const MatrixXd reaction = d.size() == 1 ? unit : MatrixXd((step * (rates - growth * unit)).exp());
  const double stepped = is_lie ? -std::log1p(-std::min(growth * step, 0.9)) / step : growth;
  const auto per_step = [&](double s) {
    VectorXd moved(d.size());
    for (Eigen::Index k = 0; k < d.size(); ++k)
      moved[k] = solver::amplification(solver::transport_method(time), nodes,
                                       step * d[k] * edge.exit_rate, step * d[k] * on_mesh(s));
    return stepped +
           std::log(d.size() == 1 ? moved[0] : rightmost(reaction * moved.asDiagonal())) / step;
  };
  return {growth, steepness, by_cell / speed - 1,
          slowest(per_step, steepness, 2).first / speed - 1};
}

}  // namespace skerry::accuracy
