// The equation of one Jump: its coefficients, its Euler step and the count of its crossings.
#pragma once

#include "solver/jumps/carrier.h"
#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// du_j/dt = open_j Σ_i k_ij M_i γ_i u_i - γ_j u_j (Σ_i k_ij M_i open_i + sea_j), with the jump
/// rate γ, the lumped mass M and the kernel k. open_j is 0 where the Preference is 0, else 1. sea_j
/// is the share of jumps that end at sea, or 0 if animals do not make those. Every method is
/// collective.
class Jumper {
 public:
  Jumper(const DiscreteProblem& problem, std::size_t index, const MapVariables& map_variables);

  /// Evaluates the jump rates, the open land and the blocking fences for a span.
  void prepare(State& state, const Span& span);

  /// The same without a State, as for individuals. Crossings between islands are not counted.
  void prepare(const Span& span);

  /// For one age band: whether γ is always 0; γ; the share of a node's jumps that are made; `open`.
  [[nodiscard]] bool is_idle(std::size_t band = 0) const { return bands_[band].is_idle; }
  [[nodiscard]] const Field& rates(std::size_t band = 0) const { return bands_[band].rates; }
  [[nodiscard]] const Field& shares(std::size_t band = 0) const { return bands_[band].shares; }
  [[nodiscard]] const Field& open(std::size_t band = 0) const { return bands_[band].open; }
  /// As Carrier::carry, with the fences that stand during the prepared span.
  void carry(const Field& tries, Field& landing);

  /// Returns the maxima over all nodes and bands of γ min(share, 1), the rate at which an animal
  /// jumps, and of γ share, the rate at which a node empties.
  [[nodiscard]] std::array<double, 2> fastest();

  /// Takes one Euler step for one age band. The right-hand side is evaluated at u + `lead`, limited
  /// so that u stays non-negative. On return, `lead` holds the increment of u.
  void step(std::size_t band, double length, Field& u, Field& lead, State& state);

  /// Adds State::take_offs to State::crossings, and zeroes them. Costs one step for each island.
  void count_crossings(State& state);

  /// Returns the animals that have reached an island from all others so far. Costs one step.
  [[nodiscard]] double immigrants(const State& state, int island);

  const scenario::Jump& rule;

 private:
  struct Band {
    NodalProgram rate_program;
    NodalProgram open_program;
    bool is_idle;
    Field rates = {};
    Field open = {};
    Field shares = {};  ///< [node] the share of its jumps that are made; empty if out of date
  };

  [[nodiscard]] Field open_at(Band& band, double time) const;
  void set_land(double time);
  [[nodiscard]] bool has_same_land(double time);

  const DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  std::size_t index_;
  std::map<std::vector<bool>, Carrier> carriers_;
  std::vector<Band> bands_;
  Carrier* carrier_ = nullptr;
  double land_time_ = NAN;  ///< the time for which `carrier_` and each Band::open are set
  std::optional<std::array<double, 2>> fastest_;
  Field leaving_;
  Field landing_;
};

}  // namespace skerry::solver
