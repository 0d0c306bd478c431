#include "numerics/constrained.h"

#include <nlopt.h>

#include <memory>

namespace skerry::numerics {
namespace {

using Eigen::Index;
using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Presents the problem to NLopt, rescaled to the unit box. NLopt asks for the objective and the
/// constraints in separate calls, so the last evaluation is cached.
class Search {
 public:
  Search(const Constrained& problem, const Vector& start, const Vector& low, const Vector& high)
      : problem_(problem), low_(low), high_(high), best_((start - low).cwiseQuotient(high - low)) {}

  Vector run(double tolerance, int most_trials) {
    Vector point = best_;
    visit(point, true);
    if (trial_.values.size() == 0) return in_box(best_);
    const Index size = point.size();
    const bool is_dense = size <= most_for_dense_search;
    set_scales(is_dense);
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(
        nlopt_create(is_dense ? NLOPT_LD_SLSQP : NLOPT_LD_MMA, static_cast<unsigned>(size)),
        nlopt_destroy);
    optimiser_ = optimiser.get();
    nlopt_set_min_objective(optimiser_, loss, this);
    // NLopt returns only points that it considers feasible, so with no slack it would keep going.
    const Vector slack = 1e-9 * scales_.tail(scales_.size() - 1);
    if (slack.size() > 0)
      nlopt_add_inequality_mconstraint(optimiser_, static_cast<unsigned>(slack.size()), excesses,
                                       this, slack.data());
    nlopt_set_lower_bounds1(optimiser_, 0);
    nlopt_set_upper_bounds1(optimiser_, 1);
    nlopt_set_ftol_abs(optimiser_, tolerance * scales_[0]);
    nlopt_set_xtol_abs1(optimiser_, 1e-9);
    nlopt_set_maxeval(optimiser_, most_trials);
    nlopt_set_param(optimiser_, "dual_maxeval", 500);
    double value = 0;
    nlopt_optimize(optimiser_, point.data(), &value);  // best_ is valid whatever the status
    if (failure_) std::rethrow_exception(failure_);
    return in_box(best_);
  }

 private:
  /// Scales the objective and constraints by their gradients. SLSQP starts with the identity as its
  /// Hessian, so its first step is minus the gradient. The method of moving asymptotes starts with
  /// a curvature of 1 in each coordinate, which must be small beside a typical derivative.
  void set_scales(bool is_dense) {
    const Matrix sizes = trial_.derivatives.cwiseAbs();
    scales_ =
        is_dense ? Vector(sizes.rowwise().maxCoeff() * 4) : Vector(sizes.rowwise().mean() / 4);
    scales_ = (scales_.array() > 1e-12).select(scales_.cwiseInverse(), 1);
    const Index count = scales_.size() - 1;
    // Violating a constraint must cost more in penalty than it can gain in the objective.
    penalty_ = 3 * std::max(1.0, count > 0 ? scales_.tail(count).minCoeff() / scales_[0] : 0);
    least_merit_ = merit();
  }

  [[nodiscard]] Vector in_box(const Vector& point) const {
    return (point.array() >= 1).select(high_, low_ + point.cwiseMax(0).cwiseProduct(high_ - low_));
  }

  [[nodiscard]] double merit() const {
    return trial_.values[0] +
           penalty_ * trial_.values.tail(trial_.values.size() - 1).cwiseMax(0).sum();
  }

  void visit(const Vector& point, bool wants_derivatives) {
    if (known_at_.size() > 0 && point == known_at_ && (has_derivatives_ || !wants_derivatives))
      return;
    known_at_ = point;
    has_derivatives_ = wants_derivatives;
    trial_ = point.allFinite() ? problem_(in_box(point), wants_derivatives) : Trial();
    if (!trial_.values.allFinite() || !trial_.derivatives.allFinite()) trial_ = {};
    if (trial_.values.size() == 0) return;
    if (wants_derivatives) trial_.derivatives = trial_.derivatives * (high_ - low_).asDiagonal();
    if (merit() < least_merit_) std::tie(best_, least_merit_) = std::pair(point, merit());
  }

  /// Gives NLopt `count` scaled values and their gradients, from the index `first` on.
  void answer(Index first, Index count, const double* point, double* values, double* derivatives) {
    const Index size = best_.size();
    try {
      if (!failure_) visit(Eigen::Map<const Vector>(point, size), derivatives != nullptr);
    } catch (...) {  // an exception must not unwind through NLopt's C code
      failure_ = std::current_exception();
      nlopt_force_stop(optimiser_);
    }
    const bool is_rejected = failure_ || trial_.values.size() == 0;
    const Vector scales = scales_.segment(first, count);
    Eigen::Map<Vector>(values, count) =
        is_rejected ? Vector(1e6 * scales)
                    : Vector(scales.cwiseProduct(trial_.values.segment(first, count)));
    if (derivatives != nullptr)
      Eigen::Map<Rows>(derivatives, count, size) =
          is_rejected ? Matrix(Matrix::Zero(count, size))
                      : Matrix(scales.asDiagonal() * trial_.derivatives.middleRows(first, count));
  }

  static double loss(unsigned /*size*/, const double* point, double* derivatives, void* data) {
    double value = 0;
    static_cast<Search*>(data)->answer(0, 1, point, &value, derivatives);
    return value;
  }

  static void excesses(unsigned count, double* values, unsigned /*size*/, const double* point,
                       double* derivatives, void* data) {
    static_cast<Search*>(data)->answer(1, count, point, values, derivatives);
  }

  const Constrained& problem_;
  const Vector& low_;
  const Vector& high_;
  Vector best_;
  double least_merit_ = HUGE_VAL;
  double penalty_ = 0;
  Vector scales_;
  Vector known_at_;
  bool has_derivatives_ = false;
  Trial trial_;
  nlopt_opt optimiser_ = nullptr;
  std::exception_ptr failure_;
};

}  // namespace

Vector minimise_under(const Constrained& problem, const Vector& start, const Vector& low,
                      const Vector& high, double tolerance, int most_trials) {
  return Search(problem, start, low, high).run(tolerance, most_trials);
}

}  // namespace skerry::numerics
