#include "analysis/equilibria.h"

#include <Eigen/LU>
#include <boost/random/sobol.hpp>
#include <unsupported/Eigen/NonLinearOptimization>

namespace skerry::analysis {
namespace {

/// The per-capita rates of the present species, as functions of their log-densities.
struct PerCapita {
  const LocalModel& model;
  Indices present;

  [[nodiscard]] VectorXd state(const VectorXd& logs) const {
    VectorXd x = VectorXd::Zero(model.species());
    x(present) = logs.array().exp();
    return x;
  }
  // A negative return value stops Eigen's solver.
  int operator()(const VectorXd& logs, VectorXd& values) const {
    const VectorXd x = state(logs);
    values = model.rates(x)(present).cwiseQuotient(x(present));
    return values.allFinite() ? 0 : -1;
  }
  int df(const VectorXd& logs, MatrixXd& partials) const {
    const VectorXd x = state(logs);
    const VectorXd own = x(present);
    partials =
        own.cwiseInverse().asDiagonal() * model.jacobian(x)(present, present) * own.asDiagonal();
    partials.diagonal() -= model.rates(x)(present).cwiseQuotient(own);
    return partials.allFinite() ? 0 : -1;
  }
};

/// Refines a root by Newton's method, and returns whether that converged. The steps shrink at an
/// interior root, but not when the iterates head for the boundary, where a density is 0.
bool polish(const PerCapita& equations, VectorXd& logs) {
  VectorXd values;
  MatrixXd partials;
  for (int iteration = 0; iteration < 8; ++iteration) {
    if (equations(logs, values) < 0 || equations.df(logs, partials) < 0) return false;
    const VectorXd row_sizes = partials.rowwise().lpNorm<Eigen::Infinity>();
    const VectorXd x = equations.state(logs);
    if (row_sizes.minCoeff() <=
        1e-10 * equations.model.jacobian(x).diagonal().cwiseAbs().maxCoeff())
      return false;
    Eigen::FullPivLU<MatrixXd> factors(row_sizes.cwiseInverse().asDiagonal() * partials);
    if (!factors.setThreshold(1e-10).isInvertible()) return false;
    const VectorXd step = factors.solve(values.cwiseQuotient(row_sizes));
    logs -= step;
    if (step.norm() < 1e-10) return true;
  }
  return false;
}

Indices present_in(const VectorXd& state) {
  Indices present;
  for (int s = 0; s < state.size(); ++s) {
    if (state[s] > 0) present.push_back(s);
  }
  return present;
}

std::vector<Indices> combinations(const Indices& viable) {
  std::vector<Indices> result;
  if (std::ssize(viable) > most_species_searched_fully) {
    result = {{}, viable};
    for (const int s : viable) result.push_back({s});
    return result;
  }
  for (unsigned mask = 0; mask < 1U << viable.size(); ++mask) {
    Indices& present = result.emplace_back();
    for (std::size_t k = 0; k < viable.size(); ++k) {
      if ((mask >> k & 1U) != 0) present.push_back(viable[k]);
    }
  }
  return result;
}

}  // namespace

std::optional<VectorXd> equilibrium_near(const LocalModel& model, const VectorXd& guess) {
  PerCapita equations{model, present_in(guess)};
  VectorXd logs = guess(equations.present).array().log();
  if (!equations.present.empty()) {
    // Powell's trust region scales with the size of the unknowns, so solve for a shift from 0.
    struct Shifted {
      const PerCapita& inner;
      VectorXd origin;
      int operator()(const VectorXd& shift, VectorXd& values) const {
        return inner(origin + shift, values);
      }
      int df(const VectorXd& shift, MatrixXd& partials) const {
        return inner.df(origin + shift, partials);
      }
    } shifted{equations, logs};
    Eigen::HybridNonLinearSolver<Shifted> solver(shifted);
    solver.parameters.factor = 1;
    solver.parameters.maxfev = 200;
    solver.useExternalScaling = true;
    solver.diag = VectorXd::Ones(logs.size());
    VectorXd shift = VectorXd::Zero(logs.size());
    solver.solve(shift);
    logs += shift;
    if (!polish(equations, logs)) return std::nullopt;
  }
  const VectorXd state = equations.state(logs);
  const VectorXd rates = model.rates(state);
  for (int s = 0; s < model.species(); ++s) {
    if (state[s] == 0 && rates[s] != 0) return std::nullopt;  // an absent species must stay at 0
  }
  return state;
}

std::vector<VectorXd> find_equilibria(const LocalModel& model, const std::vector<VectorXd>& hints) {
  std::vector<VectorXd> found;
  const auto try_from = [&](const VectorXd& guess) {
    const auto state = equilibrium_near(model, guess);
    const auto is_same = [&](const VectorXd& other) {
      return ((*state - other).array().abs() <= 1e-7 * other.array()).all();
    };
    if (state && std::ranges::none_of(found, is_same)) found.push_back(*state);
  };
  for (const VectorXd& hint : hints) try_from(hint);

  const double low = std::log(model.scales().first / 30);
  const double high = std::log(model.scales().second * 30);
  for (const Indices& present : combinations(model.viable())) {
    boost::random::sobol sequence(present.size() + 1);
    const auto uniform = [&] { return std::ldexp(static_cast<double>(sequence()), -64); };
    const std::size_t starts =
        present.empty() ? 1 : std::min<std::size_t>(48 * present.size(), 200);
    for (std::size_t start = 0; start < starts; ++start) {
      // Half of the starts give all species about the same density, as a community often has.
      const double common = uniform();
      VectorXd guess = VectorXd::Zero(model.species());
      for (const int s : present)
        guess[s] =
            std::exp(std::lerp(low, high, std::lerp(common, uniform(), start % 2 == 0 ? 1 : 0.2)));
      try_from(guess);
    }
  }
  std::ranges::sort(found, [](const VectorXd& a, const VectorXd& b) {
    return std::tuple(present_in(a).size(), present_in(a), a.sum()) <
           std::tuple(present_in(b).size(), present_in(b), b.sum());
  });
  return found;
}

}  // namespace skerry::analysis
