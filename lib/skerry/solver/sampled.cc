#include <skerry/solver/sampled.h>

namespace skerry::solver {
namespace {

std::vector<Expression> position_variables(std::span<const Expression> roots) {
  std::vector<Expression> variables = formula::needed_by(roots);
  std::erase_if(variables, [](Expression e) {
    return e.node().op != formula::Op::variable || !e.depends(formula::on_position);
  });
  return variables;
}

}  // namespace

SampledProgram::SampledProgram(std::span<const Expression> outputs,
                               std::span<const Expression> states, std::span<const Point> points,
                               const Geography& geography)
    : points_(points.size()) {
  const std::vector<Expression> parts = formula::steady_parts(outputs);
  program_ = formula::Program(outputs, states, parts);
  field_count_ = parts.size();
  if (parts.empty()) return;

  const std::vector<Expression> variables = position_variables(parts);
  std::vector<std::vector<double>> columns;
  columns.reserve(variables.size());
  for (const Expression variable : variables)
    columns.push_back(geography(variable.node().name, points));
  const formula::Program steady(parts, {}, variables);
  std::vector<double> inputs(variables.size() * block_size);
  std::vector<double> scratch(steady.scratch_blocks() * block_size);
  fields_.reserve(blocks() * field_count_ * block_size);
  for (std::size_t block = 0; block < blocks(); ++block) {
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      inputs[k] =
          columns[k / block_size][std::min(block * block_size + k % block_size, points_ - 1)];
    }
    steady.run(nullptr, inputs.data(), scratch.data());
    std::copy_n(scratch.begin(), field_count_ * block_size, std::back_inserter(fields_));
  }
}

std::vector<double> SampledProgram::values(double time) {
  set_time(time);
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
                             const Geography& geography, double time) {
  return SampledProgram({&formula, 1}, {}, points, geography).values(time);
}

Expression at_point(Expression formula, Point point, const Geography& geography) {
  if (!formula.depends(formula::on_position)) return formula;
  std::vector<std::pair<Expression, Expression>> values;
  for (const Expression variable : position_variables({&formula, 1})) {
    values.emplace_back(variable,
                        formula.constant(geography(variable.node().name, {&point, 1}).front()));
  }
  return substitute(formula, values);
}

Expression at_time(Expression formula, double time) {
  return substitute(formula,
                    {{formula.graph->variable("t", formula::on_time), formula.constant(time)}});
}

}  // namespace skerry::solver
