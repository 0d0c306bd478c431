// From the assembled integrals to one field's flows between nodes.
#pragma once

#include "solver/transport/advection.h"
#include "solver/transport/walls.h"

namespace skerry::solver {

/// What some flows were made of, for their adjoint.
struct EdgeRateTerms {
  std::vector<double> conductances = {};  ///< [edge]
  std::vector<double> drifts = {};        ///< [edge]; may be empty, like the next
  Field preferences = {};
  std::map<int, double> pulls = {};                      ///< by edge, which several gates may share
  EdgeRates walking = {};                                ///< all but the hops
  std::map<std::size_t, std::vector<double>> hops = {};  ///< [jump][way] the flow at a rate of 1
  std::vector<int> closed_edges = {};                    ///< by walls
  std::vector<Walls::Crossing> crossings = {};
};

/// The movement terms of one field's weak form (fem/weak_form.h), with their coefficients. For
/// diffusion alone, the flow along an edge is d_ij w_ij. Every method is collective.
class Conductance {
 public:
  /// By default, for the oldest animals.
  Conductance(const DiscreteProblem& problem, std::size_t field, const MapVariables& map_variables,
              std::optional<std::size_t> band = {});

  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] const std::vector<std::size_t>& fields_read() const {
    return advection_.fields_read();
  }

  /// `fields` need be there only if some are read, and then with their ghosts.
  [[nodiscard]] EdgeRates at(const std::vector<Field>& fields, double time, double length = 0,
                             EdgeRateTerms* making = nullptr);

  [[nodiscard]] bool has_advection() const { return !advection_.is_empty(); }
  /// [node] Empty if it is 1.
  [[nodiscard]] Field preferences(double time) { return advection_.preferences(time); }

  /// Whether no standing fence closes this gate.
  [[nodiscard]] bool passes(const fem::InterfaceCoupling& link, double time) const {
    return resistance(link, time, 0) < HUGE_VAL;
  }

  /// The diffusivity where the animals are, and what the drift's flux adds to it on these cells.
  [[nodiscard]] std::array<double, 2> mean_diffusivities(const std::vector<Field>& fields,
                                                         double time);

 private:
  /// The jumps that are shorter than the cells.
  struct Hops {
    NodalProgram rate;
    double diffusivity;  ///< as in JumpMap
    double speed;
    bool flies;
    std::size_t jump;
  };

  [[nodiscard]] double resistance(const fem::InterfaceCoupling& link, double time,
                                  double least) const;
  void add_links(EdgeRates& edge_rates, double time) const;
  std::vector<Walls::Crossing> add_drift(EdgeRates& edge_rates, std::vector<double>& drifts,
                                         double time) const;
  void add_hops(EdgeRates& edge_rates, const Field& preferences, double time,
                EdgeRateTerms* making);
  void require_finite(const EdgeRates& edge_rates, double time) const;

  const DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  std::size_t field_;
  std::size_t band_;
  EdgeProgram diffusivity_;
  /// [edge] The conductances that deal.II assembled, if the species has a user's term. They then
  /// take the place of the diffusivity's.
  std::optional<std::vector<double>> assembled_;
  Walls walls_;
  Advection advection_;
  std::vector<Hops> hops_;
};

}  // namespace skerry::solver
