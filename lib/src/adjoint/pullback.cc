#include "adjoint/pullback.h"

#include "formula/pull_back.h"
#include "solver/cell_means.h"

#include <numeric>

namespace skerry::adjoint {
namespace {

using formula::block_size;
using formula::Op;

std::vector<Expression> seeds_for(formula::Graph& graph, std::size_t count) {
  std::vector<Expression> seeds;
  for (std::size_t k = 0; k < count; ++k)
    seeds.push_back(graph.variable("#seed " + std::to_string(k), formula::on_state));
  return seeds;
}

/// Replaces an infinite derivative by 0. It arises where a species is absent or cannot live.
Expression finite(Expression e) {
  return make(Op::select, make(Op::less, make(Op::abs, e), e.constant(1e250)), e, e.constant(0));
}

/// Returns the largest subexpressions that hold an unknown: {of position alone, uniform}.
std::array<std::vector<Expression>, 2> cut_at(std::span<const Expression> roots) {
  const auto is_whole = [](Expression e) {
    return e.node().dependence == formula::on_position ||
           !e.depends(formula::on_position | formula::on_state);
  };
  std::set<int> holding;
  std::set<int> cut;
  for (const Expression e : needed_by(roots)) {
    if (e.node().op == Op::copy) holding.insert(e.id);
    for (int k = 0; k < operand_count(e.node().op); ++k) {
      if (!holding.contains(e.operand(k).id)) continue;
      holding.insert(e.id);
      if (!is_whole(e) && is_whole(e.operand(k))) cut.insert(e.operand(k).id);
    }
  }
  for (const Expression root : roots) {
    if (holding.contains(root.id) && is_whole(root)) cut.insert(root.id);
  }
  std::array<std::vector<Expression>, 2> parts;
  for (const int id : cut) {
    const Expression e{roots.front().graph, id};
    parts[e.depends(formula::on_position) ? 0 : 1].push_back(e);
  }
  return parts;
}

double sum_of_block(const double* row) {
  std::array<double, formula::widest_vector> sums{};
  for (std::size_t i = 0; i < block_size; i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += row[i + k];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

Pullback::Pullback(std::vector<Patch> patches, std::span<const Expression> inputs,
                   std::size_t wanted, const MapVariables& map_variables)
    : map_variables_(map_variables),
      wanted_(wanted),
      seeds_(patches.empty() ? 0 : patches.front().formulas.size()),
      program_(differentiate(std::move(patches), inputs)) {
  for (std::size_t p = 0; p < cuts_.size(); ++p) {
    Cut& cut = cuts_[p];
    cut.by_point.resize(program_.blocks(p) * cut.of_place.size() * block_size);
    cut.by_block.resize(program_.blocks(p) * cut.uniform.size());
    if (cut.uniform.empty()) continue;
    cut.unknowns = formula::parameters_in(cut.uniform);
    const auto seeds = seeds_for(*cut.uniform.front().graph, cut.uniform.size());
    cut.to_unknowns = formula::Program(formula::pull_back(cut.uniform, seeds, cut.unknowns), seeds);
    cut.sums.resize(cut.unknowns.size());
  }
}

Pointwise Pullback::differentiate(std::vector<Patch> patches, std::span<const Expression> inputs) {
  std::vector<Expression> all(inputs.begin(), inputs.end());
  if (seeds_ > 0)
    std::ranges::copy(seeds_for(*patches.front().formulas.front().graph, seeds_),
                      std::back_inserter(all));
  for (Patch& patch : patches) {
    const auto [of_place, uniform] = cut_at(patch.formulas);
    cuts_.push_back({of_place, uniform});
    std::vector<Expression> leaves(inputs.begin(), inputs.first(wanted_).end());
    leaves.insert(leaves.end(), of_place.begin(), of_place.end());
    leaves.insert(leaves.end(), uniform.begin(), uniform.end());
    patch.formulas = formula::pull_back(patch.formulas, std::span(all).last(seeds_), leaves);
    for (Expression& derivative : patch.formulas) derivative = finite(derivative);
  }
  return {std::move(patches), all, map_variables_};
}

bool Pullback::has_unknowns() const {
  return std::ranges::any_of(
      cuts_, [](const Cut& cut) { return !cut.of_place.empty() || !cut.uniform.empty(); });
}

void Pullback::apply(double time, std::span<const Input> inputs, std::span<Field> derivatives,
                     bool counts) {
  if (!counts || !has_unknowns()) {
    if (!derivatives.empty()) program_.apply(time, inputs, derivatives, seeds_);
    return;
  }
  program_.apply(time, inputs, derivatives, seeds_, [&](const Pointwise::Block& block) {
    Cut& cut = cuts_[block.patch];
    const std::size_t size = cut.of_place.size() * block_size;
    const double* const rows = block.outputs + wanted_ * block_size;
    double* const sums = cut.by_point.data() + block.position * size;
    for (std::size_t i = 0; i < size; ++i) sums[i] += rows[i];
    for (std::size_t k = 0; k < cut.uniform.size(); ++k)
      cut.by_block[block.position * cut.uniform.size() + k] =
          sum_of_block(rows + size + k * block_size);
  });
  std::vector<double> results;
  for (Cut& cut : cuts_) {
    if (cut.uniform.empty()) continue;
    std::vector<double> seeds(cut.uniform.size());
    for (std::size_t k = 0; k < cut.by_block.size(); ++k)
      seeds[k % seeds.size()] += cut.by_block[k];
    cut.to_unknowns.set_time(time);
    cut.to_unknowns.run_point<double>(seeds, {}, results);
    for (std::size_t k = 0; k < cut.sums.size(); ++k)
      cut.sums[k] += std::isfinite(results[k]) ? results[k] : 0;
  }
}

void Pullback::finish_places(std::size_t p, Derivatives& derivatives) {
  const Cut& cut = cuts_[p];
  const Patch& patch = program_.patches()[p];
  const std::vector<Expression> unknowns = formula::parameters_in(cut.of_place);
  const auto seeds = seeds_for(*cut.of_place.front().graph, cut.of_place.size());
  std::vector<Expression> outputs = formula::pull_back(cut.of_place, seeds, unknowns);
  for (Expression& output : outputs) output = finite(output);
  const std::vector<Expression> variables = formula::variables_in(outputs, formula::on_position);
  std::vector<std::vector<double>> columns;
  columns.reserve(variables.size());
  for (const Expression variable : variables)
    columns.push_back(
        solver::values_of(variable, patch.points, with_weights(map_variables_, patch.group)));
  const formula::Program program(outputs, seeds, variables);
  std::vector<double> fields(variables.size() * block_size);
  std::vector<double> scratch(program.scratch_blocks() * block_size);
  std::vector<double> sums(unknowns.size());
  for (std::size_t b = 0; b < program_.blocks(p); ++b) {
    for (std::size_t k = 0; k < fields.size(); ++k)
      fields[k] = columns[k / block_size]
                         [std::min(b * block_size + k % block_size, patch.points.size() - 1)];
    program.run(&cut.by_point[b * seeds.size() * block_size], fields.data(), scratch.data());
    for (std::size_t k = 0; k < sums.size(); ++k) {
      sums[k] += sum_of_block(&scratch[k * block_size]);
      if (!unknowns[k].depends(formula::on_position)) continue;
      auto& map = derivatives.by_map[unknowns[k].node().name];
      for (std::size_t i = 0; i < block_size && b * block_size + i < patch.points.size(); ++i)
        map.emplace_back(patch.points[b * block_size + i], scratch[k * block_size + i]);
    }
  }
  for (std::size_t k = 0; k < sums.size(); ++k)
    derivatives.by_number[unknowns[k].node().name] += sums[k];
}

void Pullback::finish(Derivatives& derivatives) {
  for (std::size_t p = 0; p < cuts_.size(); ++p) {
    for (std::size_t k = 0; k < cuts_[p].sums.size(); ++k)
      derivatives.by_number[cuts_[p].unknowns[k].node().name] += cuts_[p].sums[k];
    if (!cuts_[p].of_place.empty()) finish_places(p, derivatives);
    std::ranges::fill(cuts_[p].sums, 0);
    std::ranges::fill(cuts_[p].by_point, 0);
  }
}

}  // namespace skerry::adjoint
