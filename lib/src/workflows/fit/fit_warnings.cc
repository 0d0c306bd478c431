#include "accuracy/advice.h"
#include "scenario/tables/data_table.h"
#include "support/text.h"
#include "workflows/fit/estimate.h"
#include "workflows/fit/sample_sizes.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::workflows {
namespace {

using FitWarnings = std::vector<std::string>;

std::string list_of_names(std::vector<std::string> names) {
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : fmt::format("{} and {}", fmt::join(names, ", "), last);
}

void warn_of_mode(const InverseProblem& inverse_problem, const Estimate& estimate,
                  FitWarnings& warnings) {
  const numerics::Mode& mode = estimate.mode;
  if (estimate.failed_starts > 0)
    warnings.push_back(fmt::format(
        "{} of the {} starts could not be run, so less of the priors was searched than was asked "
        "for. Narrow them to values that the model can take.",
        estimate.failed_starts, estimate.failed_starts + estimate.peaks.size()));
  if (std::isnan(mode.gain_left))
    warnings.emplace_back(
        "values close to the best fit cannot be run, so it is not known whether the search "
        "converged, and the standard errors are unsure. Narrow the priors to values that can.");
  for (const auto& [k, profile] : estimate.profiles) {
    if (!profile.has_converged)
      warnings.push_back(fmt::format(
          "the profile of {} did not converge, or met values that cannot be run, so its interval "
          "is unsure. Use that of the draws.",
          inverse_problem.names[k]));
  }
  if (mode.gain_left > allowed_gain)
    warnings.push_back(
        fmt::format("the search did not converge: the log-posterior might still rise by {:.2g}, "
                    "and the standard errors are unsure. "
                    "Fit again from fitted.prm, or with narrower priors.",
                    mode.gain_left));
  for (const std::vector<std::size_t>& tie : mode.inseparable) {
    std::vector<std::string> names;
    names.reserve(tie.size());
    for (const std::size_t k : tie) names.push_back(inverse_problem.names[k]);
    warnings.push_back(
        fmt::format("the data cannot tell {} apart: they fix little but a combination of them. Fix "
                    "one, or add data of another kind.",
                    list_of_names(names)));
  }
  std::vector<std::string> uninformed;
  for (std::size_t k = 0; k < inverse_problem.names.size(); ++k) {
    const double value = mode.values[static_cast<Eigen::Index>(k)];
    if (mode.is_uninformed[k]) uninformed.push_back(inverse_problem.names[k]);
    if (mode.is_on_bound[k] && inverse_problem.is_bounded_by_catches[k] &&
        value - inverse_problem.target.priors[k].low <
            inverse_problem.target.priors[k].high - value)
      warnings.push_back(fmt::format(
          "{} is {:g} at the best fit, which is the least that the catches allow, so it has no "
          "standard error. Use the interval of the draws.",
          inverse_problem.names[k], value));
    else if (mode.is_on_bound[k])
      warnings.push_back(
          fmt::format("{} sits on its bound, {:g}, and has no standard error. Widen its prior if "
                      "it could lie beyond.",
                      inverse_problem.names[k], value));
  }
  if (!uninformed.empty())
    warnings.push_back(
        fmt::format("the data say little about {}, so the result there is mostly the prior.",
                    list_of_names(uninformed)));
  for (const numerics::Mode& other : std::span(estimate.modes).subspan(1)) {
    if (other.log_posterior < mode.log_posterior - 3) continue;
    Eigen::Index k = 0;
    (other.values - mode.values).cwiseQuotient(mode.scales).cwiseAbs().maxCoeff(&k);
    const bool are_both_drawn =
        estimate.sample && estimate.sample->sampler == numerics::Sampler::independence;
    warnings.push_back(fmt::format(
        "another start found a fit nearly as good, with {} = {:.4g}. The best fit and its errors "
        "are of one peak alone. {}",
        inverse_problem.names[k], other.values[k],
        are_both_drawn ? "The draws cover both." : "Choose between them with the prior."));
    break;
  }
  if (!(estimate.sampling_error <= allowed_sampling_error))
    warnings.push_back(
        fmt::format("the log-likelihood has a Monte Carlo error of {:.2g}, so the estimates may "
                    "be off. Fit again with another Chance/Seed, and compare them.",
                    estimate.sampling_error));
  if (estimate.interpolation_error > 2.5 * allowed_interpolation_error)
    warnings.push_back(
        fmt::format("the rates change so abruptly with the years or the numbers that the "
                    "particles' log-likelihood is unsure by {:.2g}. Make them smooth.",
                    estimate.interpolation_error));
  const setup::CompiledScenario& compiled = inverse_problem.compiled;

  if (estimate.cell_error > 2.5 * allowed_step_error)
    warnings.push_back(fmt::format(
        "the cells may move an estimate by {:.2g} standard errors. {}.", estimate.cell_error,
        compiled.scenario().domain.has_automatic_cells
            ? "Raise Accuracy/Work limit"
            : accuracy::smaller_cells(
                  compiled.config(),
                  cell_size_of(compiled) * std::sqrt(allowed_step_error / estimate.cell_error))));
  if (!(estimate.step_error <= 2.5 * allowed_step_error))
    warnings.push_back(
        fmt::format("with half of the step, {:.3g}, the estimates could move by {:.2g} standard "
                    "errors. Give a shorter Time/Step.",
                    inverse_problem.step().value_or(0), estimate.step_error));
}

void refuse_impossible_rows(const InverseProblem& inverse_problem, const Estimate& estimate) {
  const std::vector<ObservationOperator::Row>& rows = inverse_problem.observation_operator.rows();
  std::vector<Place> impossible;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    if (is_impossible(rows[r].error, estimate.expected()[r], rows[r].datum->value) &&
        (impossible.empty() || impossible.front().file == rows[r].datum->place.file))
      impossible.push_back(rows[r].datum->place);
  }
  if (!estimate.typical.is_possible)
    refuse(
        rows.front().set->place,
        "no values were found under which there are as many animals as were caught. Raise the "
        "prior and the first guess of the initial number, or check the catches and their places.");
  if (!impossible.empty())
    refuse({impossible.front().file},
           fmt::format("no values were found under which these rows could be seen, since the "
                       "model expects none there, or they exceed their trials: {}. "
                       "Check the rows, the first guesses and the priors; or add a small rate of "
                       "mistakes to Expected.",
                       scenario::list_of_rows(impossible)));
}

