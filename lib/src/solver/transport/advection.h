// The coefficients of directed movement for one field: Drift, taxis and Preference.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// Returns the midpoints of a zone's edges, in the order of its couplings.
std::vector<Point> edge_middles(const fem::Discretisation& space, std::size_t zone);

/// Returns the eastward and northward components of each edge's vector.
std::vector<Point> edge_bearings(const fem::Discretisation& space,
                                 const MapVariables& map_variables);

/// Evaluates one formula of each zone at the midpoints of that zone's edges.
class EdgeProgram {
 public:
  EdgeProgram(const DiscreteProblem& problem,
              const std::function<Expression(const ZoneSystem&)>& pick,
              const MapVariables& map_variables);
  [[nodiscard]] bool varies_in_time() const;
  /// [edge] Returns Σ value x weight over the zones. The arguments are as in Program::set_time.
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
  /// The fields on which the taxis depends.
  [[nodiscard]] const std::vector<std::size_t>& fields_read() const { return fields_read_; }

  /// [edge] w v · (x_b - x_a), where v is the velocity of Drift and taxis. Needs up-to-date ghosts.
  [[nodiscard]] std::vector<double> drifts(const std::vector<Field>& fields, double time,
                                           double length);

  /// Returns the Preference g at all nodes, or an empty field if it is 1 everywhere.
  [[nodiscard]] Field preferences(double time);

  /// [interface link] χ [B] / d, as of the last drifts(). It is the logarithm of the density ratio
  /// that taxis of sensitivity χ maintains across a jump [B] in the attractant.
  [[nodiscard]] const std::vector<double>& log_density_ratios() const { return pulls_; }

  /// [edge] The weight w = -∫ ∇φ_a · ∇φ_b, summed over the zones.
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
  std::optional<NodalProgram> diffusivity_;  ///< needed only for log_density_ratios()
  std::vector<std::size_t> fields_read_;
  std::vector<double> weights_;
  std::vector<double> pulls_;
};

}  // namespace skerry::solver
