// From the slopes by some formulas' values to those by their inputs and by the unknowns.
//
// A step goes back only as far as the largest parts that depend on place alone, or on no place at
// all. Their slopes add up, and are taken to the unknowns once. So a habitat formula with a hundred
// coefficients costs a step no more than one with a single one.
#pragma once

#include "adjoint/pointwise.h"

namespace skerry::adjoint {

/// By the names of the unknowns.
struct Derivatives {
  std::map<std::string, double> by_number;
  /// For an unknown that is a map: by its value at each point where it was read.
  std::map<std::string, std::vector<std::pair<Point, double>>> by_map;
};

class Pullback {
 public:
  /// Slopes are found for the first `wanted` of the inputs. `map_variables` must outlive this.
  Pullback(std::vector<Patch> patches, std::span<const Expression> inputs, std::size_t wanted,
           const MapVariables& map_variables);

  /// Whether any formula depends on an unknown.
  [[nodiscard]] bool has_unknowns() const;

  /// `inputs` end with a seed for each formula. `slopes` get those by the wanted inputs, and may be
  /// seeds too. The unknowns' share is dropped unless it `counts`.
  void apply(double time, std::span<const Input> inputs, std::span<Field> derivatives,
             bool counts = true);

  /// Adds the unknowns' share of all that has been applied since the last call.
  void finish(Derivatives& derivatives);

 private:
  /// The parts at which one patch's formulas are cut, and their slopes so far.
  struct Cut {
    std::vector<Expression> of_place;
    std::vector<Expression> uniform;
    std::vector<double> by_point = {};      ///< [block][part of place][point]
    std::vector<double> by_block = {};      ///< [block][uniform part], of the last apply()
    std::vector<Expression> unknowns = {};  ///< in the uniform parts
    formula::Program to_unknowns = {};
    std::vector<double> sums = {};  ///< [unknown]
  };

  Pointwise differentiate(std::vector<Patch> patches, std::span<const Expression> inputs);
  void finish_places(std::size_t patch, Derivatives& derivatives);

  const MapVariables& map_variables_;
  std::size_t wanted_;
  std::size_t seeds_;
  std::vector<Cut> cuts_;  ///< [patch]
  Pointwise program_;
};

}  // namespace skerry::adjoint
