#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// Individuals that come over a shore, or by a term of their rate that needs none of them.
class Arrivals {
 public:
  /// `world` must outlive this object.
  Arrivals(Environment& environment, std::size_t species,
           const solver::MapVariables& map_variables);

  [[nodiscard]] bool are_possible() const { return inland_ || has_inflow_; }

  /// [node] Animals for each unit of time, among the fields that the world sees.
  const Field& rates(const Span& span);

  /// Adds those of a span, all at once.
  void add(Population& population, const Span& span, RandomStream& stream);

 private:
  Environment& environment_;
  std::size_t species_;
  std::optional<solver::NodalProgram> inland_;
  bool has_inflow_ = false;
  bool varies_ = false;
  Field rates_;
  double total_ = 0;
};

}  // namespace skerry::stochastic
