#include "workflows/absence/absence.h"
#include "support/per_cent.h"

#include "support/table.h"
#include "workflows/absence/survivor_map.h"
#include "workflows/replicates/statistics.h"

#include <fmt/format.h>
#include "support/diagnostics.h"
#include "workflows/absence/detection.h"
#include "workflows/absence/survivor_traits.h"

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;

/// Ten years.
constexpr int most_nights = 3653;

/// The numbers of further nights for which each replicate records the probability of no detection.
constexpr std::array<double, 24> further_nights = {
    0,  1,  2,   3,   4,   6,   8,   11,  16,   23,   32,   45,
    64, 90, 128, 180, 256, 360, 512, 720, 1024, 1450, 2300, most_nights};

/// The probability of absence, by Bayes's rule. `missed` is the probability of finding nothing
/// although some animals are left.
double posterior(double prior, double missed) {
  return prior > 0 ? prior / (prior + (1 - prior) * missed) : 0;
}

/// Interpolates log-linearly between the probabilities `chances`, which are at `further_nights`.
double after_nights(std::span<const double> chances, double nights) {
  const std::size_t k =
      std::upper_bound(further_nights.begin() + 1, further_nights.end() - 1, nights) -
      further_nights.begin();
  const double share =
      (nights - further_nights[k - 1]) / (further_nights[k] - further_nights[k - 1]);
  return std::pow(chances[k - 1], 1 - share) * std::pow(chances[k], share);
}

double chance_of_finding(const processes::Home& home, double nights, double catchability) {
  return -std::expm1(-catchability * (home.so_far + nights * home.nightly));
}

/// The least number of nights for which `suffices` holds, or null if ten years are not enough.
Json fewest_nights(const std::function<bool(int)>& suffices) {
  if (!suffices(most_nights)) return {};
  int enough = most_nights;
  for (int too_few = -1; enough - too_few > 1;) {
    const int middle = (too_few + enough) / 2;
    (suffices(middle) ? enough : too_few) = middle;
  }
  return enough;
}

/// Warns if the survey omits a stage from which the species can recover, or refuses it if it has no
/// Prior. Finding no adult says nothing about the young that will become adults.
void check_stages(const scenario::Survey& survey, const scenario::RunConfig& config,
                  const solver::EquationSystem& system, const Notify& notify) {
  std::vector<formula::Expression> sources;
  for (const solver::ZoneSystem& zone : system.zones) {
    for (const std::size_t s : survey.species) sources.push_back(zone.kinetics[s].source);
  }
  model::SpeciesList hidden;
  for (std::size_t s = 0; s < system.species(); ++s) {
    const bool is_needed = std::ranges::any_of(sources, [&](formula::Expression source) {
      return !source.is(0) && system.with_densities(source, {s}, 0).is(0);
    });
    const bool is_kin =
        std::ranges::any_of(system.lineages, [&](const model::SpeciesList& lineage) {
          return std::ranges::count(lineage, s) > 0 &&
                 std::ranges::find_first_of(lineage, survey.species) != lineage.end();
        });
    if ((is_needed || is_kin) && std::ranges::count(survey.species, s) == 0) hidden.push_back(s);
  }
  if (hidden.empty()) return;
  const std::string problem = fmt::format(
      "this survey says nothing of {}, from which {} can come back.",
      model::names_of(hidden, config.model()), model::names_of(survey.species, config.model()));
  if (std::ranges::none_of(config.surveys, [&](const scenario::Survey& own) {
        return own.prior && (&own == &survey ||
                             (!stands_alone(survey, config) && own.seeks_same_animals(survey)));
      }))
    refuse(survey.devices.place, problem +
                                     " If its devices find them alike, list them all in Species. "
                                     "Otherwise give a Prior for those that they find.");
  notify(warning_at(survey.devices.place, "{}", problem));
}

/// The probability of detecting one animal at each node, for each of `further_nights`.
std::map<int, std::vector<double>> detection_at_nodes(const mesh::Mesh& mesh,
                                                      const std::vector<bool>& zones,
                                                      std::span<const processes::Home> homes,
                                                      std::span<const solver::TraitClass> traits) {
  const std::vector<double> areas = areas_in_zones(mesh, zones);
  std::map<int, std::vector<double>> detection;
  std::vector<double> chances;
  for (const processes::Home& home : homes) {
    chances.assign((traits.size() + 1) * further_nights.size(), 0);
    for (std::size_t k = 0; k < traits.size() * further_nights.size(); ++k) {
      const auto [catchability, share] = traits[k / further_nights.size()];
      const std::size_t n = k % further_nights.size();
      chances[k] = chance_of_finding(home, further_nights.at(n), catchability);
      chances[traits.size() * further_nights.size() + n] += share * chances[k];
    }
    for_corners_of(home, mesh, areas, [&](int node, double share) {
      std::vector<double>& own = detection.try_emplace(node, chances.size()).first->second;
      for (std::size_t k = 0; k < own.size(); ++k) own[k] += share * chances[k];
    });
  }
  return detection;
}

