// The experimental design of a sweep: the values that each of its runs gets.
#pragma once

#include "support/place.h"

#include <cstdint>
#include <vector>

namespace skerry::analysis {

/// One varied key, written as KEY=a,b,c or KEY=LOW:HIGH[:log] or KEY=LOW:HIGH:COUNT[:log].
struct Axis {
  /// `option` names the command-line option in messages. Throws InputError.
  Axis(const std::string& text, const std::string& option);

  /// The value at the fraction `share`, from 0 to 1, of the way through the range or the list.
  [[nodiscard]] std::string at(double share) const;

  std::string key;
  Place place;
  std::vector<std::string> list;  ///< empty for a range
  double low = 0;
  double high = 0;
  std::size_t count = 0;  ///< 0 for a range to sample from
  bool logarithmic = false;
};

class Design {
 public:
  enum class Kind { grid, latin_hypercube, sobol, sensitivity };

  /// `samples` is the number of runs; for `sensitivity`, there are samples x (axes + 2).
  /// Refuses more runs than limits::sweep_runs.
  Design(std::vector<Axis> axes, Kind kind, std::size_t samples, std::uint64_t seed);

  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::size_t runs() const { return runs_; }
  /// Returns each axis's value in this run. On a grid, the last axis changes fastest. For
  /// `sensitivity`, each sample has a run at a point A, a run at a point B, and for each axis a run
  /// at A with that axis taken from B (Saltelli's scheme).
  [[nodiscard]] std::vector<std::string> values(std::size_t run) const;

 private:
  std::vector<Axis> axes_;
  Kind kind_;
  std::size_t runs_ = 0;
  std::vector<std::vector<double>> shares_;  ///< [coordinate][sample]
};

}  // namespace skerry::analysis
