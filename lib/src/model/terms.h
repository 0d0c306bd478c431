// Splits rates into terms, so that one species' gain can be matched with another's loss. Terms are
// compared by their values at sample points, so it does not matter how they are written.
#pragma once

#include "formula/program.h"
#include "model/gains.h"

namespace skerry::model {

using formula::Expression;

/// coefficient x factor, where only the factor depends on the densities.
struct RateTerm {
  Expression coefficient;
  Expression factor;
};

/// Terms that sum to `rate`, with products of sums multiplied out.
std::vector<RateTerm> terms_of(Expression rate);

using Samples = std::array<double, formula::block_size>;

/// Evaluates formulas at fixed pseudo-random densities, positions and times. If a formula is 0 at
/// all of them, as for a small patch or a short season, its conditions are made true at about half
/// of the points, so that the terms which they switch on can still be compared.
class FormulaSampler {
 public:
  FormulaSampler(std::vector<Expression> formulas, std::span<const Expression> densities,
                 const Extent& extent);

  /// [formula] The values with the species in `rare` at `rarity` times their usual densities.
  [[nodiscard]] std::vector<Samples> values(const std::vector<std::size_t>& rare = {}) const;

  static constexpr double rarity = 1e-30;

 private:
  void compile(std::span<const Expression> formulas, std::span<const Expression> densities,
               const Extent& extent);

  std::size_t count_;
  std::vector<double> inputs_;  ///< [species, then time and position variables][point]
  formula::Program program_;
};

/// Returns the non-zero c for which a = c b at every point, if there is one.
std::optional<double> ratio_between(const Samples& a, const Samples& b);

}  // namespace skerry::model
