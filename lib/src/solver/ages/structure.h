// The age structure of a species, as cohorts of the animals born within one class width of time
// (the escalator boxcar train of de Roos, 1988).
#pragma once

#include "mesh/locate.h"
#include "solver/ages/life_table.h"
#include "solver/nodal.h"
#include "solver/stepping/stage.h"
#include "solver/system.h"

namespace skerry::solver {

/// The time since the youngest cohort began, at the start and at the end of an interval.
struct Phase {
  double from;
  double to;

  [[nodiscard]] Phase middle() const { return {(from + to) / 2, (from + to) / 2}; }
  [[nodiscard]] Phase end() const { return {to, to}; }
};

struct Overlap {
  std::size_t band;
  double share;
  friend bool operator==(const Overlap&, const Overlap&) = default;
};
using Overlaps = std::vector<Overlap>;

/// Returns the starts of the age ranges in the results. Each range is one class, or several if
/// there are over a hundred classes.
std::vector<double> reported_ages(const scenario::Ages& ages);

/// A cohort ages without any change to its density, so there is no numerical diffusion in age,
/// whatever the step. After each class width of time a new cohort begins, and the oldest joins the
/// last class. With `stages`, the cohorts are fixed classes instead.
///
/// The species' own field is the sum of its cohorts. A process that treats all ages alike changes
/// only that field, and share_out() then scales the cohorts to match.
class AgeStructure {
 public:
  /// `initial` holds the fields at the start. The other arguments, except for `map_variables`, must
  /// outlive this object. Collective.
  AgeStructure(const scenario::RunConfig& config, std::size_t its_index,
               const EquationSystem& system, const fem::Discretisation& space,
               const std::vector<NodeGroup>& groups, const std::vector<Field>& initial,
               const MapVariables& map_variables);

  [[nodiscard]] std::size_t cohorts() const { return rule.classes() + (rule.has_cohorts ? 2 : 1); }
  [[nodiscard]] Phase during(const Span& span) const;
  /// Returns the phase at one time, after the events of that time.
  [[nodiscard]] Phase at(double time) const;

  /// Returns the share of a cohort in each of the bands with these starts, averaged over the phase.
  [[nodiscard]] Overlaps overlaps(std::size_t cohort, Phase phase,
                                  const std::vector<double>& starts) const;
  /// [group][cohort] The share of each cohort that counts towards each age group.
  [[nodiscard]] std::vector<std::vector<double>> group_shares(Phase phase) const;
  /// [zone][cohort] Default ages, for initial, released or arriving animals of no given age.
  [[nodiscard]] std::vector<std::vector<double>> default_age_shares(Phase phase) const;
  /// The zone whose default ages an owned node takes.
  [[nodiscard]] int zone_of(std::size_t node) const { return zone_of_[node]; }
  /// The growth rate r in a zone, from the initial Fertility and Mortality alone.
  [[nodiscard]] double growth(std::size_t zone) const { return growth_[zone]; }
  /// The class width above which those two rates would have discretisation errors of about 5%.
  [[nodiscard]] double widest_class() const { return widest_class_; }
  /// The shortest generation time in any zone, from the same rates; at most Oldest.
  [[nodiscard]] double generation_time() const { return generation_time_; }

  /// Scales the cohorts so that they sum to the species' field, and fills the age groups' fields.
  void share_out(State& state, Phase phase) const;
  /// Computes the fields of the species and of its age groups from the cohorts.
  void sum_up(State& state, Phase phase) const;

  void begin_cohort(State& state) const;
  void release(State& state, double count, std::optional<double> age,
               const mesh::NodeWeights& weights) const;

  const scenario::Ages& rule;
  const std::size_t index;  ///< in RunConfig::ages

 private:
  [[nodiscard]] double share_below(std::size_t cohort, Phase phase, double age) const;
  void add_usual_ages(const LifeTable& table, const EquationSystem& system);

  const fem::Discretisation& space_;
  std::vector<int> zone_of_;  ///< [owned node] one of its zones
  AgeBands group_bands_;
  std::vector<std::vector<double>> group_values_;  ///< [group][band]
  std::vector<std::vector<double>> usual_below_;   ///< [zone] default ages, as a cumulative table
  std::vector<double> growth_;
  double widest_class_ = HUGE_VAL;
  double generation_time_ = 0;
  std::vector<double> band_starts_;  ///< of all its vital rates and mobilities, in order
};

}  // namespace skerry::solver
