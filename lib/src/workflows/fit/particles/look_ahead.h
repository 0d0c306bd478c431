// Steers a filter's particles by the catches that are still to come (Lin, Chen and Liu 2013).
//
// A population that breeds and loses known catches is unstable: with slightly too few animals it
// cannot supply the later catches, and with slightly too many it explodes. The rows show that only
// years later, when hardly a particle is left on the narrow path between. So each particle is
// weighted early by a guess at its future. The guess is divided out again at the next stop, so it
// changes only the variance of the likelihood's estimate.
#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace skerry::workflows {

class LookAhead {
 public:
  /// What happens to one population up to a stop, and at it.
  struct Leg {
    double growth = 0;             ///< the mean number that one animal leaves
    double variance = 0;           ///< of that number, in a given year
    double variance_of_years = 0;  ///< of its mean
    double arrivals = 0;
    double caught = 0;
    double likely = HUGE_VAL;  ///< the number left that the stop's own rows suggest
  };

  explicit LookAhead(std::span<const Leg> legs);

  /// The logarithm of the guess for a total just after a stop. It is 0 after the last row.
  [[nodiscard]] double log_weight(std::size_t stop, double total) const;

 private:
  struct Outlook {
    double needed = 0;    ///< the total from which the later catches would, on average, leave none
    double variance = 0;  ///< of that total
    double spare = HUGE_VAL;  ///< a further number that the later rows would still allow
  };

  std::vector<Outlook> outlooks_;
};

}  // namespace skerry::workflows
