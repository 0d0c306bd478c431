// Reads the rows' expectations, and whole histories, along the ancestors of a filter's particles.
#pragma once

#include "workflows/fit/particles/mean_field.h"

namespace skerry::workflows {

/// The particles must be stored at each observation time, just after note().
class Ancestries {
 public:
  /// The arguments must outlive this object.
  Ancestries(const Runs& runs, const numerics::Particles& particles, const Columns& columns);

  /// Keeps what the terms of an observation read from the reference state, for each of its animals.
  void note(std::size_t observation, std::size_t year, const MeanField& mean_field);
  /// Keeps a row's share of the catch that its subject has at the row's time.
  void note_share(std::size_t row, double share) { catch_shares_[row] = share; }

  /// A row's expectation for one particle, as stored at the row's own time.
  [[nodiscard]] Expectation expectation(std::size_t row, std::size_t particle);
  /// The history that ends in a particle of the last observation.
  [[nodiscard]] History history(std::size_t particle);

 private:
  using Term = ObservationOperator::Timetable::Term;

  const Runs& runs_;
  const numerics::Particles& particles_;
  Columns columns_;
  ObservationOperator::Evaluator evaluator_;
  /// [row] Its terms with their observations, in order of time.
  std::vector<std::vector<std::pair<std::size_t, const Term*>>> terms_;
  std::vector<double> shares_;  ///< [reading]
  std::vector<double> catch_shares_;
  std::vector<std::size_t> years_;  ///< [observation] the year of the stored particles
  std::vector<double> readings_;
};

}  // namespace skerry::workflows
