// Diffusion, fences and taxis: the part of a step in which no animal is born.
#pragma once

#include <skerry/solver/problem.h>
#include <skerry/solver/transport/transport.h>

namespace skerry::solver {

/// The flows of one field's diffusion, w_ij with the diffusivity at the middle of each edge.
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

 private:
  const Problem& problem_;
  std::size_t field_;
  std::vector<SampledProgram> by_zone_;
  std::vector<double> unit_weights_;  ///< [edge], for taxis
};

class Movement {
 public:
  Movement(const Problem& problem, const MapVariables& map_variables);
  void advance(State& state, double start, double step);

 private:
  struct Mover {
    Conductance conductance;
    std::unique_ptr<Transport> transport;
    std::optional<NodalProgram> lethal;  ///< empty once the sinks are known for good
    std::vector<bool> standing;          ///< the fences for which the flows were last set
    bool has_flows = false;
  };

  void update_flows(Mover& mover, double time, double step);
  void move_together(const std::vector<std::size_t>& fields, State& state, double time,
                     double step);
  void accelerate(State& state, double time, double step);

  const Problem& problem_;
  Network network_;
  std::vector<Mover> movers_;
  /// Prey move first, since their predators' sinks are the places that no prey reaches.
  std::array<std::vector<std::size_t>, 2> turns_;
  std::optional<NodalProgram> kappa_;
};

}  // namespace skerry::solver
