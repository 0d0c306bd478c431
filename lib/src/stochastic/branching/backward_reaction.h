#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The density of its own lineage that enters an animal's rates.
enum class DensityClosure {
  /// The deterministic density. Where crowding stabilises the numbers, it also damps their random
  /// fluctuations, so the quadratic term of the backward equation is scaled down.
  regulating,
  /// The deterministic density plus one relative where it is low, with the full quadratic term.
  crowding,
  none
};

/// The reaction terms of the backward equation. At each node, a death adds -d w to -∂w/∂t, a birth
/// adds b w_young (1 - w), and a change of stage adds r (w_next - w).
class BackwardReaction {
 public:
  /// `environment` must outlive this object. `extra_competitors`, unless it is empty, has the
  /// number of relatives at each node for DensityClosure::crowding.
  BackwardReaction(Environment& environment, model::SpeciesList lineage, DensityClosure closure,
                   Field extra_competitors, const solver::MapVariables& map_variables);

  /// Evaluates the rates at Environment::seen. `trend` is the growth rate of the lineage's total.
  void set_rates(const Span& span, double trend);
  /// Returns the highest density-independent rate, or the median total rate if that is higher.
  [[nodiscard]] double fastest_rate() const;

  /// Advances w, which is [member of the lineage][node], backwards in time by `length`.
  void advance(std::vector<Field>& w, double length) const;

  /// Advances the adjoint variable v by the transpose of advance(), linearised at w.
  void advance_adjoint(std::vector<Field>& v, const std::vector<Field>& w, double length) const;
  /// Returns the derivative of a member's -∂w/∂t with respect to the rate of a channel.
  [[nodiscard]] Field derivative_by_rate(std::size_t member, const Channel& channel,
                                         const std::vector<Field>& w) const;
  /// Returns the values of Channels::inputs at which a member's rates were evaluated.
  [[nodiscard]] std::vector<Field> inputs_of(std::size_t member) const;
  /// Converts derivatives with respect to those inputs to ones with respect to the densities.
  void to_densities(std::size_t member, std::vector<Field>& derivatives);

 private:
  struct Stage {
    std::optional<solver::NodalProgram> program;
    std::vector<Field> rates;    ///< [channel]
    Field removal = {};          ///< the per-capita rate of traps and quotas
    Field closure = {};          ///< the density of its own species in an animal's rates
    Field blending_weight = {};  ///< the weight of the unsmoothed density in that; empty if unused
  };

  /// Null if the species has no home range.
  [[nodiscard]] HomeRange* range_of(std::size_t species) const;
  void add_companions(const std::function<double(int)>& at_node);
  void evaluate(const Span& span, Stage& stage, std::vector<Field>& rates);
  void add_quotas(std::size_t member, const Span& span);
  /// Returns the member that a channel adds, or the number of members if it adds none.
  [[nodiscard]] std::size_t young_of(const Channel& channel) const {
    return std::ranges::find(lineage_, channel.adds.value_or(SIZE_MAX)) - lineage_.begin();
  }
  void advance_member(std::size_t member, std::vector<Field>& w, double length) const;

  Environment& environment_;
  model::SpeciesList lineage_;
  DensityClosure closure_;
  Field companions_;
  bool interacts_ = false;
  std::vector<Stage> stages_;  ///< [member]
  std::vector<Field> inputs_;  ///< as in Channels
  Field turnover_;             ///< [node] the factor in (0, 1] on the quadratic term
};

}  // namespace skerry::stochastic
