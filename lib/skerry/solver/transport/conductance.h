// From the assembled integrals to one field's flows between nodes.
#pragma once

#include <skerry/solver/problem.h>

namespace skerry::solver {

/// The diffusion term of one field's weak form (fem/weak_form.h), with its coefficient: d_ij w_ij.
class Conductance {
 public:
  Conductance(const Problem& problem, std::size_t field, const MapVariables& map_variables);

  [[nodiscard]] bool varies_in_time() const;
  /// Without the gates of fences.
  [[nodiscard]] Flows at(double time, double length = 0);
  /// Sets the gates' flows: the fence's permeability while it stands and stops this field.
  void add_gates(Flows& flows, double time) const;
  /// With the gates, and with the drift up the gradient of `potential`, ghosts included.
  [[nodiscard]] Flows with_taxis(const Field& potential, double time);

  /// Whichever of these moves the field in that state.
  [[nodiscard]] Flows in_state(const State& state);

 private:
  const Problem& problem_;
  std::size_t field_;
  std::vector<SampledProgram> by_zone_;
  std::vector<double> unit_weights_;  ///< [edge], for taxis
};

}  // namespace skerry::solver
