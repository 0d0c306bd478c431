#include "analysis/establishment.h"

#include "analysis/perron.h"
#include "solver/campaign/removals.h"
#include "solver/transport/conductance.h"
#include "solver/transport/mass_correction.h"
#include "solver/transport/movement.h"
#include "solver/transport/shore_terms.h"

namespace skerry::analysis {
namespace {

using solver::Field;

/// The operator's entries, with unknown k of node n numbered n * lineage size + k.
class Linearisation {
 public:
  Linearisation(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables,
                const solver::State& state, const Invader& invader)
      : space_(*problem.space),
        width_(static_cast<int>(invader.lineage.size())),
        open_(space_.owned * width_) {
    const solver::EquationSystem& system = problem.system;
    std::vector<Field> scratch;
    std::vector<std::vector<formula::Expression>> outputs;
    for (const solver::ZoneSystem& zone : system.zones) {
      std::vector<formula::Expression>& list = outputs.emplace_back();
      for (const auto& row : rates_while_rare(system, zone, problem.config, invader))
        list.insert(list.end(), row.begin(), row.end());
    }
    std::vector<Field> rates(outputs.front().size(), Field(space_.owned));
    solver::NodalProgram(outputs, system.densities, space_, problem.groups, map_variables)
        .evaluate(problem.interface_densities.as_seen(state.fields, state.time, scratch),
                  state.time, rates);
    for (int k = 0; k < width_; ++k) {
      solver::ShoreTerms shores(problem, invader.lineage[k], map_variables);
      Field ashore(space_.owned, 1);
      shores.close_lethal_nodes(ashore);
      solver::Conductance conductance(problem, invader.lineage[k], map_variables);
      const Field preferences = conductance.preferences(state.time);
      has_advection = has_advection || conductance.has_advection();
      const Field hazards = solver::trap_hazards(problem, invader.lineage[k], state.time);
      for (int node = 0; space_.owns(node); ++node) {
        rates[k * width_ + k][node] -= hazards[node];
        open_[node * width_ + k] = rates[k * width_ + k][node] > -1e12 && ashore[node] != 0 &&
                                   (preferences.empty() || preferences[node] > 0);
        for (int other = 0; other < width_; ++other)
          entries_.emplace_back(node * width_ + k, node * width_ + other,
                                rates[k * width_ + other][node]);
      }
      solver::EdgeRates edge_rates = conductance.at(state.fields, state.time);
      shores.add_losses(edge_rates, state.time);
      const std::size_t first_entry = entries_.size();
      add_edge_rates(edge_rates, k);
      if (solver::transport_method(problem, invader.lineage[k]).corrects_mass &&
          space_.part.dimension > 0)
        corrected_.push_back(
            {k, first_entry, entries_.size(), {problem.discrete_space->stencil, edge_rates}});
    }
  }

  /// The operator on the open unknowns of each island. `position` gets each unknown's row, or -1.
  std::vector<Eigen::SparseMatrix<double>> matrices(const std::vector<Indices>& islands,
                                                    Indices& position) const {
    Indices island_of(space_.owned);
    position.assign(open_.size(), -1);
    std::vector<Eigen::SparseMatrix<double>> result;
    for (const Indices& nodes : islands) {
      int size = 0;
      for (const int node : nodes) {
        island_of[node] = static_cast<int>(result.size());
        for (int unknown = node * width_; unknown < (node + 1) * width_; ++unknown)
          position[unknown] = open_[unknown] ? size++ : -1;
      }
      result.emplace_back(size, size);
    }
    std::vector<std::vector<Eigen::Triplet<double>>> triplets(islands.size());
    for (const auto& entry : entries_) {
      if (open_[entry.row()] && open_[entry.col()])
        triplets[island_of[entry.row() / width_]].emplace_back(
            position[entry.row()], position[entry.col()], entry.value());
    }
    for (std::size_t i = 0; i < islands.size(); ++i)
      result[i].setFromTriplets(triplets[i].begin(), triplets[i].end());
    return result;
  }

