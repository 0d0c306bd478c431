#include <skerry/support/version.h>
#include "output/field_files.h"
#include "output/scenario_copy.h"
#include "support/table.h"
#include "support/text.h"
#include "workflows/fit/estimate.h"
#include "workflows/fit/numbers_left.h"

#include <fmt/format.h>

#include <numbers>

namespace skerry::workflows {
namespace {

using Eigen::Index;
using numerics::quantile_of;
using Json = nlohmann::ordered_json;

/// The number of simulated observations from which each row's prediction interval is estimated.
constexpr std::size_t simulated_values = 1000;

std::vector<double> sorted_draws(const numerics::Sample& sample, Index k) {
  std::vector<double> values(sample.draws.col(k).begin(), sample.draws.col(k).end());
  std::ranges::sort(values);
  return values;
}

std::string draws_file(const InverseProblem& inverse_problem, const Estimate& estimate) {
  Row header;
  std::ranges::transform(inverse_problem.names, std::back_inserter(header), csv_text);
  std::string text = fmt::format("{}\n", fmt::join(header, ","));
  for (Index row = 0; estimate.sample && row < estimate.sample->draws.rows(); ++row) {
    const Vector draw = estimate.sample->draws.row(row);
    text += fmt::format("{}\n", fmt::join(draw.begin(), draw.end(), ","));
  }
  return text;
}

std::string residuals_file(const InverseProblem& inverse_problem, const Estimate& estimate,
                           std::uint64_t seed) {
  const std::vector<std::string> zones = inverse_problem.compiled.zoned().mesh.zone_names();
  std::string text =
      "observations,line,time,site,zone,x,y,value,expected,q05,q95,low,high,residual\n";
  const std::vector<const History*> histories = with_expectations(estimate.histories.all);
  for (std::size_t r = 0; r < inverse_problem.observation_operator.rows().size(); ++r) {
    const ObservationOperator::Row& row = inverse_problem.observation_operator.rows()[r];
    const ErrorModel& error = row.error;
    const Expectation& best = estimate.expected()[r];
    RandomStream stream({seed, r}, RandomUse::predicting, 0);
    std::vector<double> means;
    std::vector<double> values;
    for (const History* const history : histories)
      means.push_back(mean_of(error, history->expected[r]));
    for (std::size_t k = 0; k < simulated_values; ++k)
      values.push_back(
          simulate(error, means.empty() ? best : histories[k % means.size()]->expected[r], stream));
    std::ranges::sort(means);
    std::ranges::sort(values);
    const std::optional<Point>& at = row.region->at;
    text += fmt::format(
        "{},{},{},{},{},{},{},{:.8g},{},{:.6g},{:.6g},{:.4f}\n", csv_text(row.set->name),
        row.datum->place.line > 0      ? std::to_string(row.datum->place.line)
        : row.datum->place.key.empty() ? ""
                                       : split(row.datum->place.key, " ").back(),
        row.datum->time, row.datum->region + 1,
        csv_text(row.region->zone < 0 ? "all" : zones[row.region->zone]),
        at ? fmt::format("{:.9g},{:.9g}", at->x, at->y) : ",", row.datum->value,
        mean_of(error, best),
        means.empty()
            ? ","
            : fmt::format("{:.6g},{:.6g}", quantile_of(means, 0.05), quantile_of(means, 0.95)),
        values[simulated_values / 20], values[simulated_values - 1 - simulated_values / 20],
        residual(error, best, row.datum->value));
  }
  return text;
}

/// The text of densities.csv. If there are no draws, the posterior is approximated by a normal
/// distribution about the mode, with the standard error as its standard deviation.
std::string densities_file(const InverseProblem& inverse_problem, const Estimate& estimate) {
  constexpr int bins = 30;
  std::string text = "parameter,value,prior,posterior\n";
  for (Index k = 0; k < inverse_problem.target.size(); ++k) {
    const numerics::Prior& prior = inverse_problem.target.priors[k];
    const std::vector<double> draws =
        estimate.sample ? sorted_draws(*estimate.sample, k) : std::vector<double>();
    const double best = estimate.mode.values[k];
    const double scales = estimate.mode.scales[k];
    const double first =
        draws.empty() ? best - 3 * scales : std::min(quantile_of(draws, 0.01), best);
    const double last =
        draws.empty() ? best + 3 * scales : std::max(quantile_of(draws, 0.99), best);
    const double low = std::max(first - (last - first) / 3, prior.low);
    const double width = (std::min(last + (last - first) / 3, prior.high) - low) / bins;
    for (int bin = 0; bin < bins && width > 0; ++bin) {
      const double value = low + (bin + 0.5) * width;
      const auto inside = std::ranges::lower_bound(draws, value + width / 2) -
                          std::ranges::lower_bound(draws, value - width / 2);
      const double density =
          draws.empty() ? std::exp(-std::pow((value - best) / scales, 2) / 2) /
                              (scales * std::sqrt(2 * std::numbers::pi))
                        : static_cast<double>(inside) / static_cast<double>(draws.size()) / width;
      text += fmt::format("{},{:.9g},{:.4g},{:.4g}\n", csv_text(inverse_problem.names[k]), value,
                          std::exp(prior.log_density(value)), density);
    }
  }
  return text;
}

std::string profiles_file(const InverseProblem& inverse_problem, const Estimate& estimate) {
  std::string text = "parameter,value,log_likelihood,fall\n";
  for (const auto& [k, profile] : estimate.profiles) {
    double top = -HUGE_VAL;
    for (const auto& point : profile.points) top = std::max(top, point[1]);
    for (const auto& [value, log_likelihood] : profile.points)
      text += fmt::format("{},{:.9g},{:.9g},{:.6g}\n", csv_text(inverse_problem.names[k]), value,
                          log_likelihood, top - log_likelihood);
  }
  return text;
}

std::string fitted_scenario(const InverseProblem& inverse_problem, const Estimate& estimate,
                            const std::vector<std::string>& doubts, const fs::path& directory) {
  scenario::Section document = without_defaults(inverse_problem.compiled.scenario().document);
  for (const auto& [name, value] : inverse_problem.named(estimate.mode.values))
    set_value(document, scenario::path_of_parameter(name), fmt::to_string(value));
  std::string text = output::portable_text("The scenario with its best fit", document,
                                           inverse_problem.compiled.scenario(), directory);
  std::string warnings;
  for (const std::string& doubt : doubts) warnings += "# Warning: " + squeeze(doubt) + "\n";
  return text.insert(text.find('\n') + 1, warnings);
}

void write_map(const InverseProblem& inverse_problem, const Estimate& estimate,
               output::Folder& folder) {
  const fem::Discretisation& space = inverse_problem.compiled.mesh().discrete_space->space;
  if (space.part.dimension == 0) return;
  std::vector<std::string> names =
      model::species_names(inverse_problem.compiled.scenario().model());
  std::vector<solver::Field> fields = estimate.typical.last.fields;
  fields.resize(names.size());
  for (const Subject& subject : inverse_problem.observation_operator.census().subjects) {
    if (!is_reported(subject) || estimate.histories.densities.empty()) continue;
    names.push_back("left_" + subject.name);
    solver::Field& sum = fields.emplace_back(solver::field_size(space));
    for (const std::size_t s : subject.species)
      std::ranges::transform(sum, estimate.histories.densities[s], sum.begin(), std::plus());
  }
  output::FieldFiles(space, folder.path(), &folder, output::geotiff_grid(space, {}))
      .write_vtu("maps/fitted", names, fields);
}

FitResult::Estimate estimate_of(const InverseProblem& inverse_problem, const Estimate& estimate,
                                Index k) {
  const numerics::Mode& mode = estimate.mode;
  FitResult::Estimate found{inverse_problem.names[k], mode.values[k],
                            mode.is_on_bound[k] ? NAN : mode.scales[k]};
  if (!estimate.sample) return found;
  const std::vector<double> draws = sorted_draws(*estimate.sample, k);
  const auto column = estimate.sample->draws.col(k).array();
  found.mean = column.mean();
  found.sd =
      std::sqrt((column - column.mean()).square().sum() / static_cast<double>(draws.size() - 1));
  std::ranges::transform(std::array{0.025, 0.05, 0.5, 0.95, 0.975}, found.quantiles.begin(),
                         [&](double share) { return quantile_of(draws, share); });
  found.bulk_ess = estimate.sample->mixing[k].effective_size;
  found.tail_ess = estimate.sample->mixing[k].tail_size;
  found.r_hat = estimate.sample->mixing[k].r_hat;
  return found;
}

Json unknown_json(const FitResult::Estimate& found, const InverseProblem& inverse_problem,
                  const Estimate& estimate, Index k) {
  const numerics::Mode& mode = estimate.mode;
  const auto [q025, q05, q50, q95, q975] = found.quantiles;
  Json entry = {{"best", found.best},
                {"se", found.standard_error},
                {"mean", found.mean},
                {"sd", found.sd},
                {"q025", q025},
                {"q05", q05},
                {"q50", q50},
                {"q95", q95},
                {"q975", q975},
                {"ess", found.bulk_ess},
                {"ess_tail", found.tail_ess},
                {"rhat", found.r_hat}};
  entry["range"] = {inverse_problem.target.priors[k].low, inverse_problem.target.priors[k].high};
  entry["on_bound"] = static_cast<bool>(mode.is_on_bound[k]);
  entry["uninformed"] = static_cast<bool>(mode.is_uninformed[k]);
  if (const auto profile = estimate.profiles.find(k); profile != estimate.profiles.end())
    entry["profile"] = profile->second.interval;
  return entry;
}

/// Adds how the likelihood was integrated over what is random.
void add_method(const InverseProblem& inverse_problem, const Estimate& estimate, Json& fit) {
  const Fates::Method method = inverse_problem.fates.method;
  fit["method"] = std::array{"exact", "gaussian", "particles"}.at(static_cast<std::size_t>(method));
  fit["monte_carlo_error"] = estimate.sampling_error;
  if (method == Fates::Method::particles)
    fit["particles"] = inverse_problem.filter.value().settings.particles;
  const Years& years = estimate.typical.histories.front().years;
  if (years.empty()) return;
  if (inverse_problem.year_effects)
    fit["years"]["samples"] = inverse_problem.year_effects->samples();
  fit["years"]["monte_carlo_error"] = estimate.sampling_error;
  for (std::size_t p = 0; p < years.size(); ++p)
    fit["years"]["likeliest"][inverse_problem.compiled.config().chance.years[p].parameter.value] =
        years[p];
}

Json tests_json(std::span<const SelfTest> tests) {
  Json list = Json::array();
  for (const SelfTest& test : tests) {
    list.push_back({{"observations", test.set->name},
                    {"test", SelfTest::names.at(static_cast<std::size_t>(test.kind))},
                    {"p", test.p},
                    {"passed", !test.has_failed}});
    if (test.kind == SelfTest::Kind::forecast)
      list.back().update({{"since", test.since},
                          {"rows", test.rows},
                          {"observed", test.observed},
                          {"q05", test.predicted[0]},
                          {"q50", test.predicted[1]},
                          {"q95", test.predicted[2]}});
  }
  return list;
}

Json summary_of(const FitResult& result, const InverseProblem& inverse_problem,
                const Estimate& estimate, std::uint64_t seed) {
  const numerics::Mode& mode = estimate.mode;
  const auto is_top = [&](const numerics::Peak& peak) {
    return peak.log_posterior > estimate.peaks.front().log_posterior - 0.5;
  };
  Json fit = {
      {"format_version", 1},
      {"skerry_version", version()},
      {"log_likelihood", estimate.log_likelihood},
      {"aic", 2 * (static_cast<double>(inverse_problem.names.size()) - estimate.log_likelihood)},
      {"rows", inverse_problem.observation_operator.rows().size()},
      {"converged", mode.gain_left <= allowed_gain},
      {"starts", estimate.peaks.size() + estimate.failed_starts},
      {"failed_starts", estimate.failed_starts},
      {"starts_at_best", std::ranges::count_if(estimate.peaks, is_top)},
      {"step", inverse_problem.step().value_or(NAN)},
      {"step_error", estimate.step_error},
      {"cell_size", inverse_problem.compiled.zoned().mesh.dimension > 0
                        ? cell_size_of(inverse_problem.compiled)
                        : NAN},
      {"cell_error", estimate.cell_error},
      {"by_differences", inverse_problem.by_differences()},
      {"draws", estimate.sample ? estimate.sample->draws.rows() : 0},
      {"chains", estimate.sample ? numerics::chain_count : 0},
      {"sampler",
       !estimate.sample
           ? Json()
           : Json(estimate.sample->sampler == numerics::Sampler::nuts ? "nuts" : "independence")},
      {"divergences", estimate.sample ? estimate.sample->divergences : 0},
      {"saturated_trees", estimate.sample ? estimate.sample->saturated : 0},
      {"seed", seed},
      {"last_time", inverse_problem.observation_operator.last_time()},
      {"inseparable", Json::array()}};
  numerics::Matrix covariance = mode.covariance;
  if (estimate.sample) {
    const numerics::Matrix centred =
        estimate.sample->draws.rowwise() - estimate.sample->draws.colwise().mean();
    covariance = centred.transpose() * centred;
  }
  for (Index k = 0; k < inverse_problem.target.size(); ++k) {
    fit["unknowns"][inverse_problem.names[k]] =
        unknown_json(result.estimates[k], inverse_problem, estimate, k);
    for (Index other = 0; other < inverse_problem.target.size(); ++other)
      fit["correlations"][inverse_problem.names[k]][inverse_problem.names[other]] =
          covariance(k, other) / std::sqrt(covariance(k, k) * covariance(other, other));
  }
  for (const std::vector<std::size_t>& tie : mode.inseparable) {
    Json& names = fit["inseparable"].emplace_back();
    for (const std::size_t k : tie) names.push_back(inverse_problem.names[k]);
  }
  add_method(inverse_problem, estimate, fit);
  fit["tests"] = tests_json(estimate.tests);
  add_numbers_left(inverse_problem, estimate, fit);
  const mesh::Mesh& mesh = inverse_problem.compiled.zoned().mesh;
  fit["dimension"] = mesh.dimension;
  fit["metres_per_unit"] = mesh.crs ? mesh.crs->unit_in_metres() : NAN;
  return fit;
}

std::string fit_text(const Json& fit) {
  const bool has_draws = fit["draws"] > 0;
  const auto figure = [](const Json& value, int digits) {
    return value.is_number() && std::isfinite(value.get<double>())
               ? fmt::format("{:.{}g}", value.get<double>(), digits)
               : "-";
  };
  std::vector<Row> rows = {{"unknown", "best", "se"}};
  if (has_draws)
    rows[0].insert(rows[0].end(), {"mean", "sd", "2.5%", "97.5%", "bulk ESS", "tail ESS", "R-hat"});
  std::string profiles;
  for (const auto& item : fit["unknowns"].items()) {
    const Json& entry = item.value();
    Row& row = rows.emplace_back(Row{item.key(), figure(entry["best"], 6), figure(entry["se"], 3)});
    if (has_draws)
      row.insert(
          row.end(),
          {figure(entry["mean"], 5), figure(entry["sd"], 3), figure(entry["q025"], 5),
           figure(entry["q975"], 5), fmt::format("{:.0f}", entry["ess"].get<double>()),
           fmt::format("{:.0f}", entry["ess_tail"].get<double>()), figure(entry["rhat"], 4)});
    if (!entry.contains("profile")) continue;
    const auto end = [&](std::size_t k) {
      return figure(entry["profile"][k], 5) == "-" ? "no limit" : figure(entry["profile"][k], 5);
    };
    profiles += fmt::format("By its profile likelihood, the 95% interval of {} is from {} to {}.\n",
                            item.key(), end(0), end(1));
  }
  if (fit["method"] != "exact")
    profiles += fmt::format(
        "The likelihood is integrated over {}. Its logarithm has a Monte Carlo error of {:.3f}.\n",
        fit["method"] == "gaussian"
            ? "good and bad years"
            : fmt::format("what is random, with {} particles", fit["particles"].dump()),
        fit["monte_carlo_error"].get<double>());
  std::string headline;
  for (const std::string sentence : fit["headline"]) headline += sentence + "\n\n";
  return headline + fmt::format(
                        "{}{}The log-likelihood of {} row(s) is {:.3f}, and the AIC {:.2f}. {} of "
                        "{} start(s) found "
                        "this fit.\n",
                        align_columns(rows), profiles, fit["rows"].get<std::size_t>(),
                        fit["log_likelihood"].get<double>(), fit["aic"].get<double>(),
                        fit["starts_at_best"].get<std::size_t>(), fit["starts"].get<std::size_t>());
}

}  // namespace

std::vector<std::string> fit_file_names() {
  return {"fit.json",      "fitted.prm",   "scenario.prm", "draws.csv",  "residuals.csv",
          "densities.csv", "profiles.csv", "totals.csv",   "state.json", "maps/fitted.vtu"};
}

void write_fit_files(const InverseProblem& inverse_problem, const Estimate& estimate,
                     const std::vector<std::string>& doubts, std::uint64_t seed,
                     output::Folder& folder) {
  folder.write("fitted.prm", fitted_scenario(inverse_problem, estimate, doubts, folder.path()));
  folder.write("draws.csv", draws_file(inverse_problem, estimate));
  folder.write("residuals.csv", residuals_file(inverse_problem, estimate, seed));
  folder.write("densities.csv", densities_file(inverse_problem, estimate));
  if (!estimate.profiles.empty())
    folder.write("profiles.csv", profiles_file(inverse_problem, estimate));
  for (const auto& [name, text] : {std::pair{"totals.csv", totals_file(inverse_problem, estimate)},
                                   {"state.json", state_file(inverse_problem, estimate)}}) {
    if (!text.empty()) folder.write(name, text);
  }
  write_map(inverse_problem, estimate, folder);
}

FitResult result_of_fit(const InverseProblem& inverse_problem, const Estimate& estimate,
                        const std::vector<std::string>& doubts, const Diagnostics& warnings,
                        std::uint64_t seed) {
  FitResult result;
  result.warnings = warnings;
  result.log_likelihood = estimate.log_likelihood;
  for (Index k = 0; k < inverse_problem.target.size(); ++k)
    result.estimates.push_back(estimate_of(inverse_problem, estimate, k));
  for (Index row = 0; estimate.sample && row < estimate.sample->draws.rows(); ++row) {
    const Vector draw = estimate.sample->draws.row(row);
    result.draws.emplace_back(draw.begin(), draw.end());
  }
  Json fit = summary_of(result, inverse_problem, estimate, seed);
  fit["doubts"] = doubts;
  fit["warnings"] = texts_of(warnings);
  result.json = fit.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  result.text = fit_text(fit);
  return result;
}

}  // namespace skerry::workflows
