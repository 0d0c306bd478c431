#include "solver/transport/propagator.h"
#include "support/threads.h"

#include <utility>

namespace skerry::solver {
namespace {

/// Returns the array kernels::SubstepData::inflow_rates.
std::vector<double> inflow_rates_of(const EdgeRates& edge_rates, const Stencil& stencil) {
  std::vector<double> rates(stencil.arcs.size());
  for_ranges(stencil.slices(), 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t slice = begin; slice < end; ++slice) {
      for (std::size_t k = stencil.starts[slice]; k < stencil.starts[slice + 1]; ++k) {
        const std::size_t node = slice * kernels::slice_size + k % kernels::slice_size;
        if (stencil.arcs[k] >= 0) rates[k] = edge_rates[stencil.arcs[k]] / stencil.space.mass[node];
      }
    }
  });
  return rates;
}

/// Returns the edges of the open interface links, at which no fence stands. Their edge rates are
/// thousands of times those of any other edge.
std::vector<int> open_links_of(const Generator& generator) {
  const fem::Discretisation& space = generator.stencil.space;
  const EdgeRates& edge_rates = generator.edge_rates;
  if (!space.communicator.any(!space.links.empty())) return {};
  std::vector<bool> is_link(space.edges.size());
  for (const fem::InterfaceCoupling& link : space.links) is_link[link.edge] = true;
  const auto width = [&](int e) { return std::max(edge_rates[2 * e], edge_rates[2 * e + 1]); };
  double widest = 0;
  for (int e = 0; e < std::ssize(space.edges); ++e)
    widest = is_link[e] ? widest : std::max(widest, width(e));
  space.communicator.max({&widest, 1});
  Field is_watched(generator.open.size());
  for (const int node : generator.watched) is_watched[node] = 1;
  space.update_ghosts(is_watched);
  std::vector<int> edges;
  for (int e = 0; e < std::ssize(space.edges); ++e) {
    const auto [a, b] = space.edges[e];
    // Two kinds of link are left out. The loss over a link into a lethal shore is counted from its
    // node's exposure. In the transposed operator, an asymmetric link is balanced by a rate to the
    // sea.
    const bool is_counted =
        is_watched[a] * (1 - generator.open[b]) + is_watched[b] * (1 - generator.open[a]) > 0;
    const bool is_balanced = generator.is_signed && edge_rates[2 * e] != edge_rates[2 * e + 1];
    if (is_link[e] && width(e) > 300 * widest && !is_counted && !is_balanced) edges.push_back(e);
  }
  return edges;
}

/// The two nodes of an open interface link act as one. If the link's large rates made those nodes
/// implicit, their ordinary edges would be implicit too, and only first order. So a substep omits
/// these links, and an implicit solve on the links alone then equilibrates their nodes.
class OpenInterfaces {
 public:
  OpenInterfaces(const Generator& generator, std::span<const int> edges, double tau)
      : other_edge_rates(generator.edge_rates),
        exit_rates(generator.exit_rates.size()),
        own_edge_rates_{std::vector<double>(other_edge_rates.values.size()),
                        other_edge_rates.symmetric} {
    const Stencil& stencil = generator.stencil;
    const fem::Discretisation& space = stencil.space;
    const std::size_t arcs = other_edge_rates.symmetric ? 1 : 2;
    Field is_chosen(generator.open.size());
    for (const int e : edges) {
      for (std::size_t arc = arcs * e; arc < arcs * (e + 1); ++arc)
        std::swap(own_edge_rates_.values[arc], other_edge_rates.values[arc]);
      for (const int node : space.edges[e]) is_chosen[node] = 1;
    }
    space.update_ghosts(is_chosen);
    inflow_rates = inflow_rates_of(other_edge_rates, stencil);
    for (int node = 0; space.owns(node); ++node) {
      double outflow = other_edge_rates.to_sea.empty() ? 0 : other_edge_rates.to_sea[node];
      stencil.for_neighbours(
          node, [&](int /*other*/, int arc) { outflow += other_edge_rates[reverse(arc)]; });
      exit_rates[node] = outflow / space.mass[node];
    }
    solver_.emplace(stencil, std::make_shared<const ImplicitNodes>(stencil, is_chosen),
                    own_edge_rates_, generator.open, tau);
  }

  void follow_sinks(const Field& open) { solver_->update(open); }
  void even_out(Field& u) { solver_->solve(u, u); }

  EdgeRates other_edge_rates;
  Field exit_rates;  ///< from other_edge_rates, as are the inflow_rates
  std::vector<double> inflow_rates;

 private:
  EdgeRates own_edge_rates_;
  std::optional<ImplicitSolver> solver_;
};

