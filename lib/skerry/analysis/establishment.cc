#include <skerry/analysis/establishment.h>

#include <skerry/analysis/perron.h>
#include <skerry/formula/derivative.h>
#include <skerry/solver/movement.h>
#include <skerry/support/disjoint_sets.h>

namespace skerry::analysis {
namespace {

using solver::Field;

/// The operator's entries, with unknown k of node n numbered n * lineage size + k.
class Linearisation {
 public:
  Linearisation(const solver::Problem& problem, const solver::Geography& geography,
                solver::State state, const Indices& lineage, const std::vector<double>& trace)
      : space_(*problem.space),
        width_(static_cast<int>(lineage.size())),
        open_(space_.owned * width_),
        islands_(space_.owned) {
    problem.seams.lend_prey(state.fields, state.time);
    const auto at_nodes = [&](auto pick) {
      Field values(space_.owned);
      problem.at_nodes(pick, geography).evaluate(state.fields, state.time, values);
      return values;
    };
    for (int k = 0; k < width_; ++k) {
      const int s = lineage[k];
      const formula::Expression rare = problem.system.graph->constant(trace[k]);
      const Field lethal = at_nodes([&](const solver::ZoneSystem& zone) { return zone.lethal[s]; });
      const Field growth = at_nodes([&](const solver::ZoneSystem& zone) {
        return zone.kinetics[s].growth - zone.kinetics[s].crowding * rare;
      });
      for (int node = 0; space_.owns(node); ++node) {
        open_[node * width_ + k] = lethal[node] == 0 && growth[node] > -1e12;
        entries_.emplace_back(node * width_ + k, node * width_ + k, growth[node]);
      }
      for (int parent = 0; parent < width_ && width_ > 1; ++parent) {
        const Field births = at_nodes([&](const solver::ZoneSystem& zone) {
          return derivative(zone.kinetics[s].source, problem.system.densities[lineage[parent]]);
        });
        for (int node = 0; space_.owns(node); ++node)
          entries_.emplace_back(node * width_ + k, node * width_ + parent, births[node]);
      }
      solver::Conductance conductance(problem, s, geography);
      solver::Flows flows = conductance.at(state.time);
      conductance.add_gates(flows, state.time);
      add_flows(flows, k);
    }
    for (const mesh::Cell& cell : space_.part.cells) {
      for (const int node : space_.part.corners(cell)) islands_.union_set(cell.nodes[0], node);
    }
  }

  /// The nodes of each island.
  std::vector<Indices> islands() {
    std::map<std::size_t, Indices> by_root;
    for (int node = 0; space_.owns(node); ++node) by_root[islands_.find_set(node)].push_back(node);
    std::vector<Indices> result;
    result.reserve(by_root.size());
    for (auto& entry : by_root) result.push_back(std::move(entry.second));
    return result;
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

 private:
  void add_flows(const solver::Flows& flows, int k) {
    for (std::size_t e = 0; e < space_.edges.size(); ++e) {
      if (flows.values[e] == 0) continue;
      const auto [a, b] = space_.edges[e];
      islands_.union_set(a, b);
      for (const auto& [to, from] : {std::pair(a, b), std::pair(b, a)}) {
        entries_.emplace_back(to * width_ + k, from * width_ + k,
                              flows.values[e] / space_.mass[to]);
        entries_.emplace_back(to * width_ + k, to * width_ + k, -flows.values[e] / space_.mass[to]);
      }
    }
  }

  const fem::Discretisation& space_;
  int width_;
  std::vector<bool> open_;
  std::vector<Eigen::Triplet<double>> entries_;
  DisjointSets islands_;
};

}  // namespace

Establishment establishment(const solver::Problem& problem, const solver::Geography& geography,
                            const solver::State& residents, const Indices& lineage,
                            const std::vector<double>& trace) {
  const fem::Discretisation& space = *problem.space;
  Linearisation linear(problem, geography, residents, lineage, trace);
  std::vector<std::pair<double, Indices>> by_area;
  for (Indices& nodes : linear.islands()) {
    double area = 0;
    for (const int node : nodes) area += space.mass[node];
    by_area.emplace_back(area, std::move(nodes));
  }
  std::ranges::sort(by_area, std::greater());
  std::vector<Indices> islands;
  islands.reserve(by_area.size());
  for (const auto& entry : by_area) islands.push_back(entry.second);
  Indices position;
  const auto matrices = linear.matrices(islands, position);

  Establishment result{
      {}, std::vector(lineage.size(), Field(space.owned)), Field(space.owned), Field(space.owned)};
  for (std::size_t i = 0; i < islands.size(); ++i) {
    IslandVerdict verdict{.area = by_area[i].first,
                          .best_place = space.part.nodes[islands[i].front()]};
    VectorXd shape;
    if (matrices[i].rows() > 0)
      std::tie(verdict.eigenvalue, shape) = principal_eigenpair(matrices[i]);
    for (const int node : islands[i]) {
      result.eigenvalue[node] = std::isfinite(verdict.eigenvalue) ? verdict.eigenvalue : NAN;
      result.island[node] = static_cast<double>(i + 1);
      for (std::size_t k = 0; k < lineage.size(); ++k) {
        const int row = position[node * lineage.size() + k];
        result.eigenfunctions[k][node] = row < 0 ? 0 : shape[row];
        if (result.eigenfunctions[k][node] == 1) verdict.best_place = space.part.nodes[node];
      }
    }
    result.islands.push_back(verdict);
  }
  return result;
}

}  // namespace skerry::analysis
