// The coefficients that make one field's animals go more one way than another.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// In the order of the zone's couplings.
std::vector<Point> edge_middles(const fem::Discretisation& space, std::size_t zone);

/// [edge] How far it leads east and north.
std::vector<Point> edge_bearings(const fem::Discretisation& space,
                                 const MapVariables& map_variables);

/// A formula of each zone at the middles of that zone's edges.
class EdgeProgram {
 public:
  EdgeProgram(const DiscreteProblem& problem,
              const std::function<Expression(const ZoneSystem&)>& pick,
              const MapVariables& map_variables);
  [[nodiscard]] bool varies_in_time() const;
  /// [edge] Its values times the edges' weights. `time` and `length` are as in Program::set_time.
  [[nodiscard]] std::vector<double> weighted(double time, double length);

 private:
  const fem::Discretisation& space_;
  std::vector<SampledProgram> by_zone_;
};

/// Every method is collective.
class Advection {
 public:
  Advection(const DiscreteProblem& problem, std::size_t field, std::size_t band,
            const MapVariables& map_variables);

  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] bool has_drift() const { return !velocity_.empty() || !fields_read_.empty(); }
  [[nodiscard]] bool is_empty() const { return !has_drift() && !preference_; }
  /// Those on which the drift depends.
  [[nodiscard]] const std::vector<std::size_t>& fields_read() const { return fields_read_; }

  /// [edge] w v · (x_b - x_a), with v the Drift and the taxis. `fields` must have their ghosts.
  [[nodiscard]] std::vector<double> drifts(const std::vector<Field>& fields, double time,
                                           double length);

  /// g at all nodes; empty if it is 1.
  [[nodiscard]] Field preferences(double time);

  /// [gate] The logarithm of the ratio of densities that taxis keeps up over it, where an
  /// attractant jumps: χ [B] / d. It is that of the last drifts().
  [[nodiscard]] const std::vector<double>& pulls() const { return pulls_; }

  /// [edge] w
  [[nodiscard]] const std::vector<double>& weights();

 private:
  struct Attractant {
    std::size_t attractant;
    NodalProgram sensitivity;
  };

  void add_velocity(std::vector<double>& drifts, double time, double length);
  void add_taxis(std::vector<double>& drifts, const std::vector<Field>& fields, double time);
  [[nodiscard]] Field at_all_nodes(NodalProgram& program, const std::vector<Field>& fields,
                                   double time) const;

  const fem::Discretisation& space_;
  std::optional<NodalProgram> preference_;
  std::vector<EdgeProgram> velocity_;  ///< [east, north], or none
  std::vector<Point> bearings_;
  std::vector<Attractant> attractants_;
  std::optional<NodalProgram> diffusivity_;  ///< for the pulls
  std::vector<std::size_t> fields_read_;
  std::vector<double> weights_;
  std::vector<double> pulls_;
};

}  // namespace skerry::solver
