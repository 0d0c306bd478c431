// Traps, and the Rates and Fractions that are not plain, as they act on densities.
#pragma once

#include "solver/campaign/control_rates.h"
#include "solver/campaign/exposure.h"

namespace skerry::solver {

/// Adds the per-capita capture rate of a control's traps to each owned node of `hazards`. `efforts`
/// and `open` are by trap; `open` is the probability that it can catch, and may be empty.
void add_trap_hazards(const DiscreteProblem& problem, std::size_t control,
                      std::span<const double> efforts, std::span<const double> open,
                      Field& hazards);

/// Returns, at each owned node, the per-capita capture rate of the traps that are set at `time`.
Field trap_hazards(const DiscreteProblem& problem, std::size_t species, double time);

/// Controls that reach one node are competing risks. Every method is collective.
class Removals : public Stage {
 public:
  /// `problem` must outlive this object.
  Removals(const DiscreteProblem& problem, const MapVariables& map_variables)
      : problem_(problem), rates_(problem, map_variables) {}

  void advance(State& state, const Span& span) override;
  /// Applies a Fraction that is not plain.
  void take_fraction(std::size_t control, State& state);

 private:
  /// What one control does in a span.
  struct Action {
    std::size_t control;
    std::vector<double> efforts = {};  ///< [trap] nights in a unit of time
    Field rates = {};                  ///< of a Rate, with all its bait
    Hazard* hazard = nullptr;
    std::vector<double> catches = {};  ///< [trap] if it were always open
  };
  /// What a section's controls share, as means over the span.
  struct Supply {
    std::vector<double> open = {};   ///< [trap] the probability that it can catch
    std::vector<double> loads = {};  ///< [trap] what the span adds to State::loads
    Field bait = {};                 ///< [node] the share that is not eaten
    Field bites = {};                ///< [node] what the span takes from the logarithm of that
  };

  [[nodiscard]] std::vector<Action> actions_in(const State& state, const Span& span);
  void set_rates(Action& action, const Supply& supply) const;
  void count_catches(Action& action) const;
  /// Sets the supplies from the last exposures, and returns the largest relative change.
  double update(std::map<std::size_t, Supply>& supplies, std::span<const Action> actions,
                const State& state, const Span& span) const;
  void book(const Action& action, const Supply& supply, State& state) const;

  const DiscreteProblem& problem_;
  ControlRates rates_;
};

}  // namespace skerry::solver
