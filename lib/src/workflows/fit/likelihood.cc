#include <skerry/study/fit.h>

#include "support/text.h"
#include "support/threads.h"
#include "workflows/fit/inverse_problem.h"
#include "workflows/implementations.h"

#include <fmt/format.h>
#include "numerics/refinement.h"

namespace skerry {

struct Likelihood::Implementation {
  Implementation(const Study& its_study, const Notify& notify, workflows::Gradient::Method method)
      : study(its_study), inverse_problem(study.implementation().compiled, notify, method) {}

  [[nodiscard]] numerics::Vector checked(const std::vector<double>& values) const {
    if (values.size() != inverse_problem.names.size())
      throw InputError(fmt::format("{} value(s) were given. Give one for each of {}.",
                                   values.size(), fmt::join(inverse_problem.names, ", ")));
    return Eigen::Map<const numerics::Vector>(values.data(), std::ssize(values));
  }

  Study study;
  workflows::InverseProblem inverse_problem;
};

std::size_t check_observations(const Study& study, const Notify& notify) {
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  return workflows::ObservationOperator(compiled, setup::listener(notify)).rows().size();
}

Likelihood::Likelihood(const Study& study, const Notify& notify, const std::string& gradients) {
  auto method = static_cast<workflows::Gradient::Method>(
      look_up_keyword({gradients, {"gradients"}}, {"auto", "adjoint", "differences"}, "method"));
  // The adjoint differentiates a threshold as if it were a ramp. A fit checks that approximation at
  // its best values. There is no such check here, so finite differences are used.
  if (method == workflows::Gradient::Method::automatic &&
      std::ranges::max(study.implementation().compiled.config().thresholds) > 0)
    method = workflows::Gradient::Method::differences;
  const auto made = std::make_shared<Implementation>(study, setup::listener(notify), method);
  implementation_ = made;
  const numerics::Vector guess = made->checked(guesses());
  workflows::InverseProblem& problem = made->inverse_problem;
  if (!problem.chooses_step()) return;
  numerics::refine_until(
      workflows::allowed_step_error, 4, [&] { return problem.step_error(guess); },
      [&] { problem.halve_step(); });
}

std::vector<std::string> Likelihood::unknowns() const {
  return implementation_->inverse_problem.names;
}
std::vector<std::string> Likelihood::by_differences() const {
  return implementation_->inverse_problem.by_differences();
}
double Likelihood::step() const { return implementation_->inverse_problem.step().value_or(0); }

std::vector<double> Likelihood::guesses() const {
  std::vector<double> values;
  for (const numerics::Prior& prior : implementation_->inverse_problem.target.priors)
    values.push_back(prior.guess);
  return values;
}

std::vector<std::array<double, 2>> Likelihood::bounds() const {
  std::vector<std::array<double, 2>> ends;
  for (const numerics::Prior& prior : implementation_->inverse_problem.target.priors)
    ends.push_back({prior.low, prior.high});
  return ends;
}

double Likelihood::log_likelihood(const std::vector<double>& values,
                                  std::vector<double>* gradient) const {
  const numerics::Vector point = implementation_->checked(values);
  numerics::Vector derivatives;
  double value = -HUGE_VAL;
  with_threads(implementation_->study.implementation().threads, [&] {
    if (log_prior(values) > -HUGE_VAL)
      value = implementation_->inverse_problem.target.log_likelihood(
          point, gradient != nullptr ? &derivatives : nullptr);
  });
  if (!std::isfinite(value)) {
    value = -HUGE_VAL;
    derivatives.setZero(point.size());
  }
  if (gradient != nullptr) gradient->assign(derivatives.begin(), derivatives.end());
  return value;
}

double Likelihood::log_prior(const std::vector<double>& values,
                             std::vector<double>* gradient) const {
  std::vector<double> derivatives(implementation_->checked(values).size());
  double sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const numerics::Prior& prior = implementation_->inverse_problem.target.priors[k];
    sum += prior.log_density(values[k]);
    derivatives[k] = prior.derivative(values[k]);
  }
  if (gradient != nullptr)
    *gradient = sum > -HUGE_VAL ? derivatives : std::vector<double>(values.size());
  return sum;
}

}  // namespace skerry
