// A scenario's choices, as one list of numbers.
#pragma once

#include "adjoint/pullback.h"
#include "workflows/gradient/derivative_methods.h"
#include "workflows/plan/lattice.h"

namespace skerry::workflows::planning {

/// [slot]
using Plan = std::vector<double>;

/// A Choice on the land. Its slots are [piece][place].
struct DecisionVariable : scenario::Choice {
  /// The parameter that takes its values: its own if it is plain, and else one that a plan adds.
  std::string bound_parameter = {};
  std::vector<std::string> zones = {};  ///< [place] by zone, as their sections are named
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
  /// Over its land, in one piece or in all.
  [[nodiscard]] double mean(const Plan& plan, std::size_t piece) const;
  [[nodiscard]] double mean(const Plan& plan) const;
  /// The name among a run's values of what carries one place, or all of a map.
  [[nodiscard]] std::string key(std::size_t place) const {
    return zones.empty() ? bound_parameter : model::parameter_key(zones[place], bound_parameter);
  }
  /// One piece at the nodes. A zone that has no choice has the usual value.
  [[nodiscard]] solver::Field at_nodes(const Plan& plan, std::size_t piece,
                                       const fem::Discretisation& space) const;
};

/// What solver::bind takes.
struct Bound {
  formula::Values values;
  formula::Courses courses = {};
  std::set<std::string> unknowns = {};
};

class Choices {
 public:
  /// None.
  Choices() = default;
  /// Refuses what cannot be chosen.
  explicit Choices(const setup::CompiledScenario& compiled);

  [[nodiscard]] const DecisionVariable& variable_of(std::size_t slot) const;
  /// Each dial at one value for all its slots.
  [[nodiscard]] Plan uniform(const std::function<double(const DecisionVariable&)>& value) const;
  [[nodiscard]] std::vector<std::size_t> slots_that(bool are_smooth) const;

  /// For the scenario of open_scenario(). With `has_unknowns`, each slot that the adjoint can serve
  /// stays an unknown. The result refers to this object.
  [[nodiscard]] Bound bound(const Plan& plan, const formula::Values& draw, bool has_unknowns) const;
  /// Adds the slopes by those unknowns.
  void gather(const adjoint::Derivatives& derivatives, std::span<double> by_slot) const;

  std::vector<DecisionVariable> variables;
  std::size_t size = 0;
};

}  // namespace skerry::workflows::planning
