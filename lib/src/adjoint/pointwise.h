// Formulas applied to whole fields, point by point.
#pragma once

#include "solver/nodal.h"

namespace skerry::adjoint {

using formula::Expression;
using solver::Field;
using solver::MapVariables;

/// One input of a program: a field, or the same number at all points.
struct Input {
  const Field* field = nullptr;
  double number = 0;
};

std::vector<Input> inputs_from(std::span<const Field> fields);

/// A set of points that share the same formulas.
struct Patch {
  solver::NodeGroup group;  ///< its `nodes` are the points' indices in the fields
  std::vector<Point> points;
  std::vector<Expression> formulas;  ///< may use the group's weights, as weighted_mean() does
};

/// Returns one patch for each group, with the mean of formulas[zone][k] over the group's zones.
std::vector<Patch> patches_at_nodes(const std::vector<std::vector<Expression>>& formulas,
                                    const std::vector<solver::NodeGroup>& groups,
                                    const fem::Discretisation& space);

/// Returns a patch that evaluates `formulas` at `points`, multiplied by each point's weight.
Patch weighted_patch(std::vector<Expression> formulas, std::vector<int> places,
                     std::vector<Point> points, std::vector<double> weights);

class Pointwise {
 public:
  Pointwise(std::vector<Patch> patches, std::span<const Expression> inputs,
            const MapVariables& map_variables);

  struct Block {
    std::size_t patch;
    std::size_t position;  ///< among the patch's blocks
    std::span<const int> places;
    const double* outputs;  ///< [formula][block_size]
  };

  /// Stores the first formulas in `results`, which may alias the inputs, then calls `after` for
  /// each block, from any thread. The last `zero_padded` inputs are padded with 0 to fill a block.
  void apply(double time, std::span<const Input> inputs, std::span<Field> results,
             std::size_t zero_padded = 0, const std::function<void(const Block&)>& after = {});

  [[nodiscard]] const std::vector<Patch>& patches() const { return patches_; }
  [[nodiscard]] std::size_t blocks(std::size_t patch) const { return programs_[patch].blocks(); }

 private:
  std::vector<Patch> patches_;
  std::vector<solver::SampledProgram> programs_;
  std::vector<std::pair<std::size_t, std::size_t>> blocks_;  ///< patch, and position in it
};

}  // namespace skerry::adjoint
