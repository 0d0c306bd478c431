#include <skerry/chance/channels.h>
#include <skerry/chance/lines/prospects.h>
#include <skerry/mesh/topology.h>
#include <skerry/output/field_files.h>
#include <skerry/study/absence.h>
#include <skerry/study/analysis_parts.h>
#include <skerry/study/replicates/chance_files.h>
#include <skerry/study/replicates/checks.h>
#include <skerry/support/per_cent.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

using model::SpeciesList;

/// Two estimates that differ by more than this show that the animals are not independent.
constexpr double allowed_doubt = 0.02;

/// Why the backward equation may be wrong for this lineage; empty if it holds.
std::vector<std::string> doubts_of(const chance::Prospects& found, const SpeciesList& lineage,
                                   const scenario::Protocol& protocol) {
  std::vector<std::string> doubts;
  if (std::abs(found.crowded - found.eradication) > allowed_doubt)
    doubts.push_back(
        fmt::format("they crowd or need one another, or change the other species, while their fate "
                    "is still open, "
                    "and another estimate is {}",
                    per_cent(found.crowded)));
  if (std::ranges::any_of(protocol.controls, [&](const scenario::Control& control) {
        return control.kind == scenario::Control::Kind::quota &&
               std::ranges::count(lineage, control.species) > 0;
      }))
    doubts.emplace_back("under a Quota, each animal's risk depends on how many are left");
  if (found.is_fed_by_others) doubts.emplace_back("other whole animals give rise to them");
  if (!protocol.chance.years.empty()) doubts.emplace_back("it takes every year as a usual one");
  return doubts;
}

Json founding_of(const Setup& setup, const solver::Field& founding, const solver::Field& room) {
  const fem::Discretisation& space = setup.mesh().network->space;
  const mesh::Islands islands = mesh::uncut_islands(setup.zoned().mesh, setup.zoned().gates);
  std::vector<std::array<double, 3>> found(islands.areas.size());  // the mean, the best, the room
  for (int node = 0; space.owns(node); ++node) {
    const int island = islands.of_node[space.global_node[node]];
    const double share = space.mass[node] / islands.areas[island];
    auto& [mean, best, mean_room] = found[island];
    mean += share * founding[node];
    best = std::max(best, founding[node]);
    mean_room += share * room[node];
  }
  Json list = Json::array();
  for (const auto& [mean, best, mean_room] : found)
    list.push_back({{"island", list.size() + 1},
                    {"area", islands.areas[list.size()]},
                    {"probability", mean},
                    {"best", best},
                    {"is_cramped", mean_room < chance::ample_room}});
  return list;
}

std::string write_map(const Setup& setup, const std::string& name, solver::Field& founding,
                      output::Folder& folder) {
  const fem::Discretisation& space = setup.mesh().network->space;
  output::FieldFiles files(space, folder.path(), &folder,
                           output::geotiff_grid(space, setup.protocol().output.pixel_size));
  if (space.part.dimension == 2)
    files.write_geotiff("founding-" + name + ".tif", {"founding_" + name}, {&founding, 1});
  return decode(
      (folder.path() / files.write_vtu("founding-" + name, {"founding_" + name}, {&founding, 1}))
          .string());
}

}  // namespace

void analyse_chance(const Setup& setup, const AnalysisOptions& options, const Notify& notify,
                    Json& result) {
  const scenario::Protocol& protocol = setup.protocol();
  const Surveys surveys(setup, notify);
  Json eradication = Json::array();
  if (!protocol.chance.whole.empty()) {
    const solver::Specification run = replicate_of(setup.specify(), setup.parsed(), {}, {});
    const auto folder = options.directory.empty()
                            ? nullptr
                            : std::make_unique<output::Folder>(options.directory, notify);
    Json founding = Json::array();
    for (const SpeciesList& lineage : chance::whole_lineages(protocol, run.system)) {
      const double landing = landing_time(protocol, lineage, options);
      chance::Prospects found = chance::prospects_of(run, lineage, landing, setup.mesh().network,
                                                     setup.zoned().map_variables);
      const std::vector<std::string> doubts = doubts_of(found, lineage, protocol);
      if (!doubts.empty())
        notify(fmt::format(
            "Warning: the chance of eradicating {}, {}, assumes that its animals live and die "
            "independently. But {}. Take the chance from the replicates of `skerry run`.",
            model::names_of(lineage, protocol.model()), per_cent(found.eradication),
            fmt::join(doubts, "; ")));
      for (std::size_t member = 0; member < lineage.size(); ++member) {
        const std::string& name = protocol.model().species[lineage[member]].name;
        eradication.push_back({{"species", name},
                               {"time", protocol.time.end},
                               {"probability", found.eradication},
                               {"lineage", lineage_name(lineage, protocol)},
                               {"holds", doubts.empty()},
                               {"other_estimate", found.crowded}});
        founding.push_back({{"species", name},
                            {"time", landing},
                            {"islands", founding_of(setup, found.founding[member], found.room)}});
        if (folder)
          founding.back()["map"] = write_map(setup, name, found.founding[member], *folder);
      }
    }
    result["eradication"] = eradication;
    result["founding"] = founding;
  }
  if (!protocol.surveys.empty()) result["surveys"] = surveys.verdicts(eradication);
}

}  // namespace skerry::study
