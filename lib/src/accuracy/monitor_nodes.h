// Estimates the errors of a run's fronts at a sample of a few thousand monitor nodes. The sample is
// the same on any number of MPI ranks.
#pragma once

#include "solver/problem.h"

#include <unordered_map>

namespace skerry::accuracy {

/// What the monitor nodes have recorded of one lineage's fronts so far.
struct FrontRecord {
  /// Indices into `sums`. Checkpoints store the sums in this order.
  enum Sum {
    swept,  ///< the area that pulled fronts have crossed; it weights the next three sums
    by_cell,
    by_both,
    log_good_cell,
    steep,            ///< the time that monitor nodes have spent on steep density gradients
    too_sharp,        ///< the part of that time on pushed fronts too sharp for the cells
    log_pushed_cell,  ///< the integral over that part of ln(largest adequate cell size)
    count
  };
  using Sums = std::array<double, count>;
  Sums sums{};
  double occupied = 0;  ///< the largest area occupied so far, as total / highest density
};

/// Every method is collective over the MPI ranks.
class MonitorNodes {
 public:
  MonitorNodes(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables);

  /// Adds the current state to records[lineage], as if it had lasted for `duration`. Returns the
  /// largest absolute reaction rate at or beside a node with a high density.
  double look(solver::State& state, double duration, std::vector<FrontRecord>& records);

 private:
  struct Neighbour {
    int node;
    double weight;  ///< the edge's stiffness for unit diffusivity, over the monitor node's mass
    Point offset;
  };
  struct NodeSample;
  using Block = solver::NodalProgram::Block;

  void sight(const Block& block, const solver::State& state, std::size_t lineage, double highest,
             std::vector<NodeSample>& sightings) const;
  void sight_pushed(const Block& block, const solver::State& state, std::size_t lineage,
                    double highest, std::vector<NodeSample>& sightings) const;
  [[nodiscard]] double spacing(int node, const std::function<double(int)>& density) const;
  [[nodiscard]] double cell_at(int node) const;

  const solver::DiscreteProblem& problem_;
  double share_;  ///< the fraction of all nodes that are monitor nodes
  std::vector<solver::NodeGroup> groups_;
  std::unordered_map<int, std::vector<Neighbour>> neighbours_;
  /// [lineage] The index of the lineage's first output of program_. Its outputs are the Jacobian,
  /// the diffusivities and the per-capita rates, in that order.
  std::vector<std::size_t> first_output_;
  solver::NodalProgram program_;
};

}  // namespace skerry::accuracy
