#include <skerry/solver/transport/movement.h>

#include <skerry/solver/transport/conductance.h>
#include <skerry/solver/transport/shore_terms.h>
#include <skerry/support/threads.h>

namespace skerry::solver {
namespace {

/// On a smaller mesh, handing a field to another thread costs more than moving it.
constexpr std::size_t fewest_nodes_for_threads = 2000;

/// One field's part.
class Mover {
 public:
  Mover(const Problem& problem, std::size_t field, const MapVariables& map_variables,
        const TransportMethod& method, Barriers barriers)
      : problem_(problem),
        field_(field),
        takes_means_(method.order > 1),
        conductance_(problem, field, map_variables),
        shores_(problem, field, map_variables),
        transport_(*problem.network, method, field >= problem.system.species()) {
    transport_.watch(shores_.drained_nodes());
    if (shores_.is_lethal_anywhere())
      transport_.set_sinks([&](Field& open) { shores_.close_lethal_nodes(open); });
    if (field < problem.system.species() && barriers == Barriers::absorb)
      lethal_ = problem.at_nodes([&](const ZoneSystem& zone) { return zone.lethal[field]; },
                                 map_variables);
  }

  [[nodiscard]] bool follows_taxis() const {
    return problem_.system.taxis && problem_.system.taxis->follower == field_;
  }

  [[nodiscard]] bool depends_on_others() const {
    return follows_taxis() || (lethal_ && lethal_->depends(formula::on_state));
  }

  /// `potential` is that of the taxis, at the middle of the span.
  void update_flows(const Span& span, const Field& potential) {
    const double time = span.middle();
    const double length = takes_means_ ? span.length : 0;
    if (follows_taxis()) {
      Flows flows = conductance_.with_taxis(potential, time);
      shores_.add_losses(flows, time, length);
      return transport_.set_flows(std::move(flows), true);
    }
    std::vector<bool> standing;
    for (const scenario::Fence& fence : problem_.protocol.fences)
      standing.push_back(fence.period.contains(time));
    const bool varies = conductance_.varies_in_time() || shores_.loss_varies_in_time();
    if (!varies && standing == standing_) return;
    Flows flows = conductance_.at(time, length);
    conductance_.add_gates(flows, time);
    shores_.add_losses(flows, time, length);
    transport_.set_flows(std::move(flows), varies);
    standing_ = standing;
  }

  void update_sinks(const std::vector<Field>& seen, double time) {
    if (!lethal_) return;
    transport_.set_sinks([&](Field& open) {
      lethal_->for_blocks(seen, time, [&](const NodalProgram::Block& block) {
        block.evaluate(block.densities);
        for (std::size_t i = 0; i < block.nodes.size(); ++i)
          open[block.nodes[i]] = block.outputs[i] > 0 ? 0 : 1;
      });
      shores_.close_lethal_nodes(open);
    });
    if (!lethal_->depends(formula::on_state | formula::on_time)) lethal_.reset();
  }

  void forget_steps() { transport_.forget_steps(); }

  void move(State& state, const Span& span) {
    if (shores_.is_empty()) return transport_.advance(state.fields[field_], span.length);
    shores_.move(transport_, state, span);
  }

 private:
  const Problem& problem_;
  std::size_t field_;
  bool takes_means_;  ///< of coefficients over the step, and not their values at its middle
  Conductance conductance_;
  ShoreTerms shores_;
  Transport transport_;
  std::optional<NodalProgram> lethal_;         ///< empty once the sinks are known for good
  std::optional<std::vector<bool>> standing_;  ///< the fences for which the flows were last set
};

class Movement : public Stage {
 public:
  Movement(const Problem& problem, const MapVariables& map_variables, const TransportMethod& method,
           Barriers barriers)
      : problem_(problem) {
    for (std::size_t f = 0; f < problem.system.fields(); ++f) {
      auto mover = std::make_unique<Mover>(problem, f, map_variables, method, barriers);
      (mover->depends_on_others() ? predators_ : prey_).push_back(std::move(mover));
    }
    if (!problem.system.taxis) return;
    sensitivity_ = problem.at_nodes([](const ZoneSystem& zone) { return zone.taxis_sensitivity; },
                                    map_variables);
  }

  /// Prey move first, since their predators' sinks are the places that no prey reaches.
  void advance(State& state, const Span& span) override {
    Field potential;
    if (sensitivity_) {
      potential = state.fields.back();
      accelerate(state, span);
    }
    move_together(prey_, state, state.fields, potential, span);
    if (sensitivity_) {
      accelerate(state, span);
      for (std::size_t node = 0; node < potential.size(); ++node)
        potential[node] = (potential[node] + state.fields.back()[node]) / 2;
      problem_.space->update_ghosts(potential);
    }
    move_together(predators_, state,
                  problem_.seams.as_seen(state.fields, span.middle(), with_lent_prey_), potential,
                  span);
  }

  void forget_steps() override {
    for (const Movers* movers : {&prey_, &predators_}) {
      for (const auto& mover : *movers) mover->forget_steps();
    }
  }

 private:
  using Movers = std::vector<std::unique_ptr<Mover>>;

  void move_together(const Movers& movers, State& state, const std::vector<Field>& seen,
                     const Field& potential, const Span& span) const {
    // Sinks may depend on any field, so all are found before any field moves.
    for (const auto& mover : movers) {
      mover->update_flows(span, potential);
      mover->update_sinks(seen, span.middle());
    }
    if (problem_.space->communicator.size() == 1 &&
        problem_.space->owned > fewest_nodes_for_threads)
      return for_each_index(movers.size(), [&](std::size_t k) { movers[k]->move(state, span); });
    // Ranks must talk about the same field at the same time, and from their main threads.
    without_subnormals([&] {
      for (const auto& mover : movers) mover->move(state, span);
    });
  }

  /// Half a step of dφ/dt = sensitivity × attractant.
  void accelerate(State& state, const Span& span) {
    Field& potential = state.fields.back();
    const Field& attractant = state.fields[problem_.system.taxis->attractant];
    sensitivity_->for_blocks(state.fields, span.middle(), [&](const NodalProgram::Block& block) {
      block.evaluate(block.densities);
      for (std::size_t i = 0; i < block.nodes.size(); ++i)
        potential[block.nodes[i]] +=
            span.length / 2 * block.outputs[i] * attractant[block.nodes[i]];
    });
  }

  const Problem& problem_;
  Movers prey_;  ///< and all other fields whose movement depends on no density
  Movers predators_;
  std::optional<NodalProgram> sensitivity_;  ///< of the taxis, if there is one
  std::vector<Field> with_lent_prey_;
};

}  // namespace

std::unique_ptr<Stage> movement(const Problem& problem, const MapVariables& map_variables,
                                const TransportMethod& method, Barriers barriers) {
  return std::make_unique<Movement>(problem, map_variables, method, barriers);
}

}  // namespace skerry::solver
