#include "workflows/absence/declaration.h"

#include "output/field_files.h"
#include "solver/impulses.h"
#include "support/csv.h"
#include "support/diagnostics.h"
#include "support/per_cent.h"
#include "workflows/absence/new_devices.h"
#include "workflows/absence/unseen_individuals.h"
#include "workflows/replicates/stride.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;
using scenario::Survey;

/// Surveys at the End that each have a Prior of their own are separate questions.
bool are_added_up(std::span<const Survey* const> surveys, const scenario::Absence& absence) {
  const bool is_asked = absence.is_stated || std::ranges::any_of(surveys, [](const Survey* survey) {
                          return !survey->times.empty() || survey->is_uncertain();
                        });
  for (const Survey* const survey : surveys) {
    if (!survey->prior || survey->prior == surveys.front()->prior) continue;
    if (!is_asked &&
        std::ranges::all_of(surveys, [](const Survey* own) { return own->prior.has_value(); }))
      return false;
    if (!is_asked && !surveys.front()->prior) return false;
    refuse(survey->devices.place,
           "this survey goes on from an earlier one of the same animals. Give the Prior only in "
           "the earliest.");
  }
  return is_asked || surveys.size() > 1;
}

SurveySeries series_of(const setup::CompiledScenario& compiled,
                       std::span<const Survey* const> surveys, const Notify& notify) {
  const scenario::RunConfig& config = compiled.config();
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  SurveySeries series{surveys.front()->species,
                      scenario::zones_in(surveys.front()->devices.zones, mesh.zone_names()),
                      surveys.front()->prior};
  if (!series.prior && !std::ranges::all_of(series.species, [&](std::size_t s) {
        return config.chance.has_individuals(s);
      }))
    refuse(surveys.front()->devices.place,
           "this is the earliest survey of these animals. Give it the Prior.");
  std::map<double, std::vector<std::size_t>> by_time = {{config.time.end, {}}};
  for (const Survey* const survey : surveys) {
    for (const double time : survey->times.empty() ? std::vector{config.time.end} : survey->times)
      by_time[time].push_back(series.detections.size());
    series.detections.emplace_back(compiled, *survey, series.zones,
                                   stands_alone(*survey, config) ? ignore_diagnostic : notify);
  }
  for (auto& [time, own] : by_time) {
    const double years =
        series.rounds.empty() ? 0 : (time - series.rounds.back().time) / config.year;
    series.rounds.push_back(
        {time, std::move(own), 1 - std::pow(1 - config.absence.reinvasion, years)});
  }
  const fem::Discretisation& space = compiled.mesh().discrete_space->space;
  const std::vector<double> areas = areas_in_zones(mesh, series.zones);
  for (int node = 0; space.owns(node); ++node)
    series.inside.push_back(
        solver::share_of(areas[space.global_node[node]] * (1 + 1e-9), space.mass[node]));
  return series;
}

std::string name_of(const SurveySeries& series, const scenario::RunConfig& config) {
  std::vector<std::string> names;
  for (const std::size_t s : series.species) names.push_back(config.model().species[s].name);
  return fmt::to_string(fmt::join(names, "+"));
}

/// The expected cost of declaring after a round is that of the surveys so far, plus the cost of an
/// error times its probability (Gormley, Anderson and Nugent 2018).
Json rounds_of(const SurveySeries& series, std::span<const Odds> odds,
               std::optional<double> cost_of_error) {
  Json rounds = Json::array();
  double cost = 0;
  for (std::size_t r = 0; r < odds.size(); ++r) {
    const auto [absent, before, present, replicates] = odds[r];
    std::vector<std::string> names;
    for (const std::size_t k : series.rounds[r].surveys) {
      const std::string& name = series.detections[k].survey->devices.name;
      names.push_back(name.empty() ? "Survey" : name);
      cost += series.detections[k].cost;
    }
    const double probability = absent > 0 ? absent / (absent + present) : 0;
    const double count = replicates * (absent + present) + 4;
    const double shrunk = 0.5 + (probability - 0.5) * (1 - 4 / count);
    rounds.push_back({{"time", series.rounds[r].time},
                      {"surveys", fmt::to_string(fmt::join(names, " + "))},
                      {"prior", absent > 0 ? absent / (absent + before) : 0},
                      {"sensitivity", before > 0 ? 1 - present / before : NAN},
                      {"probability", probability},
                      {"se", replicates < HUGE_VAL ? std::sqrt(shrunk * (1 - shrunk) / count) : 0},
                      {"cost", cost},
                      {"expected_cost", cost + (1 - probability) * cost_of_error.value_or(NAN)}});
  }
  return rounds;
}

