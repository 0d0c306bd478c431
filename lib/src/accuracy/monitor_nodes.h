// A few thousand nodes, the same on any number of ranks, at which a run's fronts are watched.
#pragma once

#include "solver/problem.h"

#include <unordered_map>

namespace skerry::accuracy {

/// What the lookouts have seen of one lineage's fronts so far.
struct FrontRecord {
  /// Checkpoints store them in this order.
  enum Sum {
    swept,  ///< the area that its pulled fronts have crossed; the next three are sums over that
    by_cell,
    by_both,
    log_good_cell,
    steep,            ///< the time that lookouts have spent on steep slopes
    too_sharp,        ///< the part of it on pushed fronts that the cells cannot show
    log_pushed_cell,  ///< a sum over that part
    count
  };
  using Sums = std::array<double, count>;
  Sums sums{};
  double occupied = 0;  ///< the largest area that it has held
};

/// Every method is collective.
class MonitorNodes {
 public:
  MonitorNodes(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables);

  /// Adds to records[lineage] what the state shows, as if it had held for `duration`. Returns the
  /// fastest rate at or beside a place with many animals.
  double look(solver::State& state, double duration, std::vector<FrontRecord>& records);

 private:
  struct Neighbour {
    int node;
    double weight;  ///< of the edge, for each unit of the lookout's mass and of diffusivity
    Point offset;
  };
  struct Sighting;
  using Block = solver::NodalProgram::Block;

  void sight(const Block& block, const solver::State& state, std::size_t lineage, double highest,
             std::vector<Sighting>& sightings) const;
  void sight_pushed(const Block& block, const solver::State& state, std::size_t lineage,
                    double highest, std::vector<Sighting>& sightings) const;
  [[nodiscard]] double spacing(int node, const std::function<double(int)>& density) const;
  [[nodiscard]] double cell_at(int node) const;

  const solver::DiscreteProblem& problem_;
  double share_;  ///< of all nodes
  std::vector<solver::NodeGroup> groups_;
  std::unordered_map<int, std::vector<Neighbour>> neighbours_;
  /// [lineage] Where its outputs start: the Jacobian, the diffusivities, the per-capita rates.
  std::vector<std::size_t> first_output_;
  solver::NodalProgram program_;
};

}  // namespace skerry::accuracy
