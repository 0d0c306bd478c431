#include "numerics/minimise.h"

#include <nlopt.h>

#include <memory>

namespace skerry::numerics {
namespace {

/// The state of the search during a call of NLopt. SLSQP starts with the identity as its Hessian,
/// so the loss is divided by `scale` to give a first step of about unit length.
struct Round {
  Round(const Loss& its_loss, const Vector& start) : loss(its_loss), known_at(start) {
    best.point = start;
  }

  static double call(unsigned size, const double* point, double* derivatives, void* data) {
    auto& round = *static_cast<Round*>(data);
    const Vector at = Eigen::Map<const Vector>(point, size);
    Vector found = Vector::Zero(size);
    double value = HUGE_VAL;
    try {
      if (!round.failure && at.allFinite())
        value = round.evaluate(at, derivatives != nullptr ? &found : nullptr);
    } catch (...) {  // an exception must not unwind through NLopt's C code
      round.failure = std::current_exception();
      nlopt_force_stop(round.optimiser);
    }
    if (derivatives != nullptr) Eigen::Map<Vector>(derivatives, size) = found / round.scale;
    return value / round.scale;
  }

  double evaluate(const Vector& at, Vector* derivatives) {
    if (at == known_at && known_derivatives.size() > 0) {
      if (derivatives != nullptr) *derivatives = known_derivatives;
      return known_value;
    }
    ++trials;
    const double value = loss(at, derivatives);
    if (value < best.loss) best = {at, value};
    if (!std::isfinite(value) || (derivatives != nullptr && !derivatives->allFinite())) {
      if (derivatives != nullptr) derivatives->setZero();
      return HUGE_VAL;
    }
    if (derivatives != nullptr)
      std::tie(known_at, known_value, known_derivatives) = std::tie(at, value, *derivatives);
    return value;
  }

  /// Runs NLopt from the best point so far. `set_limits` says when it stops.
  template <class SetLimits>
  void search(nlopt_algorithm algorithm, const Vector& low, const Vector& high,
              SetLimits set_limits) {
    Vector point = best.point;
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> owner(
        nlopt_create(algorithm, static_cast<unsigned>(point.size())), nlopt_destroy);
    optimiser = owner.get();
    nlopt_set_min_objective(optimiser, call, this);
    nlopt_set_lower_bounds(optimiser, low.data());
    nlopt_set_upper_bounds(optimiser, high.data());
    set_limits(optimiser);
    double value = 0;
    nlopt_optimize(optimiser, point.data(), &value);  // any status leaves a valid best
    if (failure) std::rethrow_exception(failure);
  }

  const Loss& loss;
  Minimum best;
  Vector known_at;
  double known_value = 0;
  Vector known_derivatives = {};
  int trials = 0;
  double scale = 1;
  nlopt_opt optimiser = nullptr;
  std::exception_ptr failure = {};
};

}  // namespace

Minimum minimise(const Loss& loss, const Vector& start, const Vector& low, const Vector& high,
                 double tolerance, int most_trials) {
  const Vector first = start.cwiseMax(low).cwiseMin(high);
  Round round(loss, first);
  while (round.trials < most_trials) {
    const Vector point = round.best.point;
    Vector derivatives(point.size());
    const double before = round.evaluate(point, &derivatives);
    if (before == HUGE_VAL) break;
    round.scale =
        std::max(((point - derivatives).cwiseMax(low).cwiseMin(high).array() == point.array())
                     .select(0, derivatives.array().abs())
                     .maxCoeff(),
                 1e-300);
    if (round.scale == 1e-300) break;
    round.search(NLOPT_LD_SLSQP, low, high, [&](nlopt_opt optimiser) {
      nlopt_set_ftol_abs(optimiser, tolerance / 10 / round.scale);
      nlopt_set_maxeval(optimiser, std::max(most_trials - round.trials, 1));
    });
    if (round.best.loss > before - tolerance) break;
  }
  round.best.has_run_out = round.trials >= most_trials;
  return round.best;
}

Minimum minimise_without_gradient(const Loss& loss, const Vector& start, const Vector& low,
                                  const Vector& high, const Vector& step) {
  constexpr double tolerance = 0.3;
  constexpr int most_rounds = 4;
  Round round(loss, start.cwiseMax(low).cwiseMin(high));
  // A simplex that has collapsed on a slope moves on when it is started again.
  for (int count = 0; count < most_rounds; ++count) {
    const double before = round.best.loss;
    round.search(NLOPT_LN_NELDERMEAD, low, high, [&](nlopt_opt optimiser) {
      nlopt_set_initial_step(optimiser, Vector(step / (count + 1)).data());
      nlopt_set_ftol_abs(optimiser, tolerance);
      nlopt_set_xtol_abs(optimiser, Vector(1e-3 * step).data());
      nlopt_set_maxeval(optimiser, 40 * static_cast<int>(start.size()));
    });
    if (!(round.best.loss < before - 1)) break;
  }
  return round.best;
}

}  // namespace skerry::numerics