Json cheapest_declaration(const Json& rounds, double cost_of_error) {
  Json best = {{"time", rounds[0]["time"]},
               {"rounds", 0},
               {"probability", rounds[0]["prior"]},
               {"expected_cost", (1 - rounds[0]["prior"].get<double>()) * cost_of_error}};
  for (std::size_t r = 0; r < rounds.size(); ++r) {
    if (rounds[r]["surveys"] != "" && rounds[r]["expected_cost"] < best["expected_cost"])
      best = {{"time", rounds[r]["time"]},
              {"rounds", r + 1},
              {"probability", rounds[r]["probability"]},
              {"expected_cost", rounds[r]["expected_cost"]}};
  }
  return best;
}

std::vector<std::string> sentences_of(const Json& entry, const Calendar& calendar) {
  const Json& rounds = entry["rounds"];
  const std::size_t made = rounds.size() - (rounds.back()["surveys"] == "" ? 1 : 0);
  std::vector<std::string> sentences = {fmt::format(
      "If the surveys of {} find nothing in {} round(s), the chance that none is left goes from {} "
      "to {} at {}.",
      entry["species"].get<std::string>(), made, per_cent(rounds[0]["prior"]),
      per_cent(rounds[made - 1]["probability"]), calendar.text_of(rounds[made - 1]["time"]))};
  const auto sure =
      std::ranges::find_if(rounds, [](const Json& round) { return round["probability"] >= 0.95; });
  if (sure != rounds.end() && made > 1)
    sentences.push_back(
        fmt::format("It first reaches 95% at {}.", calendar.text_of((*sure)["time"])));
  const Json& best = entry["declare"];
  if (best.is_null()) return sentences;
  const std::string when = best["rounds"] == 0
                               ? "with no survey"
                               : fmt::format("at {}, after {} round(s)",
                                             calendar.text_of(best["time"]), best["rounds"].dump());
  sentences.push_back(fmt::format(
      "It is cheapest to declare success {}, with a chance of {} and an expected cost of {:.0f}.{}",
      when, per_cent(best["probability"]), best["expected_cost"].get<double>(),
      best["rounds"] == made ? " That is the last round, so further ones may be cheaper still."
                             : ""));
  return sentences;
}

Json new_devices_of(const setup::CompiledScenario& compiled, const SurveySeries& series,
                    const UnseenAnimal& animal) {
  const auto last =
      std::find_if(series.rounds.rbegin(), series.rounds.rend(),
                   [](const SurveySeries::Round& round) { return !round.surveys.empty(); });
  const scenario::Control& devices = series.detections[last->surveys.back()].survey->devices;
  Json list = Json::array();
  for (const auto& [place, gain] :
       best_new_devices(compiled.mesh().discrete_space->space, devices.traps.front(), animal.places,
                        compiled.config().absence.new_devices)) {
    const auto degrees = [&, place = place](const char* name) {
      return compiled.zoned().mesh.crs ? compiled.zoned().map_variables(name, {&place, 1}).front()
                                       : NAN;
    };
    list.push_back({{"like", devices.name},
                    {"x", place.x},
                    {"y", place.y},
                    {"lon", degrees("lon")},
                    {"lat", degrees("lat")},
                    {"gain", gain}});
  }
  return list;
}

/// [owned node] The probability that some round finds a newcomer that stays there. Surveys that
/// share a method count as if its traits were drawn for each.
solver::Field sensitivity_of(const SurveySeries& series, const fem::Discretisation& space) {
  solver::Field found(solver::field_size(space));
  for (const Detection& detection : series.detections) {
    const auto rounds =
        static_cast<double>(std::max<std::size_t>(detection.survey->times.size(), 1));
    for (std::size_t node = 0; node < space.owned; ++node) {
      double missed = 0;
      for (const Detection::Devices& variant : detection.variants) {
        for (std::size_t k = 0; k < detection.traits.size(); ++k)
          missed += variant.weight * detection.traits[k].share *
                    std::pow(1 - double{variant.chances[k][space.global_node[node]]}, rounds);
      }
      found[node] = std::max(1 - (1 - found[node]) * missed, 0.0);
    }
  }
  return found;
}