  /// Returns C L φ, where L is the transport and C its solver::MassCorrection. Both vectors are
  /// indexed by unknown.
  [[nodiscard]] std::vector<double> correction_of(const std::vector<double>& mode) const {
    std::vector<double> result(mode.size());
    for (const Corrected& species : corrected_) {
      Field change(solver::field_size(space_));
      Field open(change.size());
      for (std::size_t e = species.first_entry; e < species.last_entry; ++e)
        change[entries_[e].row() / width_] += entries_[e].value() * mode[entries_[e].col()];
      for (int node = 0; space_.owns(node); ++node)
        open[node] = open_[node * width_ + species.k] ? 1 : 0;
      const Field correction = species.correction.of(change, open);
      for (int node = 0; space_.owns(node); ++node)
        result[node * width_ + species.k] = correction[node];
    }
    return result;
  }

  bool has_advection = false;

 private:
  void add_edge_rates(const solver::EdgeRates& edge_rates, int k) {
    for (int node = 0; node < std::ssize(edge_rates.to_sea); ++node) {
      if (edge_rates.to_sea[node] > 0)
        entries_.emplace_back(node * width_ + k, node * width_ + k,
                              -edge_rates.to_sea[node] / space_.mass[node]);
    }
    for (int arc = 0; arc < 2 * std::ssize(space_.edges); ++arc) {
      if (edge_rates[arc] == 0) continue;
      const int from = space_.edges[arc / 2][arc % 2];
      const int to = space_.edges[arc / 2][1 - arc % 2];
      entries_.emplace_back(to * width_ + k, from * width_ + k, edge_rates[arc] / space_.mass[to]);
      entries_.emplace_back(from * width_ + k, from * width_ + k,
                            -edge_rates[arc] / space_.mass[from]);
    }
  }

  /// A species whose mass is corrected, with the range of its transport among the entries.
  struct Corrected {
    int k;
    std::size_t first_entry;
    std::size_t last_entry;
    solver::MassCorrection correction;
  };

  const fem::Discretisation& space_;
  std::vector<Corrected> corrected_;
  int width_;
  std::vector<bool> open_;
  std::vector<Eigen::Triplet<double>> entries_;
};

}  // namespace

Establishment establishment(const solver::DiscreteProblem& problem,
                            const solver::MapVariables& map_variables,
                            const solver::State& residents, const Invader& invader) {
  const std::size_t width = invader.lineage.size();
  const auto islands = islands_for(problem, map_variables, invader.lineage, {&residents.time, 1});
  Indices position;
  const Linearisation linear(problem, map_variables, residents, invader);
  const bool is_symmetric =
      width == 1 && !problem.system.taxis && !linear.has_advection && problem.config.jumps.empty();
  const auto matrices = linear.matrices(islands, position);
  const auto for_unknowns = [&](std::size_t island, auto action) {
    for (const int node : islands[island]) {
      for (std::size_t unknown = node * width; unknown < (node + 1) * width; ++unknown) {
        if (position[unknown] >= 0) action(unknown, position[unknown]);
      }
    }
  };
  std::vector<std::pair<double, VectorXd>> pairs(islands.size(), {-HUGE_VAL, {}});
  std::vector<double> mode(position.size());
  for (std::size_t i = 0; i < islands.size(); ++i) {
    if (matrices[i].rows() > 0) pairs[i] = principal_eigenpair(matrices[i], !is_symmetric);
    for_unknowns(i, [&](std::size_t unknown, int row) { mode[unknown] = pairs[i].second[row]; });
  }

  // The mass correction would give the matrix negative entries. It is small, so it is added as a
  // perturbation of first order: ψ·C L φ / ψ·φ, with the left eigenvector ψ.
  const std::vector<double> correction = linear.correction_of(mode);
  Establishment result{{}, std::vector<Field>(width), {}, {}};
  for (std::size_t i = 0; i < islands.size(); ++i) {
    const VectorXd& right = pairs[i].second;
    VectorXd own(right.size());
    VectorXd left(right.size());
    for_unknowns(i, [&](std::size_t unknown, int row) {
      own[row] = correction[unknown];
      left[row] = problem.space->mass[unknown / width] * right[row];
    });
    if (!own.isZero(0)) {
      if (!is_symmetric) left = principal_eigenpair(matrices[i].transpose(), true).second;
      // With a strong drift the two eigenvectors hardly overlap, and the quotient is round-off.
      if (const double overlap = left.dot(right); overlap > 1e-9 * left.maxCoeff())
        pairs[i].first += left.dot(own) / overlap;
    }
    result.add(*problem.space, islands[i], pairs[i].first,
               [&](std::size_t node, std::size_t k) { return mode[islands[i][node] * width + k]; });
  }
  return result;
}

}  // namespace skerry::analysis
