// The transpose of solver::Conductance.
#pragma once

#include "adjoint/costate.h"
#include "solver/transport/conductance.h"

namespace skerry::adjoint {

/// Differentiates the edge rates of one field and age band.
class EdgeRateDerivatives {
 public:
  EdgeRateDerivatives(const Context& context, std::size_t field, std::size_t band);

  /// Whether the edge rates depend on a field; is_needed() asks if on a field or an unknown.
  [[nodiscard]] bool reads_fields() const { return !attractants_.empty(); }
  [[nodiscard]] bool is_needed() const;

  /// Takes `by_arc`, which is ∂J/∂(edge rate) for the rates computed from `edge_rate_terms` and
  /// `fields`, and adds ∂J/∂(field) to `by_field`. If `counts`, it also accumulates ∂J/∂(unknown).
  void apply(std::span<const double> by_arc, const solver::EdgeRateTerms& edge_rate_terms,
             double time, const std::vector<Field>& fields, std::vector<Field>& by_field,
             bool counts);

  void finish(Derivatives& derivatives);

 private:
  /// The derivatives of J with respect to the terms of the edge rates.
  struct Parts {
    Field conductances;  ///< [edge], like the next two
    Field drifts;
    Field log_density_ratios;
    Field preferences;  ///< [node]
  };

  [[nodiscard]] Parts parts_of(std::span<const double> by_arc,
                               const solver::EdgeRateTerms& edge_rate_terms) const;
  void apply_taxis(const Parts& parts, double time, const std::vector<Field>& fields,
                   std::vector<Field>& by_field, bool counts);

  const Context& context_;
  const fem::Discretisation& space_;

  std::vector<std::size_t> attractants_;
  Field weights_;                           ///< [edge]
  std::vector<Point> bearings_;             ///< [edge]; empty unless an unknown is in the Drift
  Pullback on_edges_;                       ///< the diffusivity, and the drift east and north
  Pullback on_nodes_;                       ///< the preference, and the rate of each jump
  std::optional<Pointwise> sensitivities_;  ///< the diffusivity, and each sensitivity
  std::optional<Pullback> by_sensitivities_;
};

}  // namespace skerry::adjoint
