#include "output/summary.h"

#include <skerry/support/version.h>
#include "output/tables.h"
#include "support/table.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "output/process_output.h"
#include "support/diagnostics.h"
#include "support/rounding.h"

namespace skerry::output {
namespace {

using Json = nlohmann::ordered_json;

Json events(const Model& model, const Census& census, double Fate::*when) {
  Json list = Json::array();
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    for (std::size_t z = 0; z < census.zone_names().size(); ++z) {
      const double time = census.fates()[s][z].*when;
      if (!std::isnan(time))
        list.push_back(
            {{"species", model.species[s].name}, {"zone", census.zone_names()[z]}, {"time", time}});
    }
  }
  return list;
}

std::string fate_table(const Census& census, const Model& model, const Json& errors) {
  std::map<std::array<std::string, 3>, double> error_of;
  for (const Json& one : errors)
    error_of[{one["kind"], one["species"], one["zone"]}] = one["error"];
  std::vector<Row> rows = {{"species", "zone", "start", "peak", "end", "fate"}};
  const std::size_t zones = census.zone_names().size();
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const std::size_t first = zones == 2 ? 1 : 0;  // a single zone would repeat the row "all"
    for (std::size_t z = first; z < zones; ++z) {
      const Fate& fate = census.fates()[s][z];
      const auto text = [&](const char* kind, double value) {
        return with_error(value, error_of[{kind, species.name, census.zone_names()[z]}]);
      };
      std::string story =
          std::isnan(fate.arrival) ? "" : "arrives at t = " + text("arrival", fate.arrival) + ", ";
      story += fate.present        ? "persists"
               : fate.ever_present ? "dies out at t = " + text("extinction", fate.extinction)
                                   : "absent";
      const std::string label = species.meaning == species.name
                                    ? species.name
                                    : species.name + " (" + species.meaning + ")";
      rows.push_back({z == first ? label : "", census.zone_names()[z], with_error(fate.initial, 0),
                      text("peak_total", fate.peak), text("final_total", fate.latest), story});
    }
  }
  return align_columns(rows);
}

}  // namespace

std::string summary_file(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census, const Diagnostics& warnings,
                         const std::optional<Timings>& timings, const Json& accuracy) {
  const fem::Discretisation& space = *problem.space;
  const scenario::RunConfig& config = problem.config;
  Json summary = {
      {"format_version", 1},
      {"skerry_version", version()},
      {"model", config.model().name},
      {"species", Json::array()},
      {"dimension", space.part.dimension},
      {"crs", space.part.crs ? Json(space.part.crs->wkt()) : Json()},
      {"metres_per_unit", space.part.crs ? Json(space.part.crs->unit_in_metres()) : Json()},
      {"nodes", space.global_nodes},
      {"cells", space.global_cells},
      {"zones", Json::object()},
      {"end", state.time},
      {"steps", state.steps},
      {"ranks", space.communicator.size()},
      {"seconds", nullptr},
      {"seconds_by_part", nullptr},
      {"extinctions", events(config.model(), census, &Fate::extinction)},
      {"arrivals", events(config.model(), census, &Fate::arrival)},
      {"management", Json::array()},
      {"warnings", texts_of(warnings)}};
  summary.update(accuracy);
  if (timings) {
    summary["seconds"] = timings->setup + timings->stepping + timings->output + timings->errors;
    summary["seconds_by_part"] = {{"setup", timings->setup},
                                  {"stepping", timings->stepping},
                                  {"output", timings->output},
                                  {"errors", timings->errors}};
  }
  for (const Species& species : config.model().species)
    summary["species"].push_back({{"name", species.name}, {"meaning", species.meaning}});
  for (std::size_t z = 0; z < space.part.zones.size(); ++z) {
    summary["zones"][space.part.zones[z].name] = {{"id", space.part.zones[z].id},
                                                  {"area", space.zone_areas[z]}};
  }
  for (const ProcessOutput* const output : outputs_of(config)) {
    if (output->summarise) output->summarise({problem, state, census}, summary);
  }
  return summary.dump(2) + "\n";
}

std::string outcome_text(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census, const Json& accuracy) {
  const scenario::RunConfig& config = problem.config;
  std::string text = fmt::format("Totals from t = 0 to {:g}:\n", state.time) +
                     fate_table(census, config.model(), accuracy["errors"]);
  if (!accuracy["accuracy"].is_null())
    text += accuracy["accuracy"]["statement"].get<std::string>() + "\n";
  for (const ProcessOutput* const output : outputs_of(config)) {
    if (output->text) text += "\n" + output->text({problem, state, census});
  }
  return text;
}

}  // namespace skerry::output
