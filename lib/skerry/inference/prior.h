// What is believed of one unknown beforehand, and the coordinates in which it is searched for.
#pragma once

#include <skerry/scenario/distribution.h>

#include <Eigen/Core>

#include <functional>

namespace skerry::inference {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

class Prior {
 public:
  /// Cut to the values from `least` to `most`. Throws InputError if next to nothing is left.
  Prior(const scenario::Distribution& distribution, double least, double most, double first_guess);

  /// In the parameter's own units.
  [[nodiscard]] double log_density(double value) const;
  [[nodiscard]] double slope(double value) const;
  [[nodiscard]] double quantile(double share) const;
  /// Half the range that holds two thirds of it.
  [[nodiscard]] double width() const { return (quantile(0.84) - quantile(0.16)) / 2; }
  [[nodiscard]] bool is_logarithmic() const;

  /// A value, and its slope by a coordinate.
  struct Mapped {
    double value;
    double slope;
    double bend = 0;  ///< d ln(slope) / d coordinate
  };
  /// For an optimiser: a step of 1 is a large one, and the ends can be reached.
  [[nodiscard]] double to_search(double value) const;
  [[nodiscard]] Mapped from_search(double z) const;
  /// For a sampler: the ends lie at infinity.
  [[nodiscard]] double to_open(double value) const;
  [[nodiscard]] Mapped from_open(double w) const;

  double low;
  double high;
  double guess;  ///< the median, if the one given lay outside

 private:
  [[nodiscard]] double share_below(double value) const;

  scenario::Distribution distribution_;
  double first_share_ = 0;
  double kept_share_ = 1;
  double centre_ = 0;
  double unit_ = 1;
};

struct Target {
  std::vector<Prior> priors;
  /// -infinity for values that cannot be run. `slopes` may be null. Any threads may call it at
  /// once.
  std::function<double(const Vector& values, Vector* slopes)> log_likelihood;
  bool is_cheap = false;  ///< a value takes about a millisecond

  [[nodiscard]] Eigen::Index size() const { return std::ssize(priors); }
};

}  // namespace skerry::inference
