// The decision variables of a scenario, and their layout in one vector of numbers.
#pragma once

#include "adjoint/pullback.h"
#include "workflows/gradient/derivative_methods.h"
#include "workflows/plan/lattice.h"

namespace skerry::workflows::planning {

/// The values of all decision variables, one variable after another.
using Plan = std::vector<double>;

/// A Choice, laid out on the mesh. Its entries in a Plan start at `first`, and are ordered
/// [piece][place]. A piece is a part of the period; a place is a zone, a lattice point or all land.
struct DecisionVariable : scenario::Choice {
  /// The parameter that receives the plan's values. It is the chosen parameter itself if
  /// is_plain(), and otherwise an extra parameter that the plan adds to the scenario.
  std::string bound_parameter = {};
  std::vector<std::string> zones = {};  ///< [place] section names, for a choice by zone
  std::vector<int> zone_ids = {};
  std::optional<Lattice> lattice = {};
  std::vector<double> areas = {};  ///< [place]
  std::size_t first = 0;
  Approach approach = {};

  [[nodiscard]] bool is_smooth() const { return options.empty(); }
  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] std::size_t places() const { return areas.size(); }
  [[nodiscard]] std::size_t slots() const { return pieces * places(); }
  [[nodiscard]] std::span<double> of(Plan& plan) const {
    return std::span(plan).subspan(first, slots());
  }
  [[nodiscard]] std::span<const double> of(const Plan& plan, std::size_t piece) const {
    return std::span(plan).subspan(first + piece * places(), places());
  }
  /// The area-weighted mean of the variable, in one piece or over all pieces.
  [[nodiscard]] double mean(const Plan& plan, std::size_t piece) const;
  [[nodiscard]] double mean(const Plan& plan) const;
  /// The key, among a run's values, of the bound parameter for one place or for a whole map.
  [[nodiscard]] std::string key(std::size_t place) const {
    return zones.empty() ? bound_parameter : model::parameter_key(zones[place], bound_parameter);
  }
  /// The values of one piece at the mesh nodes. A zone that the choice does not cover has `usual`.
  [[nodiscard]] solver::Field at_nodes(const Plan& plan, std::size_t piece,
                                       const fem::Discretisation& space) const;
};

/// The arguments for solver::bind that put a plan into the scenario's formulas.
struct Bound {
  formula::Values values;
  formula::Courses courses = {};
  std::set<std::string> unknowns = {};
};

class Choices {
 public:
  /// An empty set of choices.
  Choices() = default;
  /// Reads the scenario's choices. Refuses any parameter that cannot be a decision variable.
  explicit Choices(const setup::CompiledScenario& compiled);

  [[nodiscard]] const DecisionVariable& variable_of(std::size_t slot) const;
  /// Returns the plan in which all entries of each decision variable equal value(variable).
  [[nodiscard]] Plan uniform(const std::function<double(const DecisionVariable&)>& value) const;
  [[nodiscard]] std::vector<std::size_t> indices_where(bool are_smooth) const;

  /// Binds a plan and a posterior draw to the parameters of search_scenario(). With `has_unknowns`,
  /// each entry that the adjoint can differentiate stays a symbolic unknown. This object must
  /// outlive the result.
  [[nodiscard]] Bound bound(const Plan& plan, const formula::Values& draw, bool has_unknowns) const;
  /// Adds the derivatives with respect to the unknowns of bound() to the gradient `by_slot`.
  void gather(const adjoint::Derivatives& derivatives, std::span<double> by_slot) const;

  std::vector<DecisionVariable> variables;
  std::size_t size = 0;
};

}  // namespace skerry::workflows::planning
