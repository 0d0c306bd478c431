// Evaluates the zones' formulas at the nodes. A node on a zone boundary takes the area-weighted
// mean of its zones' *values*. Averaging their parameters instead would move a barrier.
#pragma once

#include "fem/discretisation.h"
#include "solver/sampled.h"
#include "solver/state.h"

namespace skerry::solver {

/// The owned nodes that touch the same set of zones.
struct NodeGroup {
  std::vector<int> zones;
  std::vector<int> nodes;
  std::vector<std::vector<double>> weights;  ///< [zone][node] area shares; empty for one zone
  std::vector<std::size_t> reconstructed =
      {};                       ///< the prey that InterfaceDensities reconstructs here
  std::vector<Box> boxes = {};  ///< [node] for cell means; empty unless add_boxes() was called
};

std::vector<NodeGroup> group_nodes(const fem::Discretisation& space);
/// Gives each node a square of its own area, or on a line a segment, within the map's bounds.
void add_boxes(const fem::Discretisation& space, std::vector<NodeGroup>& groups);

/// Returns the groups restricted to the chosen nodes, without those that become empty.
std::vector<NodeGroup> chosen_nodes(const std::vector<NodeGroup>& groups,
                                    const std::function<bool(int)>& is_chosen);

std::vector<Point> points_of(const NodeGroup& group, const fem::Discretisation& space);

/// Returns the mean of outputs[zone][output] over the group's zones. The weights enter as position
/// variables, whose values with_weights() supplies.
std::vector<Expression> weighted_mean(const std::vector<std::vector<Expression>>& outputs,
                                      const NodeGroup& group);
Expression group_weight(formula::Graph& graph, std::size_t position);
/// Both arguments must outlive the result.
MapVariables with_weights(const MapVariables& map_variables, const NodeGroup& group);

/// Returns thread-local scratch memory, aligned for SIMD. It is valid until the next call.
double* workspace(std::size_t size);

/// Returns the length of a Field, including ghosts and padding.
std::size_t field_size(const fem::Discretisation& space);

class NodalProgram {
 public:
  /// outputs[zone][output]. `groups` must outlive this object.
  NodalProgram(const std::vector<std::vector<Expression>>& outputs,
               std::span<const Expression> densities, const fem::Discretisation& space,
               const std::vector<NodeGroup>& groups, const MapVariables& map_variables);

  /// Up to block_size nodes of one group, with scratch memory for them.
  struct Block {
    std::size_t index;  ///< among all blocks
    std::size_t group;
    std::span<const int> nodes;
    std::span<const std::size_t> reconstructed;
    bool depends_on_state;
    double* densities;  ///< [species][block_size], a copy of the fields
    double* spare;      ///< scratch memory, twice the size of `densities`
    double* outputs;    ///< [output][block_size], after evaluate()

    void evaluate(const double* at_densities) const {
      program->run(position, at_densities, outputs);
    }
    /// Stores one row of values in a field.
    void scatter(const double* values, Field& field) const {
      for (std::size_t i = 0; i < nodes.size(); ++i) field[nodes[i]] = values[i];
    }

    const SampledProgram* program;
    std::size_t position;  ///< among the group's blocks
  };

  /// Calls `body` on every block, in parallel. `time` and `length` are as in Program::set_time.
  void for_blocks(const std::vector<Field>& fields, double time,
                  const std::function<void(const Block&)>& body, double length = 0);

  /// Writes the first output at every owned node.
  void evaluate(const std::vector<Field>& fields, double time, Field& result) {
    evaluate(fields, time, {&result, 1});
  }
  /// Writes the first results.size() outputs at every owned node.
  void evaluate(const std::vector<Field>& fields, double time, std::span<Field> results);

  [[nodiscard]] std::size_t blocks() const { return blocks_.size(); }
  /// Whether an output has this dependence in any zone. All ranks get the same answer.
  [[nodiscard]] bool depends(unsigned mask) const { return (dependence_ & mask) != 0; }

 private:
  struct Part {
    const NodeGroup* group;
    SampledProgram program;
    bool depends_on_state;
  };
  std::vector<Part> parts_;
  std::vector<std::pair<std::size_t, std::size_t>> blocks_;  ///< part, and position in it
  std::size_t species_;
  unsigned dependence_ = 0;
};

}  // namespace skerry::solver