/// A substep from u to v solves M (v - u) = tau A (theta v + (1 - theta) u). At each node, theta is
/// the least value >= 0 that keeps the explicit outflow within courant_limit. Each edge rate is in
/// A both as a loss and as a gain, so the total is conserved for any theta.
class ExplicitSubsteps : public Propagator {
 public:
  ExplicitSubsteps(Generator& generator, double step, const SubstepRule& rule)
      : generator_(generator),
        space_(generator.stencil.space),
        rule_(rule),
        step_(step),
        tau_(step / rule.reach) {
    for (Field& field : generator.scratch) field.resize(generator.open.size());
    if (const std::vector<int> edges = open_links_of(generator);
        space_.communicator.any(!edges.empty())) {
      links_.emplace(generator, edges, tau_);
    } else if (generator.inflow_rates.empty()) {
      generator.inflow_rates = inflow_rates_of(generator.edge_rates, generator.stencil);
    }
    const EdgeRates& edge_rates = links_ ? links_->other_edge_rates : generator.edge_rates;
    Field theta(generator.open.size());
    for (std::size_t node = 0; node < space_.owned; ++node) {
      const double courant = tau_ * exit_rates()[node];
      if (courant > courant_limit * (1 + 1e-13)) theta[node] = 1 - courant_limit / courant;
    }
    if (!space_.communicator.any(std::ranges::max(theta) > 0)) return;
    space_.update_ghosts(theta);

    const auto nodes = std::make_shared<const ImplicitNodes>(generator.stencil, theta);
    std::vector<double> thetas;
    for (const int node : std::span(nodes->nodes).first(nodes->owned)) {
      stiff_.push_back({node, theta[node], courant_limit / (tau_ * exit_rates()[node]), 0});
      thetas.push_back(theta[node]);
    }
    for (std::size_t k = 0; k < generator.watched.size(); ++k) {
      if (theta[generator.watched[k]] > 0) stiff_watched_.emplace_back(k, generator.watched[k]);
    }
    solver_.emplace(generator.stencil, nodes, edge_rates, generator.open, tau_, std::move(thetas));
    for (int arc = 0; arc < 2 * std::ssize(space_.edges); ++arc) {
      const int from = space_.edges[arc / 2][arc % 2];
      const int to = space_.edges[arc / 2][1 - arc % 2];
      if (theta[from] == 0 || theta[to] > 0 || !space_.owns(to)) continue;
      spills_.push_back({from, to, tau_ * edge_rates[arc] / space_.mass[to]});
      spills_across_ranks_ = spills_across_ranks_ || !space_.owns(from);
    }
    spills_across_ranks_ = space_.communicator.any(spills_across_ranks_);
  }

  void advance(Field& u) override {
    if (solver_) solver_->update(generator_.open);
    if (links_) {
      links_->follow_sinks(generator_.open);
      links_->even_out(u);
    }
    auto& [next, first, second, implicit_part] = generator_.scratch;
    for (int power = 0; power < rule_.powers[2]; ++power) {
      substep(power, u, next, implicit_part);
      if (links_) links_->even_out(next);
      if (power == rule_.powers[0]) u.swap(first);
      if (power == rule_.powers[1]) u.swap(second);
      u.swap(next);
    }
    const double* const a = first.data();
    const double* const b = second.data();
    for_ranges(space_.owned, 32768,
               [weights = rule_.weights, a, b, c = u.data()](std::size_t begin, std::size_t end) {
                 for (std::size_t i = begin; i < end; ++i)
                   c[i] = weights[0] * a[i] + weights[1] * b[i] + weights[2] * c[i];
               });
  }

 private:
  struct StiffNode {
    int node;
    double theta;
    double explicit_share;  ///< 1 - theta, without the cancellation
    double saved;
  };
  /// The implicit flux from a stiff node (theta > 0) to an explicit one.
  struct Spill {
    int from;
    int to;
    double share;
  };

  [[nodiscard]] const Field& exit_rates() const {
    return links_ ? links_->exit_rates : generator_.exit_rates;
  }

  /// Computes next = S u, where u is S^power times the initial field.
  void substep(int power, Field& u, Field& next, Field& z) {
    for (StiffNode& stiff : stiff_)
      stiff.saved = std::exchange(u[stiff.node], u[stiff.node] * stiff.explicit_share);
    space_.update_ghosts(u);
    const Stencil& stencil = generator_.stencil;
    const Field& open = generator_.open;
    const kernels::SubstepData data{
        stencil.starts.data(),
        stencil.columns.data(),
        (links_ ? links_->inflow_rates : generator_.inflow_rates).data(),
        exit_rates().data(),
        generator_.has_sinks ? open.data() : nullptr,
        tau_,
        1 - courant_limit};
    for_ranges(stencil.slices(), 1024, [&](std::size_t begin, std::size_t end) {
      kernels::substep(data, begin, end, u.data(), next.data());
    });
    generator_.land(next, tau_, power * tau_, step_, (rule_.powers[2] - 1) * tau_);
    double weight = 0;  // the total weight of the powers of S that include this substep
    for (std::size_t k = 0; k < rule_.powers.size(); ++k)
      weight += rule_.powers[k] > power ? rule_.weights[k] : 0;
    generator_.accumulate_exposure(u, weight * tau_);
    if (!solver_) return;

    for (const StiffNode& stiff : stiff_) {
      u[stiff.node] = stiff.saved;
      next[stiff.node] += (1 - courant_limit) * stiff.theta * stiff.saved;
    }
    solver_->solve(next, z);
    for (const StiffNode& stiff : stiff_) next[stiff.node] = z[stiff.node] / stiff.theta;
    for (const auto& [k, node] : stiff_watched_) generator_.exposures[k] += weight * tau_ * z[node];
    if (spills_across_ranks_) space_.update_ghosts(z);
    for (const auto& [from, to, share] : spills_) next[to] += open[to] * share * z[from];
  }

  Generator& generator_;
  const fem::Discretisation& space_;
  SubstepRule rule_;
  double step_;
  double tau_;
  std::vector<StiffNode> stiff_;
  std::vector<std::pair<std::size_t, int>> stiff_watched_;  ///< index in `watched`, and node
  std::vector<Spill> spills_;
  bool spills_across_ranks_ = false;
  std::optional<OpenInterfaces> links_;
  std::optional<ImplicitSolver> solver_;
};

}  // namespace

std::unique_ptr<Propagator> explicit_substeps(Generator& generator, double step,
                                              const SubstepRule& rule) {
  return std::make_unique<ExplicitSubsteps>(generator, step, rule);
}

}  // namespace skerry::solver
