// The inverse problem of a fit: the priors and the log-likelihood of a scenario's unknowns.
#pragma once

#include "numerics/mode.h"
#include "workflows/fit/catch_bounds.h"
#include "workflows/fit/particles/filter.h"
#include "workflows/fit/year_effects.h"
#include "workflows/resolution/resolution.h"

namespace skerry::workflows {

using numerics::Vector;

/// The const methods may be called from several threads at once.
class InverseProblem {
 public:
  /// Refuses a scenario that has nothing to fit, or that cannot be run at the first guess.
  /// `its_scenario` must outlive this object.
  InverseProblem(const setup::CompiledScenario& its_scenario, const Notify& notify,
                 Gradient::Method method = Gradient::Method::automatic);
  /// The same, but it keeps the scenario alive.
  InverseProblem(const SharedScenario& its_scenario, const Notify& notify)
      : InverseProblem(*its_scenario, notify) {
    shared = its_scenario;
  }
  /// The problem `other` on another mesh, with the same step and method.
  InverseProblem(const SharedScenario& its_scenario, const InverseProblem& other);
  InverseProblem(const InverseProblem&) = delete;
  InverseProblem& operator=(const InverseProblem&) = delete;

  /// Returns the log-likelihood, and stores its gradient in `derivatives` unless that is null.
  /// Throws in the same cases as Gradient::operator().
  double log_likelihood(const Vector& values, Vector* derivatives) const;

  /// The likelihood, integrated over whatever is random, and histories from their posterior.
  [[nodiscard]] Integral integral(const Vector& values, const Inquiry& inquiry) const;
  [[nodiscard]] Runs runs_for(const Vector& values) const;

  /// Whether the known catches rule out values within a few standard errors of a mode, other than
  /// by the priors' bounds. The posterior then ends at an edge that no gradient shows.
  [[nodiscard]] bool has_edge_near(const numerics::Mode& mode) const;

  /// The posterior for a sampler. An initial number of individuals is whole: each number stands for
  /// the values that round to it, and rounded() must be applied to the draws. Rows after `until` do
  /// not count.
  [[nodiscard]] numerics::Target target_for_draws(std::uint64_t seed,
                                                  double until = HUGE_VAL) const;
  /// The integral with which that target has weighed a draw, before it was rounded.
  [[nodiscard]] Integral integral_of_draw(const Vector& draw, std::uint64_t seed,
                                          Inquiry inquiry) const;
  [[nodiscard]] Vector rounded(Vector values) const;

  /// The fixed time step, or nothing if the domain is well mixed. A run on a mesh gets a fixed step
  /// because a gradient needs steps that do not change with the unknowns.
  [[nodiscard]] std::optional<double> step() const { return current_->step; }
  [[nodiscard]] bool chooses_step() const { return step() && !compiled.config().time.step; }
  /// The Euclidean norm of the change in the rows' expected values when the step is halved, in
  /// standard errors of the data. It bounds the change in any estimate, in that estimate's own
  /// standard errors.
  [[nodiscard]] double step_error(const Vector& values) const;
  void halve_step();
  /// On a point whose Tolerance was not given, loosens it for runs without a gradient, as far as
  /// the expected values at all of `checked` stay within a twentieth of a standard error. Finite
  /// differences keep the tight one, which they need.
  void loosen_tolerance(std::span<const Vector> checked);

  /// The relative error of the adjoint gradient against central differences, at a point displaced
  /// from `values` by about `shifts`. The error is relative to the sum of the absolute terms of the
  /// directional derivative. Returns NaN if no point near there can be run.
  [[nodiscard]] double gradient_error(const Vector& values, const Vector& shifts) const;
  void use_differences();
  void set_filter(ParticleFilter::Settings settings);
  [[nodiscard]] std::vector<std::string> by_differences() const {
    return current_->gradient.by_differences();
  }

  [[nodiscard]] formula::Values named(const Vector& values) const;

  SharedScenario shared;  ///< may be null
  const setup::CompiledScenario& compiled;
  const ObservationOperator observation_operator;
  std::vector<std::string> names;
  numerics::Target target;
  std::vector<bool> is_bounded_by_catches;  ///< [unknown] whether they set its lower bound
  Fates fates;
  std::optional<YearEffects> year_effects;
  /// It also draws the histories of individuals whose likelihood has a closed form.
  std::optional<ParticleFilter> filter;

 private:
  struct Stepping {
    Stepping(const InverseProblem& inverse_problem, std::optional<double> its_step,
             std::optional<double> tolerance = {});
    std::optional<double> step;
    ObservationOperator::Timetable timetable;
    Gradient gradient;
  };

  struct UsualRun {
    std::vector<Expectation> expected;  ///< [row]
    std::vector<double> initial;        ///< [species]
    double shortfall;
  };

  [[nodiscard]] Runs runs_with(const Stepping& stepping, std::span<const double> values) const;
  /// The run in which all years are usual, and all species are densities.
  [[nodiscard]] UsualRun usual_run(const Vector& values, const Stepping& stepping) const;
  [[nodiscard]] GradientRequest question(const Stepping& stepping,
                                         std::optional<double> tolerance) const;
  /// The Euclidean norm of the difference in the rows' expected values, in standard errors.
  [[nodiscard]] double distance(const Vector& values, const Stepping& rough,
                                const Stepping& exact) const;
  /// The gradient by finite differences, for a likelihood that is an integral.
  void differentiate(const Vector& values, double middle,
                     const std::function<double(const Vector&)>& of, Vector& derivatives) const;
  /// Returns a figure of the usual run.
  [[nodiscard]] Probe probe(std::function<double(const UsualRun&)> figure) const;
  [[nodiscard]] Probe probe_of_shortfall() const;
  /// Throws InputError if a row has no valid distribution for these values.
  void require_valid_rows(std::span<const double> values) const;
  void set_priors();
  /// Raises the priors' bounds, and moves the first guess, so that the known catches can be taken.
  void allow_for_catches();
  void find_whole_numbers();
  void connect_target();

  Gradient::Method method_;
  std::vector<double> guess_;
  std::vector<double> widths_;
  std::vector<WholeNumber> whole_numbers_;
  std::unique_ptr<Stepping> current_;
  std::unique_ptr<Stepping> loose_;  ///< null until loosen_tolerance() has found one
};

/// The time step is short enough if step_error() is at most this value.
constexpr double allowed_step_error = 0.2;

}  // namespace skerry::workflows
