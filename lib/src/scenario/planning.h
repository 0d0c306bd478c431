// What Skerry may choose, and what for. docs/planning.md has the keys.
#pragma once

#include "scenario/run_config.h"

namespace skerry::scenario {

struct Choice {
  enum class By { land, zone, place };

  Setting name;      ///< as among a run's values
  Place range = {};  ///< where its Range or its Options stand
  double low = 0;
  double high = 0;
  std::vector<double> options = {};  ///< rising; empty if it may be anything in its range
  double usual = 0;                  ///< the scenario's own value, which holds outside the period
  Period period = {};
  bool is_date = false;   ///< its range was given in dates
  bool is_always = true;  ///< the period is the whole run
  std::size_t pieces = 1;
  By by = By::land;
  Setting spacing = {};  ///< of a map; empty for `auto`

  /// Whether it is one number for the whole run.
  [[nodiscard]] bool is_plain() const { return is_always && pieces == 1 && by == By::land; }
  /// The start of a piece, or the end of the last.
  [[nodiscard]] double border(std::size_t piece) const {
    return std::lerp(period.from, period.to,
                     static_cast<double>(piece) / static_cast<double>(pieces));
  }
};

struct Goal {
  Place place;
  Setting outcome = {};                        ///< as typed
  std::optional<std::size_t> eradicated = {};  ///< the species, if the outcome is that chance
  bool maximises = true;
  bool is_throughout = false;
  Setting spending = {};  ///< for each unit of area and time; may be empty
  double budget = HUGE_VAL;
  double yearly_budget = HUGE_VAL;
  double discount = 0;                ///< for each year
  std::optional<double> target = {};  ///< the outcome that is to be reached at the least cost
  std::size_t draws = 0;              ///< of a posterior, that the search may see
};

struct Planning {
  std::vector<Choice> choices;
  std::optional<Goal> goal;
};

}  // namespace skerry::scenario
