#include "stochastic/node_program.h"

namespace skerry::stochastic {

using formula::block_size;

NodeProgram::NodeProgram(const std::vector<std::vector<solver::Expression>>& outputs,
                         std::span<const solver::Expression> inputs,
                         const solver::DiscreteProblem& problem,
                         const solver::MapVariables& map_variables)
    : inputs_(inputs.size()), outputs_(outputs.front().size()), addresses_(problem.space->owned) {
  for (const solver::NodeGroup& group : problem.groups) {
    const std::vector<solver::Expression> mean = solver::weighted_mean(outputs, group);
    solver::SampledFields fields(mean, solver::points_of(group, *problem.space),
                                 solver::with_weights(map_variables, group));
    formula::Program program(mean, inputs, fields.parts());
    for (int k = 0; k < std::ssize(group.nodes); ++k)
      addresses_[group.nodes[k]] = {static_cast<int>(parts_.size()), k};
    parts_.push_back({std::move(fields), std::move(program)});
  }
}

void NodeProgram::set_time(double middle, double length) {
  for (Part& part : parts_) part.program.set_time(middle, length);
}

void NodeProgram::run(Part& part, std::span<const int> nodes, std::span<const double> inputs,
                      std::vector<double>& results) {
  const std::size_t count = part.waiting.size();
  const std::size_t fields = part.fields.parts().size();
  const std::size_t width = count == 1 ? 1 : block_size;
  rows_.resize((inputs_ + fields) * width);
  for (std::size_t i = 0; i < width; ++i) {
    const std::size_t spot = part.waiting[std::min(i, count - 1)];
    for (std::size_t k = 0; k < inputs_; ++k) rows_[k * width + i] = inputs[spot * inputs_ + k];
    const std::size_t position = addresses_[nodes[spot]].position;
    for (std::size_t k = 0; k < fields; ++k)
      rows_[(inputs_ + k) * width + i] =
          part.fields.block(position / block_size)[k * block_size + position % block_size];
  }
  if (count == 1) {
    part.program.run_point<double>(std::span(rows_).first(inputs_), std::span(rows_).last(fields),
                                   scratch_);
  } else {
    scratch_.resize(part.program.scratch_blocks() * block_size);
    part.program.run(rows_.data(), rows_.data() + inputs_ * block_size, scratch_.data());
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < outputs_; ++k)
      results[part.waiting[i] * outputs_ + k] = scratch_[k * width + i];
  }
  part.waiting.clear();
}

void NodeProgram::evaluate(std::span<const int> nodes, std::span<const double> inputs,
                           std::vector<double>& results) {
  results.resize(nodes.size() * outputs_);
  for (std::size_t spot = 0; spot < nodes.size(); ++spot) {
    Part& part = parts_[addresses_[nodes[spot]].part];
    part.waiting.push_back(spot);
    if (part.waiting.size() == block_size) run(part, nodes, inputs, results);
  }
  for (Part& part : parts_) {
    if (!part.waiting.empty()) run(part, nodes, inputs, results);
  }
}

}  // namespace skerry::stochastic
