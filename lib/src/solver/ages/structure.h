// A species with ages is held as cohorts: those born within one class width of time (the escalator
// boxcar train of de Roos, 1988). A cohort grows older without any change to its density, so it is
// never smeared, whatever the step. Each time that a class width has passed, a new one begins, and
// the oldest joins the last class. With `stages` the cohorts are fixed classes instead.
//
// The species' own field is their sum. Whatever treats all ages alike changes only that field, and
// share_out() then scales the cohorts to it.
#pragma once

#include "mesh/locate.h"
#include "solver/ages/life_table.h"
#include "solver/nodal.h"
#include "solver/stepping/stage.h"
#include "solver/system.h"

namespace skerry::solver {

/// The age of the youngest cohort's first-born, at both ends of some stretch of time.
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

/// The starts of the ranges of age in results: the classes, or several to a range if there are over
/// a hundred.
std::vector<double> reported_ages(const scenario::Ages& ages);

class AgeStructure {
 public:
  /// `initial` are the fields at the start. The other arguments but the last must outlive this.
  /// Collective.
  AgeStructure(const scenario::RunConfig& config, std::size_t its_index,
               const EquationSystem& system, const fem::Discretisation& space,
               const std::vector<NodeGroup>& groups, const std::vector<Field>& initial,
               const MapVariables& map_variables);

  [[nodiscard]] std::size_t cohorts() const { return rule.classes() + (rule.has_cohorts ? 2 : 1); }
  [[nodiscard]] Phase during(const Span& span) const;
  /// After that time's events.
  [[nodiscard]] Phase at(double time) const;

  /// The shares of a cohort that lie in bands with these starts, as means over the phase.
  [[nodiscard]] Overlaps overlaps(std::size_t cohort, Phase phase,
                                  const std::vector<double>& starts) const;
  /// [group][cohort]
  [[nodiscard]] std::vector<std::vector<double>> group_shares(Phase phase) const;
  /// [zone][cohort] Of animals whose ages are not given: at the start, at a release, off a boat.
  [[nodiscard]] std::vector<std::vector<double>> usual_shares(Phase phase) const;
  /// [zone] By Fertility and Mortality alone, as they are at the start.
  [[nodiscard]] double growth(std::size_t zone) const { return growth_[zone]; }
  /// With wider classes than this, those rates would make errors of 5% or so.
  [[nodiscard]] double widest_class() const { return widest_class_; }
  /// The shortest in any zone by those rates, or else Oldest.
  [[nodiscard]] double generation_time() const { return generation_time_; }

  /// Scales the cohorts to the species' field, and fills its groups' fields.
  void share_out(State& state, Phase phase) const;
  /// Fills the species' field and its groups' from the cohorts.
  void sum_up(State& state, Phase phase) const;

  void begin_cohort(State& state) const;
  void release(State& state, const scenario::Release& release,
               const mesh::NodeWeights& weights) const;

  const scenario::Ages& rule;
  const std::size_t index;  ///< among the protocol's Ages

 private:
  [[nodiscard]] double share_below(std::size_t cohort, Phase phase, double age) const;
  void add_usual_ages(const LifeTable& table, const EquationSystem& system);

  const fem::Discretisation& space_;
  std::vector<int> zone_of_;  ///< [owned node] one of its zones
  AgeBands group_bands_;
  std::vector<std::vector<double>> group_values_;  ///< [group][band]
  std::vector<std::vector<double>> usual_below_;   ///< [zone] the share below each of even ages
  std::vector<double> growth_;
  double widest_class_ = HUGE_VAL;
  double generation_time_ = 0;
  std::vector<double> band_starts_;  ///< of all its rates and gaits, in order
};

}  // namespace skerry::solver
