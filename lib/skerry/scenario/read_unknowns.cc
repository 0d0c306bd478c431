#include <skerry/scenario/data_table.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/csv.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numbers>
#include <numeric>

namespace skerry::scenario {
namespace {

Unknown read_unknown(const SectionReader& section, Scenario& scenario) {
  const Setting& guess = parameter_named({section.name(), section.place()}, scenario);
  if (!to_number(guess.value))
    refuse(guess.place,
           "an Unknown is one number, and this is a formula. Give a first guess here, or "
           "fit the parameters that the formula is made of.");
  const Setting prior = section.required("Prior", "lognormal(0, 1)");
  Unknown unknown{{section.name(), section.place()}, Distribution(prior), number(guess)};
  if (unknown.prior.kind == Distribution::Kind::bernoulli)
    refuse(
        prior.place,
        "only a number that varies smoothly can be fitted. Fit both cases, and compare their AIC.");
  const Setting range = section.optional("Range");
  if (range.value.empty()) return unknown;
  const std::vector<Setting> ends = items_of(range);
  if (ends.size() != 2)
    refuse(range.place, "give the two ends with a comma between them, as in `0, inf`.");
  if (lower_case(ends[0].value) != "-inf") unknown.low = number(ends[0]);
  if (lower_case(ends[1].value) != "inf") unknown.high = number(ends[1]);
  if (!(unknown.low < unknown.high))
    refuse(range.place, "this range is empty. Give the lower end first.");
  return unknown;
}

/// The fit.json beside a file of draws, or null.
nlohmann::json fit_beside(const fs::path& draws, const Place& place) {
  const fs::path file = draws.parent_path() / "fit.json";
  if (draws.filename() != "draws.csv" || !fs::exists(file)) return {};
  nlohmann::json fit = nlohmann::json::parse(read_bytes(file, limits::gis_bytes), nullptr, false);
  if (!fit.is_object() || !fit["unknowns"].is_object() || !fit["warnings"].is_array())
    refuse(place, file.string() + " is damaged. Run `skerry fit` again.");
  if (fit["format_version"] != 1)
    refuse(place, file.string() + " is from a later Skerry. Use that one, or fit again.");
  if (fit["draws"] == 0)
    refuse(place, "this fit has no draws. Fit again without --draws 0, or run its fitted.prm.");
  return fit;
}

/// The run without chance takes the best fit, or else the median of the draws.
Posterior read_posterior(const SectionReader& section, Scenario& scenario) {
  section.required("Draws", "results/fit/draws.csv");
  const Setting file = section.data_file(*section.find("Draws"), scenario.data_files);
  nlohmann::json fit = fit_beside(file.value, file.place);
  const auto parameters = parameters_of(scenario);
  Row names;
  for (const auto& entry : parameters) names.push_back(entry.first);
  const DataTable table(file, names,
                        [&](const std::string& note) { scenario.notes.push_back(note); });
  // What is set on the command line is meant, though the fit has it too.
  Row overridden;
  for (const std::string& name : table.header()) {
    if (parameters.contains(name) && parameters.at(name)->place.file.starts_with("--"))
      overridden.push_back(name);
  }
  const Setting except = section.optional("Except", fmt::to_string(fmt::join(overridden, ", ")));
  Row kept = split(except.value, ",");
  for (const std::string& name : kept)
    look_up({name, except.place}, table.header(), "fitted parameter");
  kept.insert(kept.end(), overridden.begin(), overridden.end());

  Posterior posterior{section.place(), {}, std::vector<std::vector<double>>(table.rows())};
  Row unused;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const std::string name = from_csv_text(table.header()[column]);
    if (!parameters.contains(name) || std::ranges::count(kept, name) > 0) {
      unused.push_back(name);
      continue;
    }
    std::vector<double> values = column_numbers(table.text(column), table.separator());
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row]))
        refuse(table.place(row), "this draw has no " + name + ". Give it one, or remove the row.");
      posterior.draws[row].push_back(values[row]);
    }
    posterior.names.push_back(name);
    std::ranges::sort(values);
    const bool has_best = !fit.is_null() && fit["unknowns"][name]["best"].is_number();
    parameters.at(name)->value = fmt::to_string(
        has_best ? fit["unknowns"][name]["best"].get<double>() : values[values.size() / 2]);
  }
  if (posterior.names.empty())
    refuse(file.place,
           fmt::format(
               "this scenario takes none of the fitted parameters, which are {}. {}",
               fmt::join(unused, ", "),
               kept.empty()
                   ? "Check the folder."
                   : "Those that --set gives, or that stand in Except, keep their own values."));
  if (!unused.empty())
    scenario.notes.push_back(
        fmt::format("This scenario does not take {} from the fit.", fmt::join(unused, ", ")));
  for (const nlohmann::json& doubt : fit.is_null() ? fit : fit["doubts"])
    scenario.notes.push_back("Warning from the fit: " + doubt.get<std::string>());
  return posterior;
}

}  // namespace

formula::Values Posterior::for_replicate(std::size_t replicate) const {
  // A stride of the golden section reaches every draw once, and leaves no wide gap on the way.
  auto stride = static_cast<std::size_t>(static_cast<double>(draws.size()) / std::numbers::phi);
  while (std::gcd(stride, draws.size()) != 1) ++stride;
  formula::Values values;
  for (std::size_t k = 0; k < names.size(); ++k)
    values[names[k]] = draws[replicate * stride % draws.size()][k];
  return values;
}

void read_evidence(const SectionReader& document, Scenario& scenario) {
  Evidence& evidence = scenario.evidence;
  for (const SectionReader& section : document.sections()) {
    if (section.kind() == "Unknown") evidence.unknowns.push_back(read_unknown(section, scenario));
    if (section.kind() == "Observations")
      evidence.observations.push_back(read_observations(section, scenario));
  }
  for (const SectionReader& section : document.sections()) {
    if (section.kind() != "Posterior") continue;
    evidence.posterior = read_posterior(section, scenario);
    if (std::ranges::any_of(document.sections(),
                            [](const SectionReader& other) { return other.kind() == "Chance"; })) {
      section.forbid("Runs", "each of the Replicates in Chance takes one draw. Remove this.");
      continue;
    }
    const std::size_t usual = std::min<std::size_t>(
        evidence.posterior->draws.size(), scenario.domain.kind == DomainKind::point ? 1000 : 200);
    scenario.protocol.chance.place = section.place();
    scenario.protocol.chance.replicates =
        whole_number(section.optional("Runs", std::to_string(usual)), 1, limits::replicates);
  }
}

}  // namespace skerry::scenario
