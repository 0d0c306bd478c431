#include <skerry/study/fit.h>

#include <skerry/study/fitting/inquiry.h>
#include <skerry/study/implementations.h>
#include <skerry/support/text.h>
#include <skerry/support/threads.h>

#include <fmt/format.h>

namespace skerry {

struct Likelihood::Implementation {
  Implementation(const Study& its_study, const Notify& notify, study::Gradient::Method method)
      : study(its_study), inquiry(study.implementation().setup, notify, method) {}

  [[nodiscard]] inference::Vector checked(const std::vector<double>& values) const {
    if (values.size() != inquiry.names.size())
      throw InputError(fmt::format("{} value(s) were given. Give one for each of {}.",
                                   values.size(), fmt::join(inquiry.names, ", ")));
    return Eigen::Map<const inference::Vector>(values.data(), std::ssize(values));
  }

  Study study;
  study::Inquiry inquiry;
};

std::size_t check_observations(const Study& study, const Notify& notify) {
  const study::Setup& setup = study.implementation().setup;
  return study::Readings(setup, study::listener(notify)).rows().size();
}

Likelihood::Likelihood(const Study& study, const Notify& notify, const std::string& gradients) {
  auto method = static_cast<study::Gradient::Method>(
      look_up_keyword({gradients, {"gradients"}}, {"auto", "adjoint", "differences"}, "method"));
  // The adjoint takes a threshold as a ramp. A fit checks that at its best values, but nothing
  // would here.
  if (method == study::Gradient::Method::automatic &&
      std::ranges::max(study.implementation().setup.protocol().thresholds) > 0)
    method = study::Gradient::Method::differences;
  const auto made = std::make_shared<Implementation>(study, study::listener(notify), method);
  implementation_ = made;
  const inference::Vector guess = made->checked(guesses());
  for (int k = 0; k < 4 && made->inquiry.chooses_step() &&
                  made->inquiry.step_error(guess) > study::allowed_step_error;
       ++k)
    made->inquiry.halve_step();
}

std::vector<std::string> Likelihood::unknowns() const { return implementation_->inquiry.names; }
std::vector<std::string> Likelihood::by_differences() const {
  return implementation_->inquiry.by_differences();
}
double Likelihood::step() const { return implementation_->inquiry.step().value_or(0); }

std::vector<double> Likelihood::guesses() const {
  std::vector<double> values;
  for (const inference::Prior& prior : implementation_->inquiry.target.priors)
    values.push_back(prior.guess);
  return values;
}

std::vector<std::array<double, 2>> Likelihood::bounds() const {
  std::vector<std::array<double, 2>> ends;
  for (const inference::Prior& prior : implementation_->inquiry.target.priors)
    ends.push_back({prior.low, prior.high});
  return ends;
}

double Likelihood::log_likelihood(const std::vector<double>& values,
                                  std::vector<double>* gradient) const {
  const inference::Vector point = implementation_->checked(values);
  inference::Vector slopes;
  double value = -HUGE_VAL;
  with_threads(implementation_->study.implementation().threads, [&] {
    if (log_prior(values) > -HUGE_VAL)
      value = implementation_->inquiry.target.log_likelihood(
          point, gradient != nullptr ? &slopes : nullptr);
  });
  if (!std::isfinite(value)) {
    value = -HUGE_VAL;
    slopes.setZero(point.size());
  }
  if (gradient != nullptr) gradient->assign(slopes.begin(), slopes.end());
  return value;
}

double Likelihood::log_prior(const std::vector<double>& values,
                             std::vector<double>* gradient) const {
  std::vector<double> slopes(implementation_->checked(values).size());
  double sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const inference::Prior& prior = implementation_->inquiry.target.priors[k];
    sum += prior.log_density(values[k]);
    slopes[k] = prior.slope(values[k]);
  }
  if (gradient != nullptr)
    *gradient = sum > -HUGE_VAL ? slopes : std::vector<double>(values.size());
  return sum;
}

}  // namespace skerry