/// A table of the objects in the list `key` of each entry.
std::string table_of(const Json& entries, const std::string& key, const std::string& headings) {
  std::string text = "species,zones," + headings + "\n";
  for (const Json& entry : entries) {
    for (const Json& object : entry[key]) {
      text += csv_text(entry["species"].get<std::string>()) + "," +
              csv_text(entry["zones"].get<std::string>());
      for (const Json& value : object)
        text +=
            "," + (value.is_string()                 ? csv_text(value.get<std::string>())
                   : std::isnan(value.get<double>()) ? ""
                                                     : fmt::format("{:.9g}", value.get<double>()));
      text += "\n";
    }
  }
  return text;
}

}  // namespace

Declarations::Declarations(const setup::CompiledScenario& compiled, const Notify& notify)
    : compiled_(compiled) {
  const scenario::RunConfig& config = compiled.config();
  std::vector<std::vector<const Survey*>> groups;
  for (const Survey& survey : config.surveys) {
    const auto own = std::ranges::find_if(
        groups, [&](const auto& group) { return group.front()->seeks_same_animals(survey); });
    (own != groups.end() ? *own : groups.emplace_back()).push_back(&survey);
  }
  for (std::vector<const Survey*>& group : groups) {
    std::ranges::stable_sort(group, {},
                             [](const Survey* survey) { return survey->devices.period.from; });
    if (are_added_up(group, config.absence)) all_.push_back(series_of(compiled, group, notify));
  }
}

std::vector<std::string> Declarations::file_names() {
  return {"absence.json", "absence.csv", "new_devices.csv", "maps/absence.vtu", "maps/absence.tif"};
}

Json Declarations::conclude(tasks::TaskRunner& runner, output::Folder* folder) const {
  const scenario::RunConfig& config = compiled_.config();
  const fem::Discretisation& space = compiled_.mesh().discrete_space->space;
  Json entries = Json::array();
  std::vector<std::string> names;
  std::vector<solver::Field> maps;
  for (const SurveySeries& series : all_) {
    const UnseenAnimal animal(compiled_, series);
    const bool has_individuals = std::ranges::all_of(
        series.species, [&](std::size_t s) { return config.chance.has_individuals(s); });
    const std::vector<Odds> odds =
        has_individuals
            ? odds_from_individuals(compiled_, series, animal,
                                    replicates_step(compiled_, ignore_diagnostic), runner)
            : animal.odds;
    const std::string name = name_of(series, config);
    const std::string map = std::ranges::count(names, "unseen_" + name) > 0
                                ? fmt::format("{}_{}", name, entries.size() + 1)
                                : name;
    Json entry = {{"species", name},
                  {"zones", series.first().devices.zones.value},
                  {"map", map},
                  {"breeds", has_individuals},
                  {"rounds", rounds_of(series, odds, config.absence.cost_of_error)}};
    entry["declare"] = config.absence.cost_of_error
                           ? cheapest_declaration(entry["rounds"], *config.absence.cost_of_error)
                           : Json();
    entry["new_devices"] = new_devices_of(compiled_, series, animal);
    entry["sentences"] = sentences_of(entry, compiled_.scenario().statement.calendar);
    entries.push_back(std::move(entry));
    names.insert(names.end(), {"sensitivity_" + map, "unseen_" + map});
    maps.push_back(sensitivity_of(series, space));
    std::ranges::transform(animal.places, space.mass,
                           maps.emplace_back(solver::field_size(space)).begin(), std::divides());
  }
  if (folder == nullptr || all_.empty()) return entries;
  output::FieldFiles files(space, folder->path(), folder,
                           output::geotiff_grid(space, config.output.pixel_size));
  files.write_vtu("maps/absence", names, maps);
  files.write_geotiff("maps/absence.tif", names, maps);
  folder->write("absence.csv",
                table_of(entries, "rounds",
                         "time,surveys,prior,sensitivity,probability,se,cost,expected_cost"));
  folder->write("new_devices.csv", table_of(entries, "new_devices", "like,x,y,lon,lat,gain"));
  folder->write("absence.json", Json{{"format_version", 1}, {"series", entries}}.dump(
                                    2, ' ', false, Json::error_handler_t::replace) +
                                    "\n");
  return entries;
}

std::string declarations_text(const Json& entries) {
  std::string text;
  for (const Json& entry : entries) {
    for (const std::string sentence : entry["sentences"]) text += sentence + "\n";
  }
  return text;
}

}  // namespace skerry::workflows
