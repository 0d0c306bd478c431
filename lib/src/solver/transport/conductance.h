// Computes one field's edge rates from the assembled integrals and its movement coefficients.
#pragma once

#include "solver/transport/advection.h"
#include "solver/transport/walls.h"

namespace skerry::solver {

/// The intermediate values of Conductance::at(), which the adjoint needs.
struct EdgeRateTerms {
  std::vector<double> conductances = {};  ///< [edge]
  std::vector<double> drifts = {};        ///< [edge]; this and `preferences` may be empty
  Field preferences = {};
  std::map<int, double> log_density_ratios = {};         ///< by edge; several links may share one
  EdgeRates walking = {};                                ///< the edge rates without the hops
  std::map<std::size_t, std::vector<double>> hops = {};  ///< [jump][arc] at a jump rate of 1
  std::vector<int> closed_edges = {};                    ///< the edges that walls close
  std::vector<Walls::Crossing> crossings = {};
};

/// The movement terms of one field's weak form (fem/deal_ii/weak_form.h), with their coefficients.
/// For diffusion alone, the edge rate is d_ij w_ij. Every method is collective.
class Conductance {
 public:
  /// `band` is the age band, by default the oldest.
  Conductance(const DiscreteProblem& problem, std::size_t field, const MapVariables& map_variables,
              std::optional<std::size_t> band = {});

  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] const std::vector<std::size_t>& fields_read() const {
    return advection_.fields_read();
  }

  /// `fields` may be empty if fields_read() is; otherwise their ghosts must be up to date.
  [[nodiscard]] EdgeRates at(const std::vector<Field>& fields, double time, double length = 0,
                             EdgeRateTerms* edge_rate_terms = nullptr);

  [[nodiscard]] bool has_advection() const { return !advection_.is_empty(); }
  /// [node] Empty if the Preference is 1 everywhere.
  [[nodiscard]] Field preferences(double time) { return advection_.preferences(time); }

  /// Whether animals can cross this interface link: no impermeable fence stops them at `time`.
  [[nodiscard]] bool passes(const fem::InterfaceCoupling& link, double time) const {
    return resistance(link, time, 0) < HUGE_VAL;
  }

 private:
  /// The jumps that are shorter than the cells. They are approximated by diffusion.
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
                EdgeRateTerms* edge_rate_terms);
  void require_finite(const EdgeRates& edge_rates, double time) const;

  const DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  std::size_t field_;
  std::size_t band_;
  EdgeProgram diffusivity_;
  /// [edge] The conductances that deal.II assembled, if the species has a user's term. They replace
  /// those from `diffusivity_`.
  std::optional<std::vector<double>> assembled_;
  Walls walls_;
  Advection advection_;
  std::vector<Hops> hops_;
};

}  // namespace skerry::solver