/// The densities at the last time when the run had some of the species in the zones. `at_the_end`
/// are the final densities, or empty if unknown. They may not do, because a Quota or a Fraction can
/// take a density to 0 although real animals would survive.
std::vector<solver::Field> last_densities(const setup::CompiledScenario& compiled,
                                          const scenario::Survey& survey,
                                          const std::vector<solver::Field>& at_the_end) {
  const mesh::Mesh& part = compiled.mesh().discrete_space->space.part;
  const std::vector<bool> own_zones = scenario::zones_in(survey.devices.zones, part.zone_names());
  const auto has_some = [&](const std::vector<solver::Field>& fields) {
    return std::ranges::any_of(part.cells, [&](const mesh::Cell& cell) {
      return own_zones[cell.zone] && std::ranges::any_of(survey.species, [&](std::size_t s) {
               return std::ranges::any_of(part.corners(cell),
                                          [&](int node) { return fields[s][node] > 1e-250; });
             });
    });
  };
  if (!at_the_end.empty() && has_some(at_the_end)) return at_the_end;
  std::vector<solver::Field> last;
  solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  for (solver::State state = evolution.start();; evolution.step(state)) {
    if (has_some(state.fields)) last = state.fields;
    if (evolution.has_ended(state)) return last;
  }
}

}  // namespace

Surveys::Surveys(const setup::CompiledScenario& compiled, const Notify& notify)
    : compiled_(compiled) {
  const scenario::RunConfig& config = compiled.config();
  if (config.surveys.empty()) return;
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  const solver::EquationSystem system = compiled.system({}, config);
  for (const scenario::Survey& survey : config.surveys) {
    const scenario::Control& devices = survey.devices;
    check_stages(survey, config, system, notify);
    const std::vector<bool> zones = scenario::zones_in(devices.zones, mesh.zone_names());
    if (SurvivorMap(compiled, survey, zones, {}).is_empty())
      refuse(devices.place, "the species can live in none of these Zones. Name others.");
    if (!stands_alone(survey, config)) continue;
    Land& land = lands_.emplace_back(Land{&survey, zones, {}});
    land.homes = processes::homes_in_reach(config, devices, setup::places_of(devices.traps, mesh),
                                           land.zones, compiled.zoned(), notify);
    land.traits = solver::classes_of(config.methods[*devices.method]);
    if (!survey.prior)
      land.detection = detection_at_nodes(mesh, land.zones, land.homes, land.traits);
  }
}

std::size_t Surveys::numbers() const {
  return (1 + further_nights.size()) *
         std::ranges::count_if(lands_, [](const Land& land) { return !land.survey->prior; });
}

void Surveys::observe(std::span<const Survivors> survivors, std::span<double> found) const {
  for (std::size_t k = 0; k < lands_.size(); ++k) {
    const scenario::Survey& survey = *lands_[k].survey;
    if (survey.prior) continue;
    const std::span<double> missed = found.subspan(1, further_nights.size());
    std::ranges::fill(missed, 1);
    bool is_clear = true;
    const scenario::RunConfig& config = compiled_.config();
    for (const auto& [species, zone, node, count, marks] : survivors) {
      if (!lands_[k].zones[zone] || std::ranges::count(survey.species, species) == 0) continue;
      is_clear = is_clear && count == 0;
      const std::size_t drawn = config.has_traits(survey.devices)
                                    ? marks.traits[config.trait_slot(*survey.devices.method)]
                                    : 0;
      const std::size_t first = (drawn > 0 ? drawn - 1 : lands_[k].traits.size()) * missed.size();
      const auto detection = lands_[k].detection.find(node);
      for (std::size_t n = 0; detection != lands_[k].detection.end() && n < missed.size(); ++n)
        missed[n] *= std::pow(std::max(1 - detection->second[first + n], 0.0), count);
    }
    found.front() = is_clear ? 1 : 0;
    if (is_clear) std::ranges::fill(missed, 0);
    found = found.subspan(1 + missed.size());
  }
}

