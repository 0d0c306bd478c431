#include "accuracy/monitor_nodes.h"

#include "accuracy/front_speed.h"
#include "formula/derivative.h"
#include "solver/jumps/kernel.h"
#include "solver/totals.h"

namespace skerry::accuracy {
namespace {

using formula::block_size;
using formula::Expression;

/// A sixteenth of the nodes are monitor nodes, but their number is kept within these limits.
constexpr double least_monitors = 1024;
constexpr double most_monitors = 4096;
/// Each check computes the front's speed at about this many nodes of the leading edge.
constexpr double most_speeds = 12;

/// The leading edge is where the density lies between these fractions of the highest density.
constexpr double edge_low = 1e-6;
constexpr double edge_high = 0.1;

/// The relative error in a pulled front's speed that the advised cell size h aims for. That error
/// is (s h)² / 24, where the leading edge decays as exp(-s x).
constexpr double good_error = 0.025;

/// The value of h² g / d at which a pushed front is about 5% too slow. Here h is the cell size, d
/// the diffusivity, and g the per-capita growth halfway up the front minus that at its foot. The
/// value was measured on the Allee model, whose speed is known.
constexpr double pushed_limit = 1.4;

double share_of(double nodes) {
  return std::min(1.0, std::clamp(nodes / 16, least_monitors, most_monitors) / nodes);
}

double lot(const fem::Discretisation& space, int node, double draw) {
  return formula::apply<double>(formula::Op::noise, space.global_node[node], draw, 0);
}

/// [zone] The formulas that the monitor nodes evaluate. Jumps are replaced by diffusion with the
/// same variance, and age structure by its asymptotic growth rate.
std::vector<std::vector<Expression>> outputs_of(const solver::DiscreteProblem& problem,
                                                std::vector<std::size_t>& first_output) {
  const solver::EquationSystem& system = problem.system;
  std::vector<std::vector<Expression>> outputs;
  for (const solver::ZoneSystem& zone : system.zones) {
    const std::size_t z = outputs.size();
    std::vector<Expression>& list = outputs.emplace_back();
    first_output.clear();
    const auto rate = [&](std::size_t s) {
      model::Kinetics kinetics = zone.kinetics[s];
      if (const solver::AgeStructure* const ages = problem.ages_of(s))
        kinetics.growth = kinetics.growth + system.graph->constant(std::max(ages->growth(z), -1e6));
      return model::rate_of(kinetics, system.densities[s]);
    };
    const auto diffusivity = [&](std::size_t s) {
      Expression sum = zone.diffusivity[s];
      for (std::size_t k = 0; k < problem.config.jumps.size(); ++k)
        sum = sum + zone.mobilities[s].back().jump_rates[k] *
                        sum.constant(solver::variance_of(problem.config.jumps[k],
                                                         problem.space->part.dimension) /
                                     2);
      return sum;
    };
    for (const model::SpeciesList& lineage : system.lineages) {
      first_output.push_back(list.size());
      for (const std::size_t s : lineage) {
        for (const std::size_t other : lineage)
          list.push_back(derivative(rate(s), system.densities[other]));
      }
      for (const std::size_t s : lineage) list.push_back(diffusivity(s));
      for (const std::size_t s : lineage) list.push_back(rate(s) / system.densities[s]);
    }
  }
  return outputs;
}

}  // namespace

struct MonitorNodes::NodeSample {
  int node;
  double fastest_rate = 0;
  std::optional<LeadingEdge> edge = {};
  /// Set on a steep gradient: the cell size over the largest size that resolves a pushed front.
  std::optional<double> sharpness = {};
};

MonitorNodes::MonitorNodes(const solver::DiscreteProblem& problem,
                           const solver::MapVariables& map_variables)
    : problem_(problem),
      share_(share_of(static_cast<double>(problem.space->global_nodes))),
      groups_(solver::chosen_nodes(
          problem.groups, [&](int node) { return lot(*problem.space, node, 0) < share_; })),
      program_(outputs_of(problem, first_output_), problem.system.densities, *problem.space,
               groups_, map_variables) {
  const fem::Discretisation& space = *problem.space;
  std::vector<bool> is_monitor(space.nodes());
  for (const solver::NodeGroup& group : groups_) {
    for (const int node : group.nodes) is_monitor[node] = neighbours_.try_emplace(node).second;
  }
  for (const auto& couplings : space.couplings) {
    for (const auto& [edge, weight] : couplings) {
      const auto [a, b] = space.edges[edge];
      for (const auto& [node, other] : {std::pair(a, b), std::pair(b, a)}) {
        if (is_monitor[node]) {
          neighbours_[node].push_back(
              {other, weight / space.mass[node], space.part.nodes[other] - space.part.nodes[node]});
        }
      }
    }
  }
}

/// The effective node spacing along the density's gradient: the square root of the ratio of the
/// stencil's fourth moment to its second moment in that direction.
double MonitorNodes::spacing(int node, const std::function<double(int)>& density) const {
  Point uphill;
  for (const Neighbour& other : neighbours_.at(node))
    uphill = uphill + other.weight * (density(other.node) / density(node) - 1) * other.offset;
  double second = 0;
  double fourth = 0;
  for (const Neighbour& other : neighbours_.at(node)) {
    const double square = std::pow(dot(other.offset, uphill) / norm(uphill), 2);
    second += other.weight * square;
    fourth += other.weight * square * square;
  }
  return fourth > 0 ? std::sqrt(fourth / second) : cell_at(node);
}

double MonitorNodes::cell_at(int node) const {
  double weights = 0;
  double squares = 0;
  for (const Neighbour& other : neighbours_.at(node)) {
    weights += other.weight;
    squares += other.weight * dot(other.offset, other.offset);
  }
  return std::sqrt(squares / weights);
}

void MonitorNodes::sight(const Block& block, const solver::State& state, std::size_t lineage,
                         double highest, std::vector<NodeSample>& sightings) const {
  const model::SpeciesList& members = problem_.system.lineages[lineage];
  const auto width = std::ssize(members);
  const auto density = [&](int node) {
    double sum = 0;
    for (const std::size_t s : members) sum += state.fields[s][node];
    return sum;
  };
  double fastest_rate = 0;
  for (std::size_t i = 0; i < block.nodes.size(); ++i) {
    const auto output = [&](Eigen::Index k) {
      return block.outputs[(first_output_[lineage] + k) * block_size + i];
    };
    const int node = block.nodes[i];
    const double own = density(node);
    NodeSample sighting{node};
    double nearby = own;
    double inflow = 0;
    double exit_rate = 0;
    for (const Neighbour& other : neighbours_.at(node)) {
      nearby = std::max(nearby, density(other.node));
      inflow += other.weight * (density(other.node) - own);
      exit_rate += other.weight;
    }
    for (Eigen::Index k = 0; k < width && nearby > 0.05 * highest; ++k) {
      for (const double rate : {output(k * width + k), output(width * (width + 1) + k)}) {
        if (std::isfinite(rate))
          sighting.fastest_rate = std::max(sighting.fastest_rate, std::abs(rate));
      }
    }
    if (own > edge_low * highest && own < edge_high * highest && inflow > 0) {
      LeadingEdge edge{
          Eigen::MatrixXd::NullaryExpr(
              width, width, [&](auto row, auto column) { return output(row * width + column); }),
          Eigen::VectorXd::NullaryExpr(width, [&](auto k) { return output(width * width + k); }), 0,
          exit_rate};
      // At a front, diffusion brings in as many animals as growth adds. Land that was seeded and
      // fills by its own growth has no such inflow, and is not a front.
      const double growth = growth_of(edge);
      if (growth > 0 && edge.diffusivities.maxCoeff() * inflow > 0.1 * growth * own) {
        edge.spacing = spacing(node, density);
        sighting.edge = std::move(edge);
      }
    }
    if (sighting.edge || sighting.fastest_rate > fastest_rate) {
      fastest_rate = std::max(fastest_rate, sighting.fastest_rate);
      sightings.push_back(std::move(sighting));
    }
  }
}

/// A front is pushed if the species grows much faster halfway up it than at its foot, as with an
/// Allee effect or a rival. Cells that are too large slow such a front, or stop it.
void MonitorNodes::sight_pushed(const Block& block, const solver::State& state, std::size_t lineage,
                                double highest, std::vector<NodeSample>& sightings) const {
  const std::size_t s = problem_.system.lineages[lineage].front();
  const solver::Field& field = state.fields[s];
  const std::size_t species = problem_.system.species();
  double* const halfway = block.spare;
  double* const foot = block.spare + species * block_size;
  std::copy_n(block.densities, species * block_size, halfway);
  std::vector<std::size_t> on_slope;
  for (std::size_t i = 0; i < block.nodes.size(); ++i) {
    int top = block.nodes[i];
    for (const Neighbour& other : neighbours_.at(block.nodes[i]))
      top = field[other.node] > field[top] ? other.node : top;
    if (field[top] < 0.3 * highest || field[block.nodes[i]] > 0.7 * field[top]) continue;
    on_slope.push_back(i);
    for (std::size_t k = 0; k < species; ++k)
      halfway[k * block_size + i] = (halfway[k * block_size + i] + state.fields[k][top]) / 2;
  }
  if (on_slope.empty()) return;
  block.evaluate(halfway);
  const auto outputs = [&] {
    return std::vector(block.outputs, block.outputs + block.program->scratch_size());
  };
  const std::vector<double> among_all = outputs();
  std::copy_n(halfway, species * block_size, foot);
  for (const std::size_t i : on_slope) foot[s * block_size + i] *= 0.1;
  block.evaluate(foot);
  // Another species counts as a competitor if it grows faster where this one is scarce. At the foot
  // it takes its density at the monitor node. Any other, such as a predator, is set to 0: predation
  // is hardest on scarce prey at every edge of a population, whether or not that is a front.
  for (std::size_t l = 0; l < first_output_.size(); ++l) {
    const model::SpeciesList& others = problem_.system.lineages[l];
    for (std::size_t k = 0; k < others.size() && l != lineage; ++k) {
      const std::size_t row =
          (first_output_[l] + others.size() * (others.size() + 1) + k) * block_size;
      for (const std::size_t i : on_slope) {
        const std::size_t at = others[k] * block_size + i;
        const bool is_rival = block.outputs[row + i] > among_all[row + i];
        foot[at] = is_rival ? block.densities[at] : 0;
        if (!is_rival) halfway[at] = 0;
      }
    }
  }
  block.evaluate(halfway);
  const std::vector<double> at_halfway = outputs();
  block.evaluate(foot);
  const double* const diffusivity = &at_halfway[(first_output_[lineage] + 1) * block_size];
  const double* const growth = diffusivity + block_size;
  const double* const at_foot = block.outputs + (first_output_[lineage] + 2) * block_size;
  for (const std::size_t i : on_slope) {
    if (!std::isfinite(at_foot[i]) || diffusivity[i] == 0) continue;
    const double push = growth[i] - at_foot[i];
    const double h = spacing(block.nodes[i], [&](int node) { return field[node] + highest; });
    sightings.push_back({.node = block.nodes[i],
                         .sharpness = push > std::abs(growth[i]) / 2
                                          ? h * std::sqrt(push / (pushed_limit * diffusivity[i]))
                                          : 0});
  }
}

double MonitorNodes::look(solver::State& state, double duration,
                          std::vector<FrontRecord>& records) {
  const fem::Discretisation& space = *problem_.space;
  const solver::EquationSystem& system = problem_.system;
  const std::span densities = std::span(state.fields).first(system.species());
  for (solver::Field& field : densities) space.update_ghosts(field);
  const auto totals = solver::zone_totals(space, densities);
  std::vector<double> highest(records.size());
  for (std::size_t l = 0; l < records.size(); ++l) {
    double total = 0;
    for (const std::size_t s : system.lineages[l]) {
      highest[l] += totals[s].back().max;
      total += totals[s].back().sum;
    }
    if (highest[l] > 0) records[l].occupied = std::max(records[l].occupied, total / highest[l]);
  }
  std::vector<std::vector<NodeSample>> sightings(program_.blocks() * records.size());
  // Use the rates at the middle of the last step, since they may have switched at its end.
  program_.for_blocks(state.fields, state.time - state.last_step / 2, [&](const Block& block) {
    const auto own = [&](std::size_t l) -> auto& {
      return sightings[l * program_.blocks() + block.index];
    };
    block.evaluate(block.densities);
    for (std::size_t l = 0; l < records.size(); ++l) {
      if (highest[l] > 0) sight(block, state, l, highest[l], own(l));
    }
    for (std::size_t l = 0; l < records.size(); ++l) {
      if (highest[l] > 0 && system.lineages[l].size() == 1)
        sight_pushed(block, state, l, highest[l], own(l));
    }
  });

  const scenario::Time& time = problem_.config.time;
  const double step = time.step ? state.last_step : state.last_step / 2;
  double fastest_rate = 0;
  for (std::size_t l = 0; l < records.size(); ++l) {
    std::vector<const NodeSample*> edges;
    FrontRecord::Sums sums{};
    for (std::size_t b = 0; b < program_.blocks(); ++b) {
      for (const NodeSample& sighting : sightings[l * program_.blocks() + b]) {
        fastest_rate = std::max(fastest_rate, sighting.fastest_rate);
        if (sighting.edge && step > 0) edges.push_back(&sighting);
        if (!sighting.sharpness) continue;
        sums[FrontRecord::steep] += duration;
        if (*sighting.sharpness <= 1) continue;
        sums[FrontRecord::too_sharp] += duration;
        sums[FrontRecord::log_pushed_cell] +=
            duration * std::log(cell_at(sighting.node) / *sighting.sharpness);
      }
    }
    const double drawn =
        std::min(1.0, most_speeds / space.communicator.sum(static_cast<double>(edges.size())));
    for (const NodeSample* sighting : edges) {
      if (lot(space, sighting->node, static_cast<double>(state.steps) + 1) >= drawn) continue;
      const SpeedErrors errors = speed_errors(*sighting->edge, step, time, space.global_nodes);
      // A passing front keeps a node in its leading edge for ln(edge_high / edge_low) / (2 growth).
      const double area = space.mass[sighting->node] / (share_ * drawn) * 2 * errors.growth *
                          duration / std::log(edge_high / edge_low);
      const double good_cell = cell_at(sighting->node) * std::sqrt(24 * good_error) /
                               (errors.steepness * sighting->edge->spacing);
      if (!std::isfinite(errors.by_cell + errors.by_both + std::log(good_cell))) continue;
      sums[FrontRecord::swept] += area;
      sums[FrontRecord::by_cell] += area * errors.by_cell;
      sums[FrontRecord::by_both] += area * errors.by_both;
      sums[FrontRecord::log_good_cell] += area * std::log(good_cell);
    }
    space.communicator.sum(sums);
    for (std::size_t k = 0; k < sums.size(); ++k) records[l].sums[k] += sums[k];
  }
  space.communicator.max({&fastest_rate, 1});
  return fastest_rate;
}

}  // namespace skerry::accuracy
