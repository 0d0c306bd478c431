// How a density is divided among trait classes and subcells.
//
// The species' own field stays its total, and State::shares holds the share of each subcell and
// class at each node. So a loss that treats all animals alike needs no work here. A class is one
// combination of the classes of the methods in use. Before a method's first control its traits are
// as among the newborn, and after its last they no longer matter, so it is carried only in between.
#pragma once

#include "solver/campaign/subcells.h"
#include "solver/campaign/trait_classes.h"
#include "solver/discrete_space.h"
#include "solver/state.h"
#include "solver/system.h"

namespace skerry::solver {

/// A lower density keeps the shares that it had, since dividing by it could overflow.
constexpr double least_divided_density = 1e-290;

/// Whether what a state remembers of its controls means the same in both runs.
bool have_same_memory(const scenario::RunConfig& one, const scenario::RunConfig& other);

class Composition {
 public:
  /// The classes of one species at one time. The last of `methods` varies slowest.
  struct Classes {
    std::vector<std::size_t> methods = {};
    std::vector<std::size_t> strides = {};  ///< [position in `methods`]
    std::vector<double> newborn = {1};      ///< [class] its share of the newborn
    [[nodiscard]] std::size_t size() const { return newborn.size(); }
  };

  /// The arguments must outlive this object. `subcells` may be null.
  Composition(const scenario::RunConfig& config, const EquationSystem& system,
              const fem::Discretisation& space, const Subcells* subcells);

  [[nodiscard]] bool is_ever_divided() const { return !uses_.empty(); }
  [[nodiscard]] static bool is_divided(const State& state, std::size_t s) {
    return s < state.shares.size() && !state.shares[s].empty();
  }
  /// The species that turn into one another with `s`, and so keep their traits. They have the same
  /// classes at all times.
  [[nodiscard]] const model::SpeciesList& stages_with(std::size_t s) const { return stages_[s]; }
  [[nodiscard]] Classes classes(const State& state, std::size_t s) const;
  [[nodiscard]] const std::vector<TraitClass>& classes_of_method(std::size_t method) const {
    return by_method_[method];
  }
  /// Returns which of a method's own classes class `k` has: 0 if the method is not in use.
  [[nodiscard]] std::size_t trait_of(const Classes& classes, std::size_t k,
                                     std::size_t method) const;

  /// The subcells of an owned node are first(node) to first(node + 1), in this rank's numbering.
  [[nodiscard]] std::size_t first(std::size_t node) const { return first_[node]; }
  [[nodiscard]] double area_share(std::size_t subcell) const { return area_shares_[subcell]; }
  /// [subcell] Empty for a control with no swath.
  [[nodiscard]] std::span<const float> covers(std::size_t control) const {
    return covers_[control];
  }

  /// The mean of those over an owned node, or 1 for a control with no swath.
  [[nodiscard]] double mean_cover(std::size_t control, std::size_t node) const;

  /// Adds the methods that come into use at the state's time. Call it before that time's events.
  void open(State& state) const;
  /// Sums over the methods whose last control has ended. Call it after the events.
  void close(State& state) const;

  /// Calls move(class, its share of arriving animals, its density), and collects the results.
  /// `staying` is each node's share of animals that have not left it; the others lose their
  /// subcell. If it is empty, only a node's net gain is spread over its subcells.
  void move(State& state, std::size_t s, std::span<const double> staying,
            const std::function<void(std::size_t, double, Field&)>& move) const;
  /// Gives the traits of the newborn to what the density has gained since it was `before`.
  void admit(State& state, std::size_t s, const Field& before) const;

  /// Returns State::shares for the whole mesh, as a checkpoint stores them. Collective.
  [[nodiscard]] std::vector<std::vector<double>> gathered(const State& state) const;
  /// The inverse of gathered(), for a state that has its other members.
  void scatter(const std::vector<std::vector<double>>& all, State& state) const;

 private:
  /// The time in which a method, or else the swaths, divide a species.
  struct Use {
    std::size_t species;
    std::optional<std::size_t> method;
    scenario::Period period;
  };

  void add_use(std::size_t species, std::optional<std::size_t> method, scenario::Period period);
  void add_method(State& state, std::size_t s, std::size_t method) const;
  void drop_method(State& state, std::size_t s, std::size_t position) const;
  [[nodiscard]] std::size_t global_first(std::size_t node) const;

  const scenario::RunConfig& config_;
  const fem::Discretisation& space_;
  const Subcells* subcells_;
  std::vector<std::vector<TraitClass>> by_method_;
  std::vector<model::SpeciesList> stages_;  ///< [species]
  std::vector<Use> uses_;
  std::vector<std::size_t> first_;
  std::vector<double> area_shares_;
  std::vector<std::vector<float>> covers_;
};

}  // namespace skerry::solver
