#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// Whom an animal is taken to feel, of its own lineage.
enum class DensityClosure {
  /// The run's density. As far as that holds the numbers steady, it also undoes their chance
  /// changes.
  regulating,
  /// The run's density, and where that is low one relative, with no such allowance.
  crowding,
  none
};

/// Births and deaths in the backward equation, node by node. For the chance w that an animal's line
/// lasts, a death adds -d w, a birth b w_young (1 - w), and a change of stage r (w_next - w).
class BackwardReaction {
 public:
  /// `world` must outlive this object. `companions`, unless it is empty, has the number of
  /// relatives at each node for DensityClosure::crowding.
  BackwardReaction(Environment& environment, model::SpeciesList lineage, DensityClosure closure,
                   Field companions, const solver::MapVariables& map_variables);

  /// Among the fields that the world sees. `trend` is the growth rate of the lineage's total.
  void set_rates(const Span& span, double trend);
  /// The highest of the rates that depend on no density, or the median of all if that is higher.
  [[nodiscard]] double pace() const;

  /// w is by member of the lineage.
  void advance(std::vector<Field>& w, double length) const;

  /// The transpose of advance(), for the density v of the animals whose fate decides the outcome.
  void advance_adjoint(std::vector<Field>& v, const std::vector<Field>& w, double length) const;
  /// The slope of a member's dw/dt by the rate of a channel.
  [[nodiscard]] Field derivative_by_rate(std::size_t member, const Channel& channel,
                                         const std::vector<Field>& w) const;
  /// What a member's rates were found from, as in Channels::inputs.
  [[nodiscard]] std::vector<Field> inputs_of(std::size_t member) const;
  /// Turns slopes by those into slopes by the densities.
  void to_densities(std::size_t member, std::vector<Field>& derivatives);

 private:
  struct Stage {
    std::optional<solver::NodalProgram> program;
    std::vector<Field> rates;  ///< [channel]
    Field removal = {};        ///< by traps and quotas
    Field closure = {};        ///< the density of its own kind that an animal feels
    Field locality = {};  ///< the share of that which is the node's own; empty if it feels none
  };

  /// Null if the species has none.
  [[nodiscard]] HomeRange* range_of(std::size_t species) const;
  void add_companions(const std::function<double(int)>& at_node);
  void evaluate(const Span& span, Stage& stage, std::vector<Field>& rates);
  void add_quotas(std::size_t member, const Span& span);
  /// The member that a channel adds, or their number.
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
  Field turnover_;             ///< the share of the births' chance that counts
};

}  // namespace skerry::stochastic
