#include "workflows/analyse/founding.h"

#include "mesh/topology.h"
#include "solver/restrictions.h"
#include "stochastic/branching/probabilities.h"
#include "workflows/analyse/unreached_walls.h"

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;

/// An island is reported as cramped if crowding reduces the probability below this fraction.
constexpr double ample_room = 0.95;

struct Island {
  double area;
  double alone = 0;  ///< the mean of Founding::alone
  double best_alone = 0;
  int best_node = 0;      ///< an index into the unpartitioned mesh
  double spread = 0;      ///< a bound on the error of the backward equation
  double open_share = 0;  ///< the fraction of its area where the probability is positive
  mesh::NodeWeights open_land = {};

  double probability = 0;
  double best = 0;
  double error = 0;
  std::size_t replicates = 0;
};

class Founders {
 public:
  Founders(const setup::CompiledScenario& compiled, const model::SpeciesList& lineage,
           double landing, const Simulate& simulate)
      : compiled_(compiled),
        space_(compiled.mesh().discrete_space->space),
        lineage_(lineage),
        landing_(landing),
        simulate_(simulate),
        islands_(mesh::uncut_islands(compiled.zoned().mesh, compiled.zoned().links)) {}

  /// `crowded` is null if no lower bound is known.
  [[nodiscard]] FoundingChances chances_of(std::size_t species, const solver::Field& alone,
                                           const solver::Field* crowded) const {
    std::vector<Island> islands = by_branching(alone, crowded);
    std::vector<Island*> doubtful;
    for (Island& island : islands) {
      if (island.spread > stochastic::allowed_spread) doubtful.push_back(&island);
    }
    land(
        species, doubtful, [](const Island& island) { return island.open_land; },
        [](Island& island, const Frequencies& found, std::size_t k) {
          island.best = found.mean(k);
          island.probability = island.open_share * found.mean(k);
          island.error = island.open_share * found.error(k);
          island.replicates = found.replicates;
        });
    std::erase_if(doubtful, [](const Island* island) {
      return island->best_alone - island->alone / island->open_share <= stochastic::allowed_spread;
    });
    land(
        species, doubtful,
        [](const Island& island) {
          return mesh::NodeWeights{{island.best_node, 1}};
        },
        [](Island& island, const Frequencies& found, std::size_t k) {
          island.best = std::max(island.best, found.mean(k));
        });
    FoundingChances result{Json::array(), alone};
    for (int node = 0; space_.owns(node); ++node) {
      const Island& island = islands[island_of(node)];
      if (island.replicates > 0)
        result.map[node] = std::min(alone[node] * island.probability / island.alone, island.best);
    }
    // The backward equation ignores Years and a posterior, so their effect would pass for crowding.
    const bool is_comparable =
        compiled_.config().chance.years.empty() && !compiled_.scenario().fit_input.posterior;
    for (const Island& island : islands)
      result.islands.push_back(
          {{"island", result.islands.size() + 1},
           {"area", island.area},
           {"probability", island.probability},
           {"best", island.best},
           {"is_cramped",
            is_comparable && island.probability + 2 * island.error < ample_room * island.alone},
           {"se", island.error},
           {"replicates", island.replicates}});
    return result;
  }

 private:
  [[nodiscard]] std::size_t island_of(int node) const {
    return islands_.of_node[space_.global_node[node]];
  }

  [[nodiscard]] std::vector<Island> by_branching(const solver::Field& alone,
                                                 const solver::Field* crowded) const {
    std::vector<Island> islands;
    islands.reserve(islands_.areas.size());
    for (const double area : islands_.areas) islands.push_back({area});
    for (int node = 0; space_.owns(node); ++node) {
      Island& island = islands[island_of(node)];
      if (!(alone[node] > 0)) continue;
      const double share = space_.mass[node] / island.area;
      island.alone += share * alone[node];
      island.open_share += share;
      island.open_land.emplace_back(space_.global_node[node], share);
      island.spread =
          std::max(island.spread, crowded != nullptr ? alone[node] - (*crowded)[node] : 1);
      if (alone[node] <= island.best_alone) continue;
      island.best_alone = alone[node];
      island.best_node = space_.global_node[node];
    }
    for (Island& island : islands) {
      for (auto& entry : island.open_land) entry.second /= island.open_share;
      island.probability = island.alone;
      island.best = island.best_alone;
    }
    return islands;
  }

  /// Simulates one founder on each island. One replicate serves all islands, unless jumps or a
  /// Quota couple them; they are then simulated separately, and divide the replicates between them.
  void land(std::size_t species, std::span<Island* const> islands,
            const std::function<mesh::NodeWeights(const Island&)>& place_on,
            const std::function<void(Island&, const Frequencies&, std::size_t)>& note) const {
    const scenario::RunConfig& config = compiled_.config();
    const bool are_linked = !config.jumps.empty() || !config.has_plain_controls() ||
                            std::ranges::count(config.controls, scenario::Control::Kind::quota,
                                               &scenario::Control::kind) > 0;
    const std::size_t at_once = are_linked ? 1 : islands.size();
    for (std::size_t first = 0; first < islands.size(); first += at_once) {
      std::vector<mesh::NodeWeights> places;
      std::map<std::size_t, std::size_t> place_of_island;
      for (const Island* const island : islands.subspan(first, at_once)) {
        place_of_island[islands_.of_node[island->best_node]] = places.size();
        places.push_back(place_on(*island));
      }
      const auto have_descendants = [&](std::size_t /*replicate*/, const solver::State& /*state*/,
                                        const stochastic::Population& population) {
        tasks::Numbers found(places.size());
        for (const std::size_t s : lineage_) {
          for (const stochastic::NodeCount& node_count : population.node_counts[s])
            found[are_linked ? 0 : place_of_island.at(island_of(node_count.node))] = 1;
        }
        return found;
      };
      const auto edit = [&](solver::ModelInstance& run) {
        run = with_founders(without_arrivals(std::move(run), lineage_), species, places, landing_);
      };
      const Frequencies found =
          simulate_(have_descendants, {.edit = edit},
                    static_cast<double>(at_once) / static_cast<double>(islands.size()));
      for (std::size_t k = 0; k < at_once; ++k) note(*islands[first + k], found, k);
    }
  }

  const setup::CompiledScenario& compiled_;
  const fem::Discretisation& space_;
  const model::SpeciesList& lineage_;
  double landing_;
  const Simulate& simulate_;
  mesh::Islands islands_;
};

}  // namespace

std::vector<FoundingChances> founding_chances(const setup::CompiledScenario& compiled,
                                              const solver::ModelInstance& run,
                                              const model::SpeciesList& lineage, double landing,
                                              const Simulate& simulate) {
  solver::ModelInstance walled = run;
  rule_out_unreached_walls(walled, lineage, compiled);
  const stochastic::Founding branching = stochastic::founding_by_branching(
      walled, lineage, landing, compiled.mesh().discrete_space, compiled.zoned().map_variables);
  // The backward equation uses only the best fit, so it gives no bounds for a posterior.
  const bool is_bracketed = !branching.crowded.empty() && !compiled.scenario().fit_input.posterior;
  const Founders founders(compiled, lineage, landing, simulate);
  std::vector<FoundingChances> found;
  for (std::size_t member = 0; member < lineage.size(); ++member)
    found.push_back(founders.chances_of(lineage[member], branching.alone[member],
                                        is_bracketed ? &branching.crowded[member] : nullptr));
  return found;
}

}  // namespace skerry::workflows
