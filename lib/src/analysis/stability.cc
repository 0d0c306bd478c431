#include "analysis/stability.h"

#include "analysis/perron.h"

#include <Eigen/Eigenvalues>
#include <boost/math/tools/minima.hpp>

namespace skerry::analysis {
namespace {

constexpr int brent_bits = 40;

std::string type_of(const Eigenvalues& values, double noise) {
  const auto count = [&](double sign) {
    return std::ranges::count_if(values, [&](auto value) { return sign * value.real() > noise; });
  };
  const bool turns =
      std::ranges::any_of(values, [&](auto value) { return std::abs(value.imag()) > noise; });
  if (count(1) > 0 && count(-1) > 0) return turns ? "saddle-focus" : "saddle";
  if (count(1) == 0 && count(-1) < std::ssize(values))
    return std::abs(values.front().imag()) > noise ? "centre" : "neutral";
  return std::string(count(1) > 0 ? "unstable " : "stable ") + (turns ? "focus" : "node");
}

/// A front exp(-s (x - c t)) has the speed c = λ(J + s² D) / s, where λ is the rightmost
/// eigenvalue. Compactly supported initial data select the least such c, which for one species is 2
/// sqrt(r d).
double front_speed(const MatrixXd& jacobian, const LocalModel& model, const Indices& lineage,
                   double growth) {
  const double diffusivity = model.diffusivities()(lineage).maxCoeff();
  if (growth <= 0 || diffusivity == 0) return 0;
  const auto speed = [&](double log_steepness) {
    const double s = std::exp(log_steepness);
    const VectorXd spreading = model.spreading(s * s)(lineage);
    return eigenvalues(jacobian + MatrixXd(spreading.asDiagonal())).front().real() / s;
  };
  const double guess = std::log(growth / diffusivity) / 2;
  const double last = std::min(guess + 12, std::log(model.steepest(lineage)));
  return boost::math::tools::brent_find_minima(speed, std::min(guess, last) - 5, last, brent_bits)
      .second;
}

}  // namespace

Eigenvalues eigenvalues(const MatrixXd& matrix) {
  if (matrix.size() == 0) return {};
  const Eigen::VectorXcd found = Eigen::EigenSolver<MatrixXd>(matrix, false).eigenvalues();
  Eigenvalues values(found.begin(), found.end());
  std::ranges::sort(values, std::greater(),
                    [](auto value) { return std::pair(value.real(), value.imag()); });
  return values;
}

Stability stability(const LocalModel& model, const VectorXd& state) {
  if (model.is_singular(state)) return {{}, false, "singular"};
  const MatrixXd jacobian = model.jacobian(state)(model.viable(), model.viable());
  const Eigenvalues values = eigenvalues(jacobian);
  double noise = 0;
  for (const auto value : values) noise = std::max(noise, 1e-9 * std::abs(value));
  return {values, values.empty() || values.front().real() < -noise,
          values.empty() ? "uninhabitable" : type_of(values, noise)};
}

std::vector<Invasion> invasions(const LocalModel& model, const VectorXd& state) {
  std::vector<Invasion> result;
  for (Indices lineage : model.lineages()) {
    // Only part of a lineage may be absent, such as one of two strains that share a host.
    std::erase_if(lineage, [&](int s) { return state[s] > 0; });
    if (lineage.empty()) continue;
    // A tiny density stands in for 0, at which the rates may be singular.
    VectorXd invaded = state;
    invaded(lineage).setConstant(1e-100);
    MatrixXd jacobian = model.jacobian(invaded)(lineage, lineage);
    // If mates must meet, growth depends on the sex ratio, so iterate to the stable ratio.
    for (int round = 0; round < 200 && lineage.size() > 1 && jacobian.allFinite(); ++round) {
      const VectorXd shape = principal_eigenpair(jacobian.sparseView()).second;
      invaded(lineage) = 1e-100 * shape.cwiseMax(1e-9) + invaded(lineage) / 2;
      const MatrixXd next = model.jacobian(invaded)(lineage, lineage);
      if (std::exchange(jacobian, next).isApprox(next, 1e-10)) break;
    }
    const bool viable =
        std::ranges::count(model.viable(), lineage.front()) > 0 && jacobian.allFinite();
    const double growth = viable ? eigenvalues(jacobian).front().real() : -HUGE_VAL;
    // With Gompertz's law or a root of the density, the per-capita growth is unbounded towards 0.
    invaded(lineage) *= 1e50;
    const MatrixXd less_rare = model.jacobian(invaded)(lineage, lineage);
    const bool is_unbounded =
        viable && less_rare.allFinite() &&
        growth > eigenvalues(less_rare).front().real() + 0.1 * std::abs(growth) + 1e-12;
    result.push_back(
        is_unbounded ? Invasion{lineage, HUGE_VAL, HUGE_VAL}
                     : Invasion{lineage, growth, front_speed(jacobian, model, lineage, growth)});
  }
  return result;
}

Dispersion dispersion(const LocalModel& model, const VectorXd& state) {
  if (model.viable().empty() || model.is_singular(state)) return {};
  const MatrixXd jacobian = model.jacobian(state);
  VectorXd diffusivities = model.diffusivities()(model.viable());
  const double most = diffusivities.maxCoeff();
  const double rate = std::abs(
      std::ranges::max(eigenvalues(jacobian), {}, [](auto value) { return std::abs(value); }));
  if (most == 0 || rate == 0) return {};
  const double least = (diffusivities.array() > 0).select(diffusivities, most).minCoeff();

  const auto wave = [&](double log_k) {
    return Wave{std::exp(log_k),
                eigenvalues(model.wave_matrix(state, jacobian, std::exp(log_k))).front()};
  };
  constexpr int samples = 160;
  const double first = std::log(rate / most) / 2 - 5;
  const double spacing = (std::log(rate / least) / 2 + 3 - first) / samples;
  Dispersion result;
  for (int n = 0; n <= samples; ++n) result.waves.push_back(wave(first + n * spacing));
  double lowest = HUGE_VAL;
  for (int n = 1; n < samples; ++n) {
    const auto growth = [&](int m) { return result.waves[m].growth.real(); };
    // Ignore the peaks that round-off makes where the curve is flat.
    lowest = std::min(lowest, growth(n - 1));
    if (growth(n) <= std::max(growth(n - 1), lowest + 1e-9 * rate) || growth(n) < growth(n + 1))
      continue;
    const auto decline = [&](double log_k) { return -wave(log_k).growth.real(); };
    const Wave peak =
        wave(boost::math::tools::brent_find_minima(decline, first + (n - 1) * spacing,
                                                   first + (n + 1) * spacing, brent_bits)
                 .first);
    if (!result.peak || peak.growth.real() > result.peak->growth.real()) result.peak = peak;
  }
  return result;
}

}  // namespace skerry::analysis