void warn_of_draws(const InverseProblem& inverse_problem, const numerics::Sample& sample,
                   FitWarnings& warnings) {
  std::vector<std::string> names;
  double least_size = HUGE_VAL;
  double highest_r_hat = 0;
  for (std::size_t k = 0; k < inverse_problem.names.size(); ++k) {
    const numerics::Mixing& own = sample.mixing[k];
    if (!own.is_sound()) names.push_back(inverse_problem.names[k]);
    least_size = std::min({least_size, own.effective_size, own.tail_size});
    highest_r_hat = std::max(highest_r_hat, own.r_hat);
  }
  if (!names.empty())
    warnings.push_back(fmt::format(
        "the draws of {} cannot be trusted: R-hat is up to {:.4g} and the effective size, in the "
        "bulk or a tail, down to {:.0f}, where under {} and {} are wanted. Leave --draws out or "
        "raise it, or give narrower priors.",
        list_of_names(names), highest_r_hat, least_size, numerics::Mixing::wanted_r_hat,
        numerics::Mixing::wanted_size));
  if (sample.divergences > 0)
    warnings.push_back(fmt::format(
        "the sampler had {} divergence(s): paths that broke off at a sharp bend, or at values that "
        "cannot be run. The draws may miss what lies there. Give narrower priors, or fit "
        "combinations that the data can tell apart.",
        sample.divergences));
  if (sample.saturated > 0)
    warnings.push_back(
        fmt::format("{} of the sampler's trees were saturated: their paths were cut short at 1,023 "
                    "steps, which "
                    "makes it slow. Fit combinations that the data can tell apart.",
                    sample.saturated));
  if (sample.failed_runs > 0)
    warnings.push_back(fmt::format(
        "{} proposal(s) near the posterior could not be run, and were refused. The draws lack "
        "whatever lies there. Narrow the priors, or keep the rates from blowing up.",
        sample.failed_runs));
}

}  // namespace

std::vector<std::string> warnings_about(const InverseProblem& inverse_problem,
                                        const Estimate& estimate) {
  refuse_impossible_rows(inverse_problem, estimate);
  FitWarnings warnings = failures_of(estimate.tests, inverse_problem.compiled.scenario());
  warn_of_mode(inverse_problem, estimate, warnings);
  if (estimate.sample) warn_of_draws(inverse_problem, *estimate.sample, warnings);
  return warnings;
}

}  // namespace skerry::workflows
