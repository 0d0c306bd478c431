#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The adjoint of one species' movement: a value w at each node becomes its mean over the places
/// that an animal there goes to, with 0 for an animal that is lost.
class TransposedTransport {
 public:
  /// `world` must outlive this object.
  TransposedTransport(const Environment& environment, std::size_t species);

  /// The species' ground must be that of the span.
  void advance(Field& w, const Span& span);
  /// Its transpose, which moves a density. An object serves for one of the two alone.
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
