// Zone-wise formulas at the nodes. With lumped mass, a node on a zone boundary takes the mean of
// its zones' *values*, weighted by area; a mean of their parameters would move a barrier.
#pragma once

#include "fem/discretisation.h"
#include "solver/sampled.h"
#include "solver/state.h"

namespace skerry::solver {

/// The owned nodes that touch one and the same set of zones.
struct NodeGroup {
  std::vector<int> zones;
  std::vector<int> nodes;
  std::vector<std::vector<double>> weights;  ///< [zone][node]; empty for one zone
  std::vector<std::size_t> borrowed =
      {};  ///< the prey that InterfaceDensities lends to these nodes
};

std::vector<NodeGroup> group_nodes(const fem::Discretisation& space);

/// The same groups, with only some of their nodes.
std::vector<NodeGroup> chosen_nodes(const std::vector<NodeGroup>& groups,
                                    const std::function<bool(int)>& is_chosen);

std::vector<Point> points_of(const NodeGroup& group, const fem::Discretisation& space);

/// Of outputs[zone][output] over the group's zones. The weights are position variables, which
/// with_weights() gives at the group's points.
std::vector<Expression> weighted_mean(const std::vector<std::vector<Expression>>& outputs,
                                      const NodeGroup& group);
Expression group_weight(formula::Graph& graph, std::size_t position);
/// Both arguments must outlive the result.
MapVariables with_weights(const MapVariables& map_variables, const NodeGroup& group);

/// Memory of this thread's own, aligned for vector loads. It lasts until the next call.
double* workspace(std::size_t size);

/// The length of a Field.
std::size_t field_size(const fem::Discretisation& space);

class NodalProgram {
 public:
  /// outputs[zone][output]. `groups` must outlive this object.
  NodalProgram(const std::vector<std::vector<Expression>>& outputs,
               std::span<const Expression> densities, const fem::Discretisation& space,
               const std::vector<NodeGroup>& groups, const MapVariables& map_variables);

  /// Some nodes of one group, and room to work on them.
  struct Block {
    std::size_t index;  ///< among all blocks
    std::size_t group;
    std::span<const int> nodes;
    std::span<const std::size_t> borrowed;
    bool depends_on_state;
    double* densities;  ///< [species][block_size], a copy of the fields
    double* spare;      ///< twice as many again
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
  /// The same for the first few.
  void evaluate(const std::vector<Field>& fields, double time, std::span<Field> results);

  [[nodiscard]] std::size_t blocks() const { return blocks_.size(); }
  /// In any zone, on this rank or another.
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
