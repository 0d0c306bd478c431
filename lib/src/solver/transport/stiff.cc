#include "solver/transport/propagator.h"

#include <numbers>

namespace skerry::solver {
namespace {

class BackwardEuler : public Propagator {
 public:
  BackwardEuler(Generator& generator, std::shared_ptr<const ImplicitNodes> all, double step)
      : generator_(generator),
        step_(step),
        solver_(generator.stencil, std::move(all), generator.edge_rates, generator.open, step) {}

  void advance(Field& u) override {
    generator_.land(u, step_, step_ / 2, step_, step_);
    solver_.solve(u, u);
    generator_.accumulate_exposure(u, step_);
  }

 private:
  Generator& generator_;
  double step_;
  ImplicitSolver solver_;
};

/// With R = (I - gamma h L)^-1 and gamma = 1 - 1/sqrt(2), the method is R²u + sqrt(2) (R²u - Ru).
/// No linear method of second order is positive at every step (Bolley and Crouzeix, 1978), so the
/// second term is limited. To conserve the total, the loss that a node is spared is deducted from
/// the gains in its connected component. Where the step resolves the solution, the limiter is idle.
class TwoStage : public Propagator {
 public:
  TwoStage(Generator& generator, std::shared_ptr<const ImplicitNodes> all, double step)
      : generator_(generator),
        space_(generator.stencil.space),
        step_(step),
        stage_((1 - std::numbers::sqrt2 / 2) * step),
        solver_(generator.stencil, std::move(all), generator.edge_rates, generator.open, stage_),
        parts_(connected_parts(space_, generator.edge_rates, generator.open)) {}

  void advance(Field& u) override {
    if (solver_.update(generator_.open))
      parts_ = connected_parts(space_, generator_.edge_rates, generator_.open);
    Field& correction = generator_.scratch[0];
    correction.resize(u.size());
    generator_.land(u, stage_, stage_, step_, 2 * stage_);
    solver_.solve(u, correction);
    generator_.accumulate_exposure(correction, stage_);
    if (!generator_.inflows.empty())
      generator_.land(u = correction, stage_, 2 * stage_, step_, 2 * stage_);
    solver_.solve(generator_.inflows.empty() ? correction : u, u);

    // `sums` holds each component's losses withheld by the limiter, then each component's gains.
    // Two global sums follow: `surplus`, the withheld losses that no gains can offset, and
    // `drained`, what the unlimited correction would have lost to the sea and to sinks.
    std::vector<double> sums(2 * parts_.count + 2);
    double& surplus = sums[2 * parts_.count];
    double& drained = sums.back();
    for (const Inflow& inflow : generator_.inflows)
      drained += generator_.open[inflow.node] * std::numbers::sqrt2 * stage_ *
                 inflow.at(2 * stage_, step_, 2 * stage_);
    for (std::size_t node = 0; node < space_.owned;) {
      const int part = parts_.of_node[node];
      double withheld = 0;
      double gained = 0;
      double net = 0;
      for (; node < space_.owned && parts_.of_node[node] == part; ++node) {
        const double wanted = std::numbers::sqrt2 * (u[node] - correction[node]);
        correction[node] = generator_.is_signed ? wanted : std::max(wanted, -u[node] / 2);
        withheld += space_.mass[node] * (correction[node] - wanted);
        gained += space_.mass[node] * std::max(wanted, 0.0);
        net += space_.mass[node] * wanted;
      }
      drained -= net;
      if (part < 0) {
        surplus += withheld;
        continue;
      }
      sums[part] += withheld;
      sums[parts_.count + part] += gained;
    }
    space_.communicator.sum(sums);
    for (std::size_t part = 0; part < parts_.count; ++part) {
      const double gained = sums[parts_.count + part];
      surplus += std::max(sums[part] - gained, 0.0);
      sums[part] = sums[part] < gained ? 1 - sums[part] / gained : 0;
    }
    const double spared = surplus > 0 ? std::clamp(surplus / drained, 0.0, 1.0) : 0;
    generator_.accumulate_exposure(u, stage_ * (1 + std::numbers::sqrt2 * (1 - spared)));
    for (std::size_t node = 0; node < space_.owned; ++node) {
      const int part = parts_.of_node[node];
      u[node] += correction[node] * (correction[node] > 0 && part >= 0 ? sums[part] : 1);
    }
  }

 private:
  Generator& generator_;
  const fem::Discretisation& space_;
  double step_;
  double stage_;  ///< gamma h
  ImplicitSolver solver_;
  Parts parts_;
};

}  // namespace

std::unique_ptr<Propagator> backward_euler(Generator& generator,
                                           std::shared_ptr<const ImplicitNodes> all, double step) {
  return std::make_unique<BackwardEuler>(generator, std::move(all), step);
}

std::unique_ptr<Propagator> two_stage_implicit(Generator& generator,
                                               std::shared_ptr<const ImplicitNodes> all,
                                               double step) {
  return std::make_unique<TwoStage>(generator, std::move(all), step);
}

}  // namespace skerry::solver
