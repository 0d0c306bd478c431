#include "solver/sampled.h"
#include "solver/cell_means.h"

namespace skerry::solver {

SampledFields::SampledFields(std::span<const Expression> formulas, std::span<const Point> points,
                             const MapVariables& map_variables)
    : parts_(formula::largest_parts(formulas, formula::on_position)) {
  if (parts_.empty()) return;
  const std::vector<Expression> variables = formula::variables_in(parts_, formula::on_position);
  std::vector<std::vector<double>> columns;
  columns.reserve(variables.size());
  for (const Expression variable : variables)
    columns.push_back(values_of(variable, points, map_variables));
  const formula::Program steady(parts_, {}, variables);
  std::vector<double> inputs(variables.size() * block_size);
  std::vector<double> scratch(steady.scratch_blocks() * block_size);
  values_.reserve((points.size() + block_size) * parts_.size());
  for (std::size_t first = 0; first < points.size(); first += block_size) {
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      inputs[k] = columns[k / block_size][std::min(first + k % block_size, points.size() - 1)];
    }
    steady.run(nullptr, inputs.data(), scratch.data());
    std::copy_n(scratch.begin(), parts_.size() * block_size, std::back_inserter(values_));
  }
}

std::vector<double> SampledProgram::values(double time, double length) {
  set_time(time, length);
  std::vector<double> result(blocks() * block_size);
  std::vector<double> scratch(scratch_size());
  for (std::size_t block = 0; block < blocks(); ++block) {
    run(block, nullptr, scratch.data());
    std::copy_n(scratch.begin(), block_size, &result[block * block_size]);
  }
  result.resize(points_);
  return result;
}

std::vector<double> evaluate(Expression formula, std::span<const Point> points,
                             const MapVariables& map_variables, double time) {
  if (formula.is_constant()) return std::vector(points.size(), formula.node().value);
  return SampledProgram({&formula, 1}, {}, points, map_variables).values(time);
}

Expression at_point(Expression formula, Point point, const MapVariables& map_variables) {
  if (!formula.depends(formula::on_position)) return formula;
  std::vector<std::pair<Expression, Expression>> values;
  for (const Expression variable : formula::variables_in({&formula, 1}, formula::on_position)) {
    values.emplace_back(variable,
                        formula.constant(values_of(variable, {&point, 1}, map_variables).front()));
  }
  return substitute(formula, values);
}

Expression at_time(Expression formula, double time) {
  return substitute(formula,
                    {{formula.graph->variable("t", formula::on_time), formula.constant(time)}});
}

}  // namespace skerry::solver
