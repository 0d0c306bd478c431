// Draws the marks of individuals.
#pragma once

#include "solver/problem.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

class Marking {
 public:
  /// `problem` must outlive this object.
  explicit Marking(const solver::DiscreteProblem& problem) : problem_(problem) {}

  [[nodiscard]] bool has_sexes() const { return problem_.config.chance.females < 1; }

  /// Gives a sex and an age to the animals that need one and have none.
  void draw_sexes_and_ages(Population& population, double time, RandomStream& stream) const;

  /// Calls give(marks, count) for `count` young of a parent. They share its subcell and its origin,
  /// but not its traits. A model's own births leave the ages as they are, so they share its age
  /// too.
  template <class Give>
  void give_birth(const Marks& parent, double count, RandomStream& stream, Give give) const {
    Marks young{.born = parent.born, .subcell = parent.subcell, .is_newcomer = parent.is_newcomer};
    if (!has_sexes()) return give(young, count);
    const double females = stream.binomial(count, problem_.config.chance.females);
    for (const Marks::Sex sex : {Marks::Sex::female, Marks::Sex::male}) {
      young.sex = sex;
      if (const double own = sex == Marks::Sex::female ? females : count - females; own > 0)
        give(young, own);
    }
  }

  /// Draws what a control needs to know of one animal.
  void draw_for(std::size_t control, int node, Marks& marks, RandomStream& stream) const;
  /// The same for many. It divides their entries, and leaves them out of order.
  void draw_for(std::size_t control, NodeCounts& node_counts, RandomStream& stream) const;

  /// Draws the traits of one method, if it has any.
  void draw_traits(std::size_t method, NodeCounts& node_counts, RandomStream& stream) const;

  /// The factors on a control's hazard. For an undrawn mark, each is the mean.
  [[nodiscard]] double catchability(std::size_t control, const Marks& marks) const;
  [[nodiscard]] double cover(std::size_t control, int node, const Marks& marks) const;
  void make_shy(std::size_t control, Marks& marks) const;

 private:
  struct Trait {
    std::size_t slot;
    const std::vector<solver::TraitClass>* classes;  ///< null if the control has no traits
  };
  [[nodiscard]] std::vector<Trait> traits_of_controls() const;
  void draw_ages(const solver::AgeStructure& ages, NodeCounts& node_counts, double time,
                 RandomStream& stream) const;

  const solver::DiscreteProblem& problem_;
  std::vector<Trait> traits_ = traits_of_controls();  ///< [control]
};

/// Gives the animals at the start the trait classes and subcells that their densities have.
void draw_composition(const solver::State& state, const solver::DiscreteProblem& problem,
                      RandomKey random_key, Population& population);

}  // namespace skerry::stochastic
