// The weighted particles of a particle filter, and their ancestry.
//
// The particles are sorted before they are resampled, and then get evenly spread random numbers. So
// the error falls faster than with independent ones, as in sequential quasi-Monte Carlo (Gerber and
// Chopin 2015). Each number is still uniform, so the likelihood's estimate is unbiased.
#pragma once

#include "support/random.h"

#include <array>
#include <span>
#include <vector>

namespace skerry::numerics {

class Particles {
 public:
  /// Each particle has `width` numbers, which start at 0.
  Particles(std::size_t count, std::size_t width, RandomKey random_key);

  [[nodiscard]] std::size_t size() const { return weights_.size(); }
  [[nodiscard]] std::span<double> operator[](std::size_t particle) {
    return {&values_[particle * width_], width_};
  }
  [[nodiscard]] std::span<const double> operator[](std::size_t particle) const {
    return {&values_[particle * width_], width_};
  }
  /// The weights add up to 1.
  [[nodiscard]] double weight(std::size_t particle) const { return weights_[particle]; }
  [[nodiscard]] double mean(std::size_t column) const;

  /// [particle] Returns uniform numbers that are independent of all earlier ones.
  std::vector<double> uniforms();

  /// Multiplies the weights by likelihoods, and returns the logarithm of their weighted mean.
  double weigh(std::span<const double> log_likelihoods);
  /// Sorts the particles by the first of these columns, and then by the last.
  void sort_by(std::span<const std::size_t> columns);
  /// Systematic resampling. It keeps the order, and does nothing if the weights are equal.
  void resample();

  /// Stores the particles as the next generation.
  void remember();
  /// Stores them as the last generation again, after a change of their numbers alone.
  void remember_again() { generations_.back().values = values_; }
  /// The numbers of a particle of a stored generation, and its ancestor in the generation before.
  [[nodiscard]] std::span<const double> stored(std::size_t generation, std::size_t particle) const {
    return {&generations_[generation].values[particle * width_], width_};
  }
  [[nodiscard]] std::size_t parent(std::size_t generation, std::size_t particle) const {
    return generations_[generation].parents[particle];
  }
  /// Draws `count` particles by their weights, and returns their ancestors in the last generation.
  std::vector<std::size_t> draw_ancestors(std::size_t count, RandomStream& stream) const;

 private:
  struct Generation {
    std::vector<double> values;
    std::vector<std::uint32_t> parents;
  };

  [[nodiscard]] std::vector<std::size_t> drawn_evenly(std::size_t count, double offset) const;
  void rearrange(std::span<const std::size_t> order);

  std::size_t width_;
  std::vector<double> values_;
  std::vector<double> weights_;
  bool is_weighted_ = false;
  std::vector<std::uint32_t> ancestors_;
  std::vector<Generation> generations_;
  RandomStream stream_;
  std::size_t dimension_ = 0;  ///< the calls of uniforms() since the last sort
};

/// A proposal for a standard normal number that a likelihood will weight sharply. It is a narrower
/// normal distribution, mixed with the standard one so that no weight is large.
class FocusedNormal {
 public:
  /// Fits it to standard normal numbers with these log-likelihoods.
  FocusedNormal(std::span<const double> numbers, std::span<const double> log_likelihoods);

  /// False if the standard normal distribution would do as well.
  [[nodiscard]] bool is_useful() const;
  /// Turns a uniform number into a draw. Returns the draw's place in the standard normal
  /// distribution, between 0 and 1, and the logarithm of its importance weight.
  [[nodiscard]] std::array<double, 2> draw(double share) const;

 private:
  double mean_ = 0;
  double deviation_ = 1;
};

/// The quantile at `share` of a count with this mean and the variance mean (1 + excess). The count
/// is binomial if `excess` is negative, Poisson if it is 0, and otherwise negative binomial.
double count_quantile(double mean, double excess, double share);
double binomial_quantile(double trials, double chance, double share);

}  // namespace skerry::numerics
