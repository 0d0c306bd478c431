#include "solver/ages/usual_rates.h"

namespace skerry::solver {
namespace {

/// About this many nodes of each zone are sampled, the same ones on any number of ranks.
constexpr double most_nodes_read = 2000;

/// One sample every tenth of a month, so that seasons of whole months are averaged exactly.
constexpr int times_in_a_year = 120;

}  // namespace

std::vector<double> first_year(bool varies_in_time) {
  std::vector<double> times(varies_in_time ? times_in_a_year : 1);
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k] = (static_cast<double>(k) + 0.5) / times_in_a_year;
  return times;
}

std::vector<LifeTable> usual_rates(const EquationSystem& system, std::size_t aged,
                                   std::size_t species, const fem::Discretisation& space,
                                   const std::vector<Field>& fields,
                                   const MapVariables& map_variables) {
  const std::size_t bands = system.vital_bands[aged].size();
  std::vector<std::vector<Expression>> outputs;
  for (const ZoneSystem& zone : system.zones) {
    std::vector<Expression>& list = outputs.emplace_back();
    for (const Vitals& vitals : zone.vitals[aged])
      list.insert(list.end(), {vitals.fertility, vitals.mortality});
  }
  std::vector<LifeTable> tables;
  for (int z = 0; z < std::ssize(system.zones); ++z) {
    const double share =
        most_nodes_read / space.communicator.sum(static_cast<double>(space.shares[z].size()));
    std::vector<NodeGroup> sample = {{{z}, {}, {}}};
    for (const fem::Share& part : space.shares[z]) {
      if (formula::apply<double>(formula::Op::noise, space.global_node[part.node], 0, 0) < share)
        sample.front().nodes.push_back(part.node);
    }
    NodalProgram program(outputs, system.densities, space, sample, map_variables);
    const std::size_t width = 2 * bands + 1;  // the rates, then their weight
    std::vector<double> by_block(program.blocks() * width);
    for (const double time : first_year(program.depends(formula::on_time))) {
      program.for_blocks(fields, time, [&](const NodalProgram::Block& block) {
        block.evaluate(block.densities);
        double* const sums = &by_block[block.index * width];
        for (std::size_t i = 0; i < block.nodes.size(); ++i) {
          const double weight =
              space.mass[block.nodes[i]] * (fields[species][block.nodes[i]] + 1e-200);
          for (std::size_t k = 0; k + 1 < width; ++k)
            sums[k] += weight * std::fmin(block.outputs[k * block_size + i], 1e12);
          sums[width - 1] += weight;
        }
      });
    }
    std::vector<double> sums(width);
    for (std::size_t k = 0; k < by_block.size(); ++k) sums[k % width] += by_block[k];
    space.communicator.sum(sums);
    LifeTable& table = tables.emplace_back(LifeTable{system.vital_bands[aged].starts, {}, {}});
    for (std::size_t b = 0; b < bands; ++b) {
      table.fertility.push_back(sums[2 * b] / sums.back());
      table.mortality.push_back(sums[2 * b + 1] / sums.back());
    }
  }
  return tables;
}

}  // namespace skerry::solver
