// The boundary terms of one species' weak form (fem/deal_ii/weak_form.h): the inflow q S_i, the
// loss c S_i u_i, and u_i = 0 on a lethal shore, where S_i = ∮ φ_i. They are part of the transport
// step: they are as stiff as diffusion across a cell, so splitting them off would lose second
// order.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "solver/transport/transport.h"

namespace skerry::solver {

/// Every method is collective.
class ShoreTerms {
 public:
  ShoreTerms(const DiscreteProblem& problem, std::size_t species,
             const MapVariables& map_variables);

  [[nodiscard]] bool is_empty() const { return shores_.empty(); }
  [[nodiscard]] bool is_lethal_anywhere() const { return is_lethal_anywhere_; }
  [[nodiscard]] bool loss_varies_in_time() const { return loss_varies_in_time_; }

  /// Sets EdgeRates::to_sea. `time` and `length` are as in Program::set_time.
  void add_losses(EdgeRates& edge_rates, double time, double length = 0);

  /// Returns the inflow q S_i at each owned node.
  [[nodiscard]] Field inflows_at(double time);

  /// Sets 0 at the owned nodes of lethal shores.
  void close_lethal_nodes(Field& open) const;

  /// Returns the nodes that lose animals over a shore, for Transport::watch.
  [[nodiscard]] std::vector<int> drained_nodes() const;

  /// Takes a transport step with the inflows, and adds to State::arrived and State::lost.
  /// shares[zone] is the fraction of the inflow that belongs to the cohort `u`.
  void move(Transport& transport, Field& u, std::span<const double> shares, State& state,
            const Span& span);

  /// One node's part of a stretch of shore.
  struct BoundaryPoint {
    int node;
    double width;       ///< S_i
    std::size_t point;  ///< index in `middles`, where the coefficients are evaluated
    double loss = 0;    ///< c S_i, as last set
  };

  /// One Shore within one zone.
  struct Part {
    std::size_t shore;
    std::size_t zone;
    std::vector<BoundaryPoint> boundary_points;
    SampledProgram inflow;
    SampledProgram loss;
    bool has_inflow;
    std::vector<Point> middles;
  };

  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

 private:
  /// An arc from an owned node to a node on a lethal shore.
  struct DirichletEdge {
    int node;
    int arc;
    std::size_t shore;
  };

  void add_parts(std::size_t shore, const MapVariables& map_variables);
  void find_lethal_nodes();
  /// `arrived` and `lost` are by shore.
  std::vector<Inflow> inflows(const Span& span, std::span<const double> shares,
                              std::span<double> arrived, std::span<double> lost);

  const DiscreteProblem& problem_;

  std::vector<std::size_t> shores_;  ///< those of this species
  std::vector<Part> parts_;
  std::map<int, std::size_t> lethal_;  ///< maps each owned node on a lethal shore to that shore
  std::vector<DirichletEdge> dirichlet_edges_;
  bool is_lethal_anywhere_ = false;
  bool has_loss_ = false;
  bool loss_varies_in_time_ = false;
};

}  // namespace skerry::solver
