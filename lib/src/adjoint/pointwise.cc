#include "adjoint/pointwise.h"

#include "support/threads.h"

namespace skerry::adjoint {

using formula::block_size;

std::vector<Input> inputs_from(std::span<const Field> fields) {
  std::vector<Input> inputs;
  for (const Field& field : fields) inputs.push_back({&field});
  return inputs;
}

std::vector<Patch> patches_at_nodes(const std::vector<std::vector<Expression>>& formulas,
                                    const std::vector<solver::NodeGroup>& groups,
                                    const fem::Discretisation& space) {
  std::vector<Patch> patches;
  patches.reserve(groups.size());
  for (const solver::NodeGroup& group : groups)
    patches.push_back({group, points_of(group, space), weighted_mean(formulas, group)});
  return patches;
}

Patch weighted_patch(std::vector<Expression> formulas, std::vector<int> places,
                     std::vector<Point> points, std::vector<double> weights) {
  for (Expression& e : formulas) e = solver::group_weight(*e.graph, 0) * e;
  return {{{}, std::move(places), {std::move(weights)}}, std::move(points), std::move(formulas)};
}

Pointwise::Pointwise(std::vector<Patch> patches, std::span<const Expression> inputs,
                     const MapVariables& map_variables)
    : patches_(std::move(patches)) {
  for (const Patch& patch : patches_) {
    programs_.emplace_back(patch.formulas, inputs, patch.points,
                           with_weights(map_variables, patch.group));
    for (std::size_t b = 0; b < programs_.back().blocks(); ++b)
      blocks_.emplace_back(programs_.size() - 1, b);
  }
}

void Pointwise::apply(double time, std::span<const Input> inputs, std::span<Field> results,
                      std::size_t zero_padded, const std::function<void(const Block&)>& after) {
  std::size_t scratch = 0;
  for (solver::SampledProgram& program : programs_) {
    program.set_time(time);
    scratch = std::max(scratch, program.scratch_size());
  }
  for_ranges(blocks_.size(), 32, [&](std::size_t begin, std::size_t end) {
    double* const rows = solver::workspace(inputs.size() * block_size + scratch);
    double* const outputs = rows + inputs.size() * block_size;
    for (const auto& [patch, position] : std::span(blocks_).subspan(begin, end - begin)) {
      auto places =
          std::span<const int>(patches_[patch].group.nodes).subspan(position * block_size);
      places = places.first(std::min(places.size(), block_size));
      for (std::size_t k = 0; k < inputs.size(); ++k) {
        double* const row = rows + k * block_size;
        if (inputs[k].field == nullptr) {
          std::fill_n(row, block_size, inputs[k].number);
        } else {
          const double* const values = inputs[k].field->data();
          for (std::size_t i = 0; i < places.size(); ++i) row[i] = values[places[i]];
        }
        std::fill(row + places.size(), row + block_size,
                  k + zero_padded >= inputs.size() ? 0 : row[0]);
      }
      programs_[patch].run(position, rows, outputs);
      for (std::size_t k = 0; k < results.size(); ++k) {
        double* const values = results[k].data();
        for (std::size_t i = 0; i < places.size(); ++i)
          values[places[i]] = outputs[k * block_size + i];
      }
      if (after) after({patch, position, places, outputs});
    }
  });
}

}  // namespace skerry::adjoint
