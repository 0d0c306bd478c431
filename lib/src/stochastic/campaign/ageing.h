// The Fertility, the Mortality and the age-dependent controls of individuals, at their exact ages.
#pragma once

#include "stochastic/environment.h"
#include "stochastic/node_program.h"

namespace skerry::stochastic {

class Ageing {
 public:
  /// `environment` must outlive this object. The species must have Ages.
  Ageing(Environment& environment, std::size_t species, const solver::MapVariables& map_variables);

  /// The rates are held at their values for the middle of each animal's time in the span.
  void advance(Population& population, const Span& span, RandomStream& stream);
  /// A span must be no longer than an age class, which resolves the rates.
  [[nodiscard]] double longest_substep() const { return rule_.width; }

 private:
  [[nodiscard]] std::vector<std::vector<Expression>> outputs();
  /// Lets one entry live until the end of the span, and appends its young.
  void live(NodeCount& entry, std::span<const double> rates, const Span& span, NodeCounts& young,
            Population& population, RandomStream& stream) const;

  Environment& environment_;
  const scenario::Ages& rule_;
  std::vector<std::size_t> controls_;  ///< those whose Rate depends on age; outputs() fills it
  std::vector<Expression> inputs_;     ///< the densities, then the age
  bool reads_densities_ = false;
  NodeProgram program_;  ///< the fertility, the mortality, then the rates of those controls
};

}  // namespace skerry::stochastic
