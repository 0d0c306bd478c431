// Counter-based random numbers. Each stream is a function of the seed, the replicate, the purpose,
// the time and an index, so results do not depend on threads, MPI ranks or restarts.
#pragma once

#include <Random123/philox.h>
#include <algorithm>
#include <cmath>

#include <boost/random/exponential_distribution.hpp>

#include <bit>
#include <cstdint>

namespace skerry {

struct RandomKey {
  std::uint64_t seed;
  std::uint64_t replicate;
};

/// Each purpose has its own streams, so that two plans that differ in one respect use the same
/// random numbers for everything else (common random numbers).
enum class RandomUse : std::uint64_t {
  start,
  years,
  living,
  events,
  census,
  search,
  adapting,
  sampling,
  predicting,
  planning,
  marks,
  devices,
  filtering,
  surveying
};

/// The Philox 4x64 generator (Salmon, Moraes, Dror and Shaw 2011). Numbers of individuals and of
/// trials are passed as doubles, so that they cannot overflow.
class RandomStream {
 public:
  using result_type = std::uint64_t;

  RandomStream(RandomKey random_key, RandomUse purpose, double time, std::uint64_t index = 0)
      : key_{{random_key.seed, random_key.replicate}},
        counter_{
            {0, static_cast<std::uint64_t>(purpose), std::bit_cast<std::uint64_t>(time), index}} {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() {
    if (used_ == block_.size()) [[unlikely]]
      refill();
    return block_[used_++];
  }

  std::uint32_t half_word() {
    has_spare_ = !has_spare_;
    spare_ = has_spare_ ? (*this)() : spare_ >> 32U;
    return static_cast<std::uint32_t>(spare_);
  }

  /// A uniform variate strictly between 0 and 1.
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
  }
  /// An exponential variate with mean 1.
  double exponential() { return boost::random::exponential_distribution<double>()(*this); }

  double binomial(double trials, double chance);
  double poisson(double mean);
  /// The number of births in a Yule (pure birth) process that starts with `parents` individuals,
  /// and in which the young breed too. `exposure` is the birth rate per individual times the
  /// duration.
  double yule(double parents, double exposure);
  /// Rounds up or down at random, so that the mean is `value`. A value that is an integer apart
  /// from round-off always gives that integer.
  double rounded(double value);

 private:
  void refill();

  r123::Philox4x64::key_type key_;
  r123::Philox4x64::ctr_type counter_;
  r123::Philox4x64::ctr_type block_ = {};
  std::size_t used_ = 4;
  std::uint64_t spare_ = 0;
  bool has_spare_ = false;
};

/// Returns the first of `count` choices at which the cumulative weight exceeds `mark`. Round-off
/// never causes a choice of zero weight to be picked.
template <class Weight>
std::size_t pick(std::size_t count, double mark, Weight weight_of) {
  std::size_t chosen = 0;
  for (std::size_t k = 0; k < count && mark >= 0; ++k) {
    const double weight = weight_of(k);
    if (weight > 0) chosen = k;
    mark -= weight;
  }
  return chosen;
}

/// How individuals are distributed among weighted choices.
enum class Spread {
  independent,  ///< each individual chooses independently (multinomial sampling)
  even          ///< each expected number is rounded up or down without bias (systematic sampling)
};

/// Distributes `animals` individuals at random among `count` choices, in proportion to their
/// weights. Calls give(choice, number) for each choice that receives any.
template <class Weight, class Give>
void share_out(double animals, std::size_t count, Weight weight_of, Spread spread,
               RandomStream& stream, Give give) {
  double total = 0;
  std::size_t last = 0;
  for (std::size_t k = 0; k < count; ++k) {
    total += weight_of(k);
    if (weight_of(k) > 0) last = k;
  }
  if (animals == 0 || !(total > 0)) return;
  const double all = animals;
  double passed = 0;
  // With fewer individuals than choices, each individual is placed by a uniform variate, and the
  // variates are generated in increasing order. `next` is the least of those that remain, as a
  // fraction of the total weight.
  const bool are_few = spread == Spread::independent && all < static_cast<double>(count);
  double next = are_few ? -std::expm1(-stream.exponential() / all) : 0;
  const double offset = spread == Spread::even ? stream.uniform() : 0;
  for (std::size_t k = 0; k <= last && animals > 0; ++k) {
    const double weight = weight_of(k);
    if (weight == 0) continue;
    const double rest = total - passed;
    passed += weight;
    double given = 0;
    if (k == last) {
      given = animals;
    } else if (spread == Spread::even) {
      given =
          std::clamp(std::floor(all * (passed / total) + offset) - (all - animals), 0.0, animals);
    } else if (!are_few) {
      given = stream.binomial(animals, weight / std::max(rest, weight));
    } else {
      while (given < animals && next * total < passed) {
        if (++given < animals)
          next -= (1 - next) * std::expm1(-stream.exponential() / (animals - given));
      }
    }
    if (given > 0) give(k, given);
    animals -= given;
  }
}

}  // namespace skerry