Json Surveys::conclusions(std::span<const double> means, std::size_t replicates,
                          const std::vector<solver::Field>& densities,
                          const std::map<model::SpeciesList, double>& exact) const {
  const scenario::RunConfig& config = compiled_.config();
  Json list = Json::array();
  for (std::size_t k = 0; k < lands_.size(); ++k) {
    const scenario::Survey& survey = *lands_[k].survey;
    const std::vector<processes::Home>& homes = lands_[k].homes;
    const std::vector<double> shares = SurvivorMap(compiled_, survey, lands_[k].zones,
                                                   last_densities(compiled_, survey, densities))
                                           .shares_of(homes);
    const std::vector<solver::TraitClass>& traits = lands_[k].traits;
    const SurvivorTraits survivor_traits(compiled_, survey);
    const auto chance_of_finding_one = [&](double nights) {
      double found = 0;
      for (std::size_t h = 0; h < homes.size(); ++h) {
        const std::span<const double> of_class = survivor_traits.at(homes[h]);
        for (std::size_t i = 0; i < traits.size(); ++i)
          found +=
              shares[h] * of_class[i] * chance_of_finding(homes[h], nights, traits[i].catchability);
      }
      return std::min(found, 1.0);
    };
    std::span<const double> own;  // this survey's part of `means`
    if (!survey.prior) {
      own = means.first(1 + further_nights.size());
      means = means.subspan(own.size());
    }
    // If no replicate shows how many would survive, assume one animal, the hardest case to detect.
    const bool has_survivors = !own.empty() && own.front() < 1;
    const auto sensitivity = [&](double nights) {
      return has_survivors ? 1 - after_nights(own.subspan(1), nights) / (1 - own.front())
                           : chance_of_finding_one(nights);
    };
    model::SpeciesList surveyed = survey.species;
    std::ranges::sort(surveyed);
    const bool is_exact =
        exact.contains(surveyed) && std::ranges::count(lands_[k].zones, false) == 0;
    const double prior = survey.prior    ? *survey.prior
                         : is_exact      ? exact.at(surveyed)
                         : has_survivors ? own.front()
                                         : interval_for(1, replicates).front();
    const auto absence = [&](double nights) { return posterior(prior, 1 - sensitivity(nights)); };
    const auto nights_for = [&](double confidence) {
      return fewest_nights([&](int nights) { return absence(nights) >= confidence; });
    };
    std::vector<std::string> names;
    names.reserve(survey.species.size());
    for (const std::size_t s : survey.species) names.push_back(config.model().species[s].name);
    list.push_back({{"survey", survey.devices.name},
                    {"species", fmt::to_string(fmt::join(names, "+"))},
                    {"prior", prior},
                    {"sensitivity", sensitivity(0)},
                    {"probability", absence(0)},
                    {"nights_for_95", nights_for(0.95)},
                    {"nights_for_99", nights_for(0.99)}});
  }
  return list;
}

std::string surveys_text(const Json& conclusions) {
  std::string text;
  for (const Json& entry : conclusions) {
    text += fmt::format(
        "The survey '{}' would find a surviving {}, if any is left, with a chance of {}. If it "
        "finds nothing, the "
        "chance that none is left rises from {} to {}.\n",
        entry["survey"].get<std::string>(), entry["species"].get<std::string>(),
        per_cent(entry["sensitivity"]), per_cent(entry["prior"]), per_cent(entry["probability"]));
    if (entry["prior"] == 0) {
      text += "  Some are left there in every replicate, so no survey could show otherwise.\n";
      continue;
    }
    for (const std::string level : {"95", "99"}) {
      const Json& nights = entry["nights_for_" + level];
      if (nights == 0) continue;
      text +=
          nights.is_null()
              ? fmt::format(
                    "  Ten more years at these sites would not make it {}%. Add sites where there "
                    "are none.\n",
                    level)
              : fmt::format(
                    "  To be {}% sure takes {} more night(s) at every site, with nothing found.\n",
                    level, nights.dump());
      if (nights.is_null()) break;
    }
  }
  return text;
}

std::string surveys_file(const Json& conclusions) {
  std::string text = "survey,species,prior,sensitivity,probability,nights_for_95,nights_for_99\n";
  for (const Json& entry : conclusions) {
    Row row;
    for (const Json& value : entry)
      row.push_back(value.is_string() ? csv_text(value.get<std::string>())
                    : value.is_null() ? ""
                                      : value.dump());
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

}  // namespace skerry::workflows
