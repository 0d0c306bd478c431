// The formulas that a reaction stage evaluates, and their order among a program's outputs.
#pragma once

#include "solver/kinetics/kernels.h"
#include "solver/problem.h"

namespace skerry::solver {

/// The order is: each species' growth, each crowding, each source, then each control's Rate.
struct KineticsLayout {
  explicit KineticsLayout(const DiscreteProblem& problem);

  std::size_t species;
  std::vector<std::vector<Expression>> formulas;  ///< [zone], in that order
  std::vector<std::size_t> controls;  ///< the index in RunConfig::controls of each with a Rate
  std::vector<std::size_t> targets;   ///< the species that each of `controls` removes
  std::vector<model::SpeciesList> lineages;
  std::vector<bool> has_source;      ///< [species], in any zone
  std::vector<bool> is_still;        ///< [species] whether its rate is 0 in every zone
  std::vector<bool> is_compartment;  ///< [species]
  bool is_singular = false;          ///< some species dies at once where others are absent

  [[nodiscard]] std::size_t growth(std::size_t s) const { return s; }
  [[nodiscard]] std::size_t crowding(std::size_t s) const { return species + s; }
  [[nodiscard]] std::size_t source(std::size_t s) const { return 2 * species + s; }
  [[nodiscard]] std::size_t control(std::size_t k) const { return 3 * species + k; }

  /// Returns the coefficients of species s, from a block that has been evaluated.
  [[nodiscard]] kernels::Coefficients coefficients(const NodalProgram::Block& block,
                                                   std::size_t s) const {
    const auto row = [&](std::size_t k) { return block.outputs + k * block_size; };
    return {has_source[s] ? row(source(s)) : nullptr, row(growth(s)), row(crowding(s))};
  }

  /// Adds to removed[control] the animals of species s that each control takes in a block.
  /// exposure(i) is the integral of the species' density over the step, at node i.
  template <class Exposure>
  void count_removals(const NodalProgram::Block& block, std::size_t s, std::span<const double> mass,
                      std::span<double> removed, Exposure exposure) const {
    for (std::size_t k = 0; k < controls.size(); ++k) {
      const double* const rates = block.outputs + control(k) * block_size;
      for (std::size_t i = 0; targets[k] == s && i < block.nodes.size(); ++i) {
        if (rates[i] > 0) removed[k] += mass[block.nodes[i]] * rates[i] * exposure(i);
      }
    }
  }

  /// Adds removed[task][control] to the state, in an order that does not depend on the threads.
  /// Collective.
  void add_removals(std::span<const double> removed, const Communicator& ranks, State& state) const;
};

}  // namespace skerry::solver
