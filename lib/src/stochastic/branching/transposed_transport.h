#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The transpose of one species' movement. It replaces w at each node by its expected value at the
/// destination of an animal that starts there, with 0 for an animal that is lost.
class TransposedTransport {
 public:
  /// `environment` must outlive this object.
  TransposedTransport(const Environment& environment, std::size_t species);

  /// The species' HabitatOperator must be up to date for the span.
  void advance(Field& w, const Span& span);
  /// Moves a density: the transpose of advance(). Use one object for only one of the two.
  void move(Field& v, const Span& span);

 private:
  void hop(Field& w, double length, bool is_density);

  void jump(solver::Jumper& jumper, Field& w, double length, bool is_density) const;
  void travel(Field& w, const Span& span, bool is_density);

  const Environment& environment_;
  std::size_t species_;
  const HabitatOperator& habitat_operator_;
  std::uint64_t revision_ = 0;
  std::optional<solver::Transport> transport_;
  bool is_transposed_ = false;
};

}  // namespace skerry::stochastic
