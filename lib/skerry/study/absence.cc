#include <skerry/study/absence.h>
#include <skerry/support/per_cent.h>

#include <skerry/support/table.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

using Json = nlohmann::ordered_json;

/// Ten years.
constexpr int most_nights = 3653;

double posterior(double prior, double sensitivity) {
  return prior > 0 ? prior / (1 - sensitivity * (1 - prior)) : 0;
}

/// The least number of nights at which `suffices` holds; null if there is none.
Json fewest_nights(const std::function<bool(int)>& suffices) {
  if (!suffices(most_nights)) return {};
  int enough = most_nights;
  for (int too_few = -1; enough - too_few > 1;) {
    const int middle = (too_few + enough) / 2;
    (suffices(middle) ? enough : too_few) = middle;
  }
  return enough;
}

/// Finding no adult says nothing of the young that will become adults.
void check_stages(const scenario::Survey& survey, const scenario::Protocol& protocol,
                  const solver::System& system, const Notify& notify) {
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
      model::names_of(hidden, protocol.model()), model::names_of(survey.species, protocol.model()));
  if (!survey.prior)
    refuse(survey.devices.place, problem +
                                     " If its devices find them alike, list them all in Species. "
                                     "Otherwise give a Prior for those that they find.");
  notify(describe(survey.devices.place) + ": warning: " + problem);
}

/// Of several lineages, it is the least that their chances allow.
double prior_from(const Json& eradication, const std::vector<std::string>& names) {
  std::map<std::string, double> chances;
  for (const Json& entry : eradication) {
    if (std::ranges::count(names, entry["species"].get<std::string>()) > 0)
      chances[entry["lineage"]] = entry["probability"] == 1 && entry.contains("interval")
                                      ? entry["interval"][0]
                                      : entry["probability"];
  }
  double prior = 1 - static_cast<double>(chances.size());
  for (const auto& entry : chances) prior += entry.second;
  return std::max(prior, 0.0);
}

}  // namespace

Surveys::Surveys(const Setup& setup, const Notify& notify) : protocol_(setup.protocol()) {
  if (protocol_.surveys.empty()) return;
  const mesh::Mesh& mesh = setup.zoned().mesh;
  const solver::System system = setup.system({}, protocol_);
  const std::vector<double> areas = mesh.zone_areas();
  for (const scenario::Survey& survey : protocol_.surveys) {
    const scenario::Control& devices = survey.devices;
    check_stages(survey, protocol_, system, notify);
    Land& land = lands_.emplace_back();
    std::vector<bool> zones = scenario::zones_in(devices.zones, mesh.zone_names());
    for (std::size_t z = 0; z < zones.size(); ++z) {
      const solver::ZoneSystem& zone = system.zones[z];
      zones[z] = zones[z] && !zone.lethal[devices.species].is(1) &&
                 !zone.typed_gaits[devices.species].preference.is(0);
      land.area += zones[z] ? areas[z] : 0;
    }
    if (land.area == 0)
      refuse(devices.place, "the species can live in none of these Zones. Name others.");
    land.homes = homes_in_reach(protocol_, devices, places_of(devices.traps, mesh), zones,
                                setup.zoned(), notify);
  }
}

double Surveys::Land::sensitivity(double nights) const {
  double found = 0;
  for (const Home& home : homes)
    found -= home.area * std::expm1(-home.so_far - nights * home.nightly);
  return std::min(found / area, 1.0);
}

Json Surveys::verdicts(const Json& eradication) const {
  Json list = Json::array();
  for (std::size_t k = 0; k < lands_.size(); ++k) {
    const scenario::Survey& survey = protocol_.surveys[k];
    std::vector<std::string> names;
    names.reserve(survey.species.size());
    for (const std::size_t s : survey.species) names.push_back(protocol_.model().species[s].name);
    const std::string species = fmt::to_string(fmt::join(names, "+"));
    const double prior = survey.prior ? *survey.prior : prior_from(eradication, names);
    const double sensitivity = lands_[k].sensitivity(0);
    const auto nights_for = [&](double confidence) {
      return fewest_nights([&](int nights) {
        return posterior(prior, lands_[k].sensitivity(nights)) >= confidence;
      });
    };
    list.push_back({{"survey", survey.devices.name},
                    {"species", species},
                    {"prior", prior},
                    {"sensitivity", sensitivity},
                    {"probability", posterior(prior, sensitivity)},
                    {"nights_for_95", nights_for(0.95)},
                    {"nights_for_99", nights_for(0.99)}});
  }
  return list;
}

std::string surveys_text(const Json& verdicts) {
  std::string text;
  for (const Json& entry : verdicts) {
    text += fmt::format(
        "The survey '{}' would find one surviving {} with a chance of {}. If it finds nothing, the "
        "chance that none is left rises from {} to {}.\n",
        entry["survey"].get<std::string>(), entry["species"].get<std::string>(),
        per_cent(entry["sensitivity"]), per_cent(entry["prior"]), per_cent(entry["probability"]));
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

std::string surveys_file(const Json& verdicts) {
  std::string text = "survey,species,prior,sensitivity,probability,nights_for_95,nights_for_99\n";
  for (const Json& entry : verdicts) {
    Row row;
    for (const Json& value : entry)
      row.push_back(value.is_string() ? csv_text(value.get<std::string>())
                    : value.is_null() ? ""
                                      : value.dump());
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

}  // namespace skerry::study
