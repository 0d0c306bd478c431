#include "solver/cell_means.h"

#include <algorithm>
#include <numeric>

namespace skerry::solver {
namespace {

/// A cell mean is named by this prefix and the id of its formula, in the same graph.
constexpr std::string_view mean_prefix = "mean of #";

/// Only comparisons count. A plan's map is continuous, although its formula has a floor().
bool has_jump(Expression e) {
  using enum formula::Op;
  return std::ranges::any_of(formula::needed_by({&e, 1}), [](Expression part) {
    const formula::Op op = part.node().op;
    return part.node().dependence == formula::on_position &&
           (op == less || op == less_equal || op == equal);
  });
}

/// Returns the mean and the range of the formula at `count` points of each box. The points form a
/// Fibonacci lattice, in which no two have the same x or y.
std::vector<std::array<double, 2>> sampled_in(std::span<const Box> boxes, Expression formula,
                                              int count, int stride,
                                              const MapVariables& map_variables) {
  std::vector<std::array<double, 2>> found;
  while (!boxes.empty()) {
    const std::span batch = boxes.first(std::min<std::size_t>(boxes.size(), 4096));
    boxes = boxes.subspan(batch.size());
    std::vector<Point> points;
    for (const Box& box : batch) {
      for (int k = 0; k < count; ++k)
        points.push_back(box.low +
                         (1.0 / count) * Point{(k + 0.5) * box.width(),
                                               (k * stride % count + 0.5) * box.height()});
    }
    const std::vector<double> values = evaluate(formula, points, map_variables, 0);
    for (auto first = values.begin(); first != values.end(); first += count) {
      const auto [low, high] = std::minmax_element(first, first + count);
      found.push_back({*low == *high ? *low : std::accumulate(first, first + count, 0.0) / count,
                       *high - *low});
    }
  }
  return found;
}

std::vector<double> cell_means(Expression formula, std::span<const Point> points,
                               const MapVariables& map_variables) {
  std::array<std::vector<double>, 4> sides;
  for (std::size_t k = 0; k < sides.size(); ++k)
    sides[k] = map_variables(std::string(box_variables[k]), points);
  if (sides[0] == sides[1]) return evaluate(formula, points, map_variables, 0);
  std::vector<Box> boxes;
  for (std::size_t n = 0; n < points.size(); ++n)
    boxes.push_back({{sides[0][n], sides[2][n]}, {sides[1][n], sides[3][n]}});

  // A few samples find the boxes in which the formula varies, and many then integrate over those.
  std::vector<double> means;
  std::vector<std::size_t> varying;
  for (const auto& [mean, range] : sampled_in(boxes, formula, 21, 13, map_variables)) {
    if (range > 0) {
      boxes[varying.size()] = boxes[means.size()];
      varying.push_back(means.size());
    }
    means.push_back(mean);
  }
  const auto closer =
      sampled_in(std::span(boxes).first(varying.size()), formula, 144, 89, map_variables);
  for (std::size_t k = 0; k < varying.size(); ++k) means[varying[k]] = closer[k][0];
  return means;
}

}  // namespace

Expression with_cell_means(Expression rate) {
  using formula::Op;
  if (!has_jump(rate)) return rate;
  const Op op = rate.node().op;
  if (rate.node().dependence == formula::on_position && formula::parameters_in({&rate, 1}).empty())
    return rate.graph->variable(std::string(mean_prefix) + std::to_string(rate.id),
                                formula::on_position, !rate.node().may_be_negative);
  const auto mean = [&](int k) { return with_cell_means(rate.operand(k)); };
  switch (op) {
    case Op::negate:
      return -mean(0);
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::guarded_multiply:
      return make(op, mean(0), mean(1));
    case Op::divide:
    case Op::guarded_divide:
      return make(op, mean(0), rate.operand(1));
    case Op::select: {
      if (rate.operand(0).node().dependence != formula::on_position)
        return make(op, rate.operand(0), mean(1), mean(2));
      const Expression is_off = make(Op::equal, rate.operand(0), rate.constant(0));
      return with_cell_means(make(Op::less, is_off, rate.constant(1))) * mean(1) +
             with_cell_means(is_off) * mean(2);
    }
    default:
      return rate;
  }
}

std::vector<double> values_of(Expression variable, std::span<const Point> points,
                              const MapVariables& map_variables) {
  const std::string& name = variable.node().name;
  if (!name.starts_with(mean_prefix)) return map_variables(name, points);
  return cell_means({variable.graph, std::stoi(name.substr(mean_prefix.size()))}, points,
                    map_variables);
}

}  // namespace skerry::solver
