// Reverse-mode differentiation of formulas, with respect to their inputs and to the unknowns.
//
// Each step differentiates only down to the largest subexpressions that depend on position alone,
// or are uniform in space. The derivatives for the former are summed over the steps and propagated
// to the unknowns once, so the cost of a step does not grow with a habitat formula's coefficients.
#pragma once

#include "adjoint/pointwise.h"

namespace skerry::adjoint {

/// The derivatives of J with respect to the unknowns, by name.
struct Derivatives {
  std::map<std::string, double> by_number;
  /// For an unknown map, the derivative with respect to its value at each point where it was read.
  std::map<std::string, std::vector<std::pair<Point, double>>> by_map;
};

class Pullback {
 public:
  /// Differentiates with respect to the first `wanted` inputs. `map_variables` must outlive this.
  Pullback(std::vector<Patch> patches, std::span<const Expression> inputs, std::size_t wanted,
           const MapVariables& map_variables);

  /// Whether any formula depends on an unknown.
  [[nodiscard]] bool has_unknowns() const;

  /// `inputs` end with a seed, ∂J/∂(formula), for each formula. `derivatives` receive ∂J/∂(input),
  /// and may alias the seeds. If `counts`, ∂J/∂(unknown) is accumulated too.
  void apply(double time, std::span<const Input> inputs, std::span<Field> derivatives,
             bool counts = true);

  /// Adds the accumulated ∂J/∂(unknown) to `derivatives`, and resets it.
  void finish(Derivatives& derivatives);

 private:
  /// The subexpressions at which one patch's differentiation stops, and their derivatives so far.
  struct Cut {
    std::vector<Expression> of_place;
    std::vector<Expression> uniform;
    std::vector<double> by_point = {};      ///< [block][part in of_place][point]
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
