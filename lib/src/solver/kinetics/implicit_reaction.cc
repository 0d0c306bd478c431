#include "solver/kinetics/implicit_reaction.h"

#include "solver/kinetics/layout.h"

namespace skerry::solver {
namespace {

class ImplicitReaction : public Stage {
 public:
  ImplicitReaction(const DiscreteProblem& problem, const MapVariables& map_variables)
      : space_(*problem.space),
        layout_(problem),
        program_(layout_.formulas, problem.system.densities, space_, problem.groups,
                 map_variables) {}

  void advance(State& state, const Span& span) override {
    const std::size_t controls = layout_.controls.size();
    std::vector<double> removed(program_.blocks() * controls);
    program_.for_blocks(state.fields, span.middle(), [&](const NodalProgram::Block& block) {
      for (std::size_t s = 0; s < layout_.species; ++s) {
        double* const x = block.densities + s * block_size;
        block.evaluate(block.densities);
        kernels::implicit_root(layout_.coefficients(block, s), span.length, x);
        layout_.count_removals(block, s, space_.mass,
                               std::span(removed).subspan(block.index * controls),
                               [&](std::size_t i) { return span.length * x[i]; });
        block.scatter(x, state.fields[s]);
      }
    });
    layout_.add_removals(removed, space_.communicator, state);
  }

 private:
  const fem::Discretisation& space_;
  KineticsLayout layout_;
  NodalProgram program_;
};

}  // namespace

std::unique_ptr<Stage> implicit_reaction(const DiscreteProblem& problem,
                                         const MapVariables& map_variables) {
  return std::make_unique<ImplicitReaction>(problem, map_variables);
}

}  // namespace skerry::solver
