#include <skerry/output/field_files.h>
#include <skerry/output/scenario_copy.h>
#include <skerry/study/fitting/estimate.h>
#include <skerry/support/table.h>
#include <skerry/support/text.h>
#include <skerry/support/version.h>

#include <fmt/format.h>

#include <numbers>

namespace skerry::study {
namespace {

using Eigen::Index;
using inference::quantile_of;
using Json = nlohmann::ordered_json;

/// The bands of what might be observed are drawn from about so many values.
constexpr std::size_t simulated_values = 1000;

std::vector<double> sorted_draws(const inference::Sample& sample, Index k) {
  std::vector<double> values(sample.draws.col(k).begin(), sample.draws.col(k).end());
  std::ranges::sort(values);
  return values;
}

std::string draws_file(const Inquiry& inquiry, const Estimate& estimate) {
  Row header;
  std::ranges::transform(inquiry.names, std::back_inserter(header), csv_text);
  std::string text = fmt::format("{}\n", fmt::join(header, ","));
  for (Index row = 0; estimate.sample && row < estimate.sample->draws.rows(); ++row) {
    const Vector draw = estimate.sample->draws.row(row);
    text += fmt::format("{}\n", fmt::join(draw.begin(), draw.end(), ","));
  }
  return text;
}

std::string residuals_file(const Inquiry& inquiry, const Estimate& estimate, std::uint64_t seed) {
  const std::vector<std::string> zones = inquiry.setup.zoned().mesh.zone_names();
  std::string text =
      "observations,line,time,site,zone,x,y,value,expected,q05,q95,low,high,residual\n";
  for (std::size_t r = 0; r < inquiry.readings.rows().size(); ++r) {
    const Readings::Row& row = inquiry.readings.rows()[r];
    const Error error = row.set->error;
    const Expectation& best = estimate.outcome.expected[r];
    chance::Stream stream({seed, r}, chance::Purpose::predicting, 0);
    std::vector<double> means;
    std::vector<double> values;
    for (const std::vector<Expectation>& draw : estimate.predictions)
      means.push_back(mean_of(error, draw[r]));
    for (std::size_t k = 0; k < simulated_values; ++k)
      values.push_back(simulate(
          error, means.empty() ? best : estimate.predictions[k % means.size()][r], stream));
    std::ranges::sort(means);
    std::ranges::sort(values);
    const std::optional<Point>& at = row.region->at;
    text += fmt::format(
        "{},{},{},{},{},{},{},{:.8g},{},{:.6g},{:.6g},{:.4f}\n", csv_text(row.set->name),
        row.datum->place.line > 0 ? std::to_string(row.datum->place.line)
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

/// With no draws, the posterior is the normal one of the standard error.
std::string densities_file(const Inquiry& inquiry, const Estimate& estimate) {
  constexpr int bins = 30;
  std::string text = "parameter,value,prior,posterior\n";
  for (Index k = 0; k < inquiry.target.size(); ++k) {
    const inference::Prior& prior = inquiry.target.priors[k];
    const std::vector<double> draws =
        estimate.sample ? sorted_draws(*estimate.sample, k) : std::vector<double>();
    const double best = estimate.mode.values[k];
    const double reach = estimate.mode.reach[k];
    const double first =
        draws.empty() ? best - 3 * reach : std::min(quantile_of(draws, 0.01), best);
    const double last = draws.empty() ? best + 3 * reach : std::max(quantile_of(draws, 0.99), best);
    const double low = std::max(first - (last - first) / 3, prior.low);
    const double width = (std::min(last + (last - first) / 3, prior.high) - low) / bins;
    for (int bin = 0; bin < bins && width > 0; ++bin) {
      const double value = low + (bin + 0.5) * width;
      const auto inside = std::ranges::lower_bound(draws, value + width / 2) -
                          std::ranges::lower_bound(draws, value - width / 2);
      const double density =
          draws.empty() ? std::exp(-std::pow((value - best) / reach, 2) / 2) /
                              (reach * std::sqrt(2 * std::numbers::pi))
                        : static_cast<double>(inside) / static_cast<double>(draws.size()) / width;
      text += fmt::format("{},{:.9g},{:.4g},{:.4g}\n", csv_text(inquiry.names[k]), value,
                          std::exp(prior.log_density(value)), density);
    }
  }
  return text;
}

std::string profiles_file(const Inquiry& inquiry, const Estimate& estimate) {
  std::string text = "parameter,value,log_likelihood,fall\n";
  for (const auto& [k, profile] : estimate.profiles) {
    double top = -HUGE_VAL;
    for (const auto& point : profile.points) top = std::max(top, point[1]);
    for (const auto& [value, log_likelihood] : profile.points)
      text += fmt::format("{},{:.9g},{:.9g},{:.6g}\n", csv_text(inquiry.names[k]), value,
                          log_likelihood, top - log_likelihood);
  }
  return text;
}

std::string fitted_scenario(const Inquiry& inquiry, const Estimate& estimate,
                            const std::vector<std::string>& doubts, const fs::path& directory) {
  scenario::Section document = without_defaults(inquiry.setup.scenario().document);
  for (const auto& [name, value] : inquiry.named(estimate.mode.values))
    set_value(document, scenario::path_of_parameter(name), fmt::to_string(value));
  std::string text = output::portable_text("The scenario with its best fit", document,
                                           inquiry.setup.scenario(), directory);
  std::string warnings;
  for (const std::string& doubt : doubts) warnings += "# Warning: " + squeeze(doubt) + "\n";
  return text.insert(text.find('\n') + 1, warnings);
}

void write_map(const Inquiry& inquiry, const Estimate& estimate, output::Folder& folder) {
  const fem::Discretisation& space = inquiry.setup.mesh().network->space;
  if (space.part.dimension == 0) return;
  const std::vector<std::string> names = model::species_names(inquiry.setup.scenario().model());
  std::vector<solver::Field> fields = estimate.outcome.last.fields;
  fields.resize(names.size());
  output::FieldFiles(space, folder.path(), &folder, output::geotiff_grid(space, {}))
      .write_vtu("maps/fitted", names, fields);
}

Json unknown_json(const Inquiry& inquiry, const Estimate& estimate, Index k) {
  const inference::Mode& mode = estimate.mode;
  Json entry = {{"best", mode.values[k]}, {"se", mode.is_on_bound[k] ? NAN : mode.reach[k]}};
  for (const char* key :
       {"mean", "sd", "q025", "q05", "q50", "q95", "q975", "ess", "ess_tail", "rhat"})
    entry[key] = nullptr;
  if (estimate.sample) {
    const std::vector<double> draws = sorted_draws(*estimate.sample, k);
    const auto column = estimate.sample->draws.col(k).array();
    entry["mean"] = column.mean();
    entry["sd"] =
        std::sqrt((column - column.mean()).square().sum() / static_cast<double>(draws.size() - 1));
    for (const auto& [key, share] :
         {std::pair{"q025", 0.025}, {"q05", 0.05}, {"q50", 0.5}, {"q95", 0.95}, {"q975", 0.975}})
      entry[key] = quantile_of(draws, share);
    entry["ess"] = estimate.sample->mixing[k].effective_size;
    entry["ess_tail"] = estimate.sample->mixing[k].tail_size;
    entry["rhat"] = estimate.sample->mixing[k].r_hat;
  }
  entry["range"] = {inquiry.target.priors[k].low, inquiry.target.priors[k].high};
  entry["on_bound"] = static_cast<bool>(mode.is_on_bound[k]);
  entry["uninformed"] = static_cast<bool>(mode.is_uninformed[k]);
  if (const auto profile = estimate.profiles.find(k); profile != estimate.profiles.end())
    entry["profile"] = profile->second.interval;
  return entry;
}

Json summary_of(const Inquiry& inquiry, const Estimate& estimate, std::uint64_t seed) {
  const inference::Mode& mode = estimate.mode;
  const auto is_top = [&](const inference::Peak& peak) {
    return peak.log_posterior > estimate.peaks.front().log_posterior - 0.5;
  };
  Json fit = {
      {"format_version", 1},
      {"skerry_version", version()},
      {"log_likelihood", estimate.log_likelihood},
      {"aic", 2 * (static_cast<double>(inquiry.names.size()) - estimate.log_likelihood)},
      {"rows", inquiry.readings.rows().size()},
      {"converged", mode.gain_left <= allowed_gain},
      {"starts", estimate.peaks.size() + estimate.failed_starts},
      {"failed_starts", estimate.failed_starts},
      {"starts_at_best", std::ranges::count_if(estimate.peaks, is_top)},
      {"step", inquiry.step().value_or(NAN)},
      {"step_error", estimate.step_error},
      {"by_differences", inquiry.by_differences()},
      {"draws", estimate.sample ? estimate.sample->draws.rows() : 0},
      {"chains", estimate.sample ? inference::chain_count : 0},
      {"sampler",
       !estimate.sample
           ? Json()
           : Json(estimate.sample->sampler == inference::Sampler::nuts ? "nuts" : "independence")},
      {"divergences", estimate.sample ? estimate.sample->divergences : 0},
      {"saturated_trees", estimate.sample ? estimate.sample->saturated : 0},
      {"seed", seed},
      {"last_time", estimate.outcome.last.time},
      {"inseparable", Json::array()}};
  inference::Matrix covariance = mode.covariance;
  if (estimate.sample) {
    const inference::Matrix centred =
        estimate.sample->draws.rowwise() - estimate.sample->draws.colwise().mean();
    covariance = centred.transpose() * centred;
  }
  for (Index k = 0; k < inquiry.target.size(); ++k) {
    fit["unknowns"][inquiry.names[k]] = unknown_json(inquiry, estimate, k);
    for (Index other = 0; other < inquiry.target.size(); ++other)
      fit["correlations"][inquiry.names[k]][inquiry.names[other]] =
          covariance(k, other) / std::sqrt(covariance(k, k) * covariance(other, other));
  }
  for (const std::vector<std::size_t>& tie : mode.ties) {
    Json& names = fit["inseparable"].emplace_back();
    for (const std::size_t k : tie) names.push_back(inquiry.names[k]);
  }
  const mesh::Mesh& mesh = inquiry.setup.zoned().mesh;
  fit["dimension"] = mesh.dimension;
  fit["metres_per_unit"] = mesh.crs ? mesh.crs->unit_in_metres() : NAN;
  return fit;
}

}  // namespace

std::vector<std::string> fit_file_names() {
  return {"fit.json",      "fitted.prm",    "scenario.prm", "draws.csv",
          "residuals.csv", "densities.csv", "profiles.csv", "maps/fitted.vtu"};
}

Json write_fit_files(const Inquiry& inquiry, const Estimate& estimate,
                     const std::vector<std::string>& doubts, std::uint64_t seed,
                     output::Folder& folder) {
  folder.write("fitted.prm", fitted_scenario(inquiry, estimate, doubts, folder.path()));
  folder.write("draws.csv", draws_file(inquiry, estimate));
  folder.write("residuals.csv", residuals_file(inquiry, estimate, seed));
  folder.write("densities.csv", densities_file(inquiry, estimate));
  if (!estimate.profiles.empty()) folder.write("profiles.csv", profiles_file(inquiry, estimate));
  write_map(inquiry, estimate, folder);
  Json fit = summary_of(inquiry, estimate, seed);
  fit["doubts"] = doubts;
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
  return fmt::format(
      "{}{}The log-likelihood of {} row(s) is {:.3f}, and the AIC {:.2f}. {} of {} start(s) found "
      "this fit.\n",
      align_columns(rows), profiles, fit["rows"].get<std::size_t>(),
      fit["log_likelihood"].get<double>(), fit["aic"].get<double>(),
      fit["starts_at_best"].get<std::size_t>(), fit["starts"].get<std::size_t>());
}

}  // namespace skerry::study
