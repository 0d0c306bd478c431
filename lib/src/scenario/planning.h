// The decision variables and the objective of a plan. See docs/planning.md.
#pragma once

#include "scenario/run_config.h"

namespace skerry::scenario {

struct Choice {
  enum class By { land, zone, place };

  Setting name;      ///< the parameter's key in a run's Values
  Place range = {};  ///< where its Range or Options were typed
  double low = 0;
  double high = 0;
  std::vector<double> options = {};  ///< increasing; empty for a continuous variable
  double usual = 0;                  ///< the scenario's own value, which holds outside the period
  Period period = {};
  bool is_date = false;   ///< its range was given in dates
  bool is_always = true;  ///< the period is the whole run
  std::size_t pieces = 1;
  By by = By::land;
  Setting spacing = {};  ///< of a map; empty for `auto`

  /// Whether it is one number for the whole run.
  [[nodiscard]] bool is_plain() const { return is_always && pieces == 1 && by == By::land; }
  /// Returns the start time of a piece, or the end of the period if `piece` equals `pieces`.
  [[nodiscard]] double border(std::size_t piece) const {
    return std::lerp(period.from, period.to,
                     static_cast<double>(piece) / static_cast<double>(pieces));
  }
};

struct Goal {
  Place place;
  Setting outcome = {};                        ///< as typed
  std::optional<std::size_t> eradicated = {};  ///< the species, for the outcome eradication()
  bool maximises = true;
  bool is_throughout = false;
  Setting spending = {};  ///< a cost per unit area and time; may be empty
  double budget = HUGE_VAL;
  double yearly_budget = HUGE_VAL;
  double person_days = HUGE_VAL;  ///< their budget for the whole run
  /// Plans are compared by replicates of individuals, since the branching equation does not cover
  /// the campaign.
  bool is_simulated = false;
  double discount = 0;                ///< the annual discount rate
  std::optional<double> target = {};  ///< the outcome that is to be reached at the least cost
  std::size_t draws = 0;              ///< the number of posterior draws for the search
};

struct Planning {
  std::vector<Choice> choices;
  std::optional<Goal> goal;
};

}  // namespace skerry::scenario
