#include "scenario/sections.h"
#include "support/limits.h"
#include "support/text.h"

namespace skerry::scenario {
namespace {

Unknown read_unknown(const SectionReader& section, Scenario& scenario) {
  const Setting& guess = parameter_named({section.name(), section.place()}, scenario);
  if (!to_number(guess.value))
    refuse(guess.place,
           "an Unknown is one number, and this is a formula. Give a first guess here, or "
           "fit the parameters that the formula is made of.");
  const Setting prior = section.required("Prior", "lognormal(0, 1)");
  Unknown unknown{{section.name(), section.place()}, read_distribution(prior), number(guess)};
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

}  // namespace

void read_fit_input(const SectionReader& document, Scenario& scenario) {
  FitInput& fit_input = scenario.fit_input;
  for (const SectionReader& section : document.sections()) {
    if (section.kind() == "Unknown") fit_input.unknowns.push_back(read_unknown(section, scenario));
    if (section.kind() == "Observations")
      fit_input.observations.push_back((section.find("Control") != nullptr
                                            ? read_catch_records
                                            : read_observations)(section, scenario));
  }
  for (const SectionReader& section : document.sections()) {
    if (section.kind() != "Posterior") continue;
    fit_input.posterior = read_posterior(section, scenario);
    if (std::ranges::any_of(document.sections(),
                            [](const SectionReader& other) { return other.kind() == "Chance"; })) {
      section.forbid("Runs", "each of the Replicates in Chance takes one draw. Remove this.");
      continue;
    }
    const std::size_t usual = std::min<std::size_t>(
        fit_input.posterior->draws.size(), scenario.domain.kind == DomainKind::point ? 1000 : 200);
    scenario.config.chance.place = section.place();
    scenario.config.chance.replicates =
        whole_number(section.optional("Runs", std::to_string(usual)), 1, limits::replicates);
  }
}

}  // namespace skerry::scenario
