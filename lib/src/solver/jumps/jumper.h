#pragma once

#include "solver/jumps/carrier.h"
#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// One Jump of a run: du_j/dt = open_j Σ_i k_ij M_i γ_i u_i - γ_j u_j (Σ_i k_ij M_i open_i +
/// sea_j). Land is open unless its Preference is 0, and sea_j is 0 if such jumps are not made.
/// Every method is collective.
class Jumper {
 public:
  Jumper(const DiscreteProblem& problem, std::size_t index, const MapVariables& map_variables);

  /// Reads the rates, the open land and the fences of a span.
  void prepare(State& state, const Span& span);

  /// The same for whole animals, whose crossings are not counted.
  void prepare(const Span& span);

  /// For one band of ages: γ, and the share of the jumps from a node that are made.
  [[nodiscard]] bool is_idle(std::size_t band = 0) const { return bands_[band].is_idle; }
  [[nodiscard]] const Field& rates(std::size_t band = 0) const { return bands_[band].rates; }
  [[nodiscard]] const Field& shares(std::size_t band = 0) const { return bands_[band].shares; }
  [[nodiscard]] const Field& open(std::size_t band = 0) const { return bands_[band].open; }
  /// As Carrier::carry, among the fences of the span.
  void carry(const Field& tries, Field& landing);

  /// The highest γ, and the highest rate at which any node is left.
  [[nodiscard]] std::array<double, 2> fastest();

  /// One step of Euler's method for the animals of one band of ages. It takes the slope at
  /// u + `lead`, as far as that keeps u from going negative, and leaves the change in `lead`.
  void step(std::size_t band, double length, Field& u, Field& lead, State& state);

  /// Moves the state's take-offs into its crossings. It costs a step for each island.
  void count_crossings(State& state);

  /// The animals that have come to one island from all others so far. It costs a step.
  [[nodiscard]] double immigrants(const State& state, int island);

  const scenario::Jump& rule;

 private:
  struct Band {
    NodalProgram rate_program;
    NodalProgram open_program;
    bool is_idle;
    Field rates = {};
    Field open = {};
    Field shares = {};  ///< of the jumps from each node, that are made; empty if out of date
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
  double land_time_ = NAN;  ///< for which the carrier and the open land are set
  std::optional<std::array<double, 2>> fastest_;
  Field leaving_;
  Field landing_;
};

}  // namespace skerry::solver
