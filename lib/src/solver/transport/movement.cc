#include "solver/transport/movement.h"
#include "support/stopping.h"

#include "solver/transport/conductance.h"
#include "solver/transport/shore_terms.h"
#include "support/threads.h"

namespace skerry::solver {
namespace {

/// On a smaller mesh, handing a field to another thread costs more than moving it.
constexpr std::size_t fewest_nodes_for_threads = 2000;

/// Moves one field.
class Mover {
 public:
  Mover(const DiscreteProblem& problem, std::size_t its_field, const MapVariables& map_variables,
        const TransportMethod& method, Barriers barriers)
      : field(its_field),
        problem_(problem),
        takes_means_(method.order > 1),
        shores_(problem, field, map_variables) {
    for (std::size_t band = 0; band < problem.system.mobility_bands[field].size(); ++band) {
      BandTransport& band_transport =
          band_transports_.emplace_back(problem, field, band, map_variables, method);
      band_transport.transport.watch(shores_.drained_nodes());
      if (shores_.is_lethal_anywhere())
        band_transport.transport.set_sinks([&](Field& open) { shores_.close_lethal_nodes(open); });
      std::ranges::copy(band_transport.conductance.fields_read(), std::back_inserter(fields_read));
    }
    if (field < problem.system.species() && barriers == Barriers::absorb)
      lethal_ = problem.at_nodes([&](const ZoneSystem& zone) { return zone.lethal[field]; },
                                 map_variables);
  }

  [[nodiscard]] bool depends_on_others() const {
    return !fields_read.empty() || (lethal_ && lethal_->depends(formula::on_state));
  }

  /// `midway` holds the fields at the middle of the span. Only taxis needs it.
  void update_edge_rates(const Span& span, const std::vector<Field>& midway) {
    const double time = span.middle();
    const double length = takes_means_ ? span.length : 0;
    const std::vector<bool> standing = problem_.config.fences_standing(time);
    for (BandTransport& band_transport : band_transports_) {
      const bool varies =
          band_transport.conductance.varies_in_time() || shores_.loss_varies_in_time();
      if (!varies && standing == standing_) continue;
      EdgeRates edge_rates = band_transport.conductance.at(midway, time, length);
      shores_.add_losses(edge_rates, time, length);
      band_transport.transport.set_edge_rates(std::move(edge_rates), varies);
    }
    standing_ = standing;
  }

  void update_sinks(const std::vector<Field>& seen, double time) {
    if (!lethal_) return;
    const Field* found = nullptr;
    for (BandTransport& band_transport : band_transports_) {
      band_transport.transport.set_sinks([&](Field& open) {
        if (found != nullptr) return void(open = *found);
        lethal_->for_blocks(seen, time, [&](const NodalProgram::Block& block) {
          block.evaluate(block.densities);
          for (std::size_t i = 0; i < block.nodes.size(); ++i)
            open[block.nodes[i]] = block.outputs[i] > 0 ? 0 : 1;
        });
        shores_.close_lethal_nodes(open);
        found = &open;
      });
    }
    if (!lethal_->depends(formula::on_state | formula::on_time)) lethal_.reset();
  }

  void forget_steps() {
    for (BandTransport& band_transport : band_transports_) band_transport.transport.forget_steps();
  }

  void move(State& state, const Span& span) {
    const AgeStructure* const ages = problem_.ages_of(field);
    // [zone][cohort] the age distribution of the animals that come ashore
    const auto usual = ages != nullptr && !shores_.is_empty()
                           ? ages->default_age_shares(ages->during(span))
                           : std::vector(problem_.system.zones.size(), std::vector{1.0});
    problem_.for_each_mobility(
        field, state, span,
        [&](std::size_t cohort, std::size_t band, double share, Field& u) {
          if (shores_.is_empty()) return band_transports_[band].transport.advance(u, span.length);
          std::vector<double> shares;
          shares.reserve(usual.size());
          for (const std::vector<double>& by_cohort : usual)
            shares.push_back(share * by_cohort[ages != nullptr ? cohort : 0]);
          shores_.move(band_transports_[band].transport, u, shares, state, span);
        },
        staying(state, span));
  }

  /// [node] The share of its animals that make no hop in the span. Empty unless subcells need it.
  [[nodiscard]] std::vector<double> staying(const State& state, const Span& span) const {
    if (!problem_.supports.subcells || !Composition::is_divided(state, field)) return {};
    const EdgeRates& edge_rates = band_transports_.front().transport.edge_rates();
    const fem::Discretisation& space = *problem_.space;
    // The two nodes of an open link are one place, so a hop between them is no move.
    std::vector<bool> is_link(space.edges.size());
    for (const fem::InterfaceCoupling& link : space.links) is_link[link.edge] = true;
    std::vector<double> shares(space.owned);
    for (int node = 0; space.owns(node); ++node) {
      double leaving = 0;
      problem_.discrete_space->stencil.for_neighbours(node, [&](int /*other*/, int arc) {
        leaving += is_link[arc / 2] ? 0 : edge_rates[reverse(arc)];
      });
      shares[node] = std::exp(-leaving * span.length / space.mass[node]);
    }
    return shares;
  }

  const std::size_t field;
  std::vector<std::size_t> fields_read;  ///< the fields on which its taxis depends

 private:
  /// The transport of one age band.
  struct BandTransport {
    BandTransport(const DiscreteProblem& problem, std::size_t field, std::size_t band,
                  const MapVariables& map_variables, const TransportMethod& method)
        : conductance(problem, field, map_variables, band),
          transport(*problem.discrete_space, method, field >= problem.system.species()) {}
    Conductance conductance;
    Transport transport;
  };

  const DiscreteProblem& problem_;
  bool takes_means_;  ///< average coefficients over the step, instead of taking midpoint values
  ShoreTerms shores_;
  std::deque<BandTransport> band_transports_;
  std::optional<NodalProgram> lethal_;         ///< empty once constant sinks have been set
  std::optional<std::vector<bool>> standing_;  ///< the fences in the current edge rates
};

class Movement : public Stage {
 public:
  Movement(const DiscreteProblem& problem, const MapVariables& map_variables, Barriers barriers)
      : problem_(problem) {
    for (std::size_t f = 0; f < problem.system.fields(); ++f) {
      if (problem.config.species_of_group(f) != f) continue;
      auto mover = std::make_unique<Mover>(problem, f, map_variables, transport_method(problem, f),
                                           barriers);
      (mover->depends_on_others() ? predators_ : prey_).push_back(std::move(mover));
    }
    for (const auto& mover : predators_) {
      for (const std::size_t read : mover->fields_read) {
        has_taxis_ = true;
        needs_trial_ = needs_trial_ || std::ranges::any_of(predators_, [&](const auto& other) {
                         return other->field == problem.config.species_of_group(read);
                       });
      }
    }
    if (!problem.system.taxis) return;
    sensitivity_ = problem.at_nodes([](const ZoneSystem& zone) { return zone.taxis_sensitivity; },
                                    map_variables);
  }

  /// If the fixed-point iteration for coupled taxis does not converge, the step is halved.
  void advance(State& state, const Span& span) override {
    if (problem_.space->part.dimension == 0) return;
    if (!needs_trial_) return void(move_all(state, span));
    State trial = state;
    if (move_all(trial, span) || span.length < 1e-12 * problem_.config.time.end) {
      state = std::move(trial);
      return;
    }
    stop_if_asked();
    advance(state, {span.start, span.length / 2});
    advance(state, {span.middle(), span.length / 2});
  }

  void forget_steps() override {
    for (const Movers* movers : {&prey_, &predators_}) {
      for (const auto& mover : *movers) mover->forget_steps();
    }
  }

 private:
  using Movers = std::vector<std::unique_ptr<Mover>>;

  /// Prey move first, since their predators' sinks are the places that no prey reaches. Taxis uses
  /// the fields at the middle of the step. If those depend on the taxis, fixed-point iteration
  /// finds them, since an explicit guess lets grid-scale waves grow. Returns whether it converged.
  bool move_all(State& state, const Span& span) {
    std::vector<Field> before;
    if (has_taxis_) before = state.fields;
    if (sensitivity_) accelerate(state, span);
    move_together(prey_, state, state.fields, {}, span);
    if (sensitivity_) accelerate(state, span);
    const std::vector<Field>& seen =
        problem_.interface_densities.as_seen(state.fields, span.middle(), with_reconstructed_prey_);
    std::vector<Field> midway = halfway(before, state.fields);
    if (!needs_trial_) {
      move_together(predators_, state, seen, midway, span);
      return true;
    }
    std::array<double, 2> earlier = {HUGE_VAL, HUGE_VAL};
    while (true) {
      State trial = state;
      move_together(predators_, trial, seen, midway, span);
      std::vector<Field> found = halfway(before, trial.fields);
      const double mismatch = mismatch_of(before, midway, found);
      const bool has_settled = mismatch <= 10 * std::min(problem_.config.time.tolerance, 1e-4);
      if (has_settled || !(mismatch < earlier[0] / 3)) {
        state = std::move(trial);
        return has_settled;
      }
      earlier = {earlier[1], mismatch};
      midway = std::move(found);
    }
  }

  /// Returns the iteration's largest residual in any field read, relative to that field's change.
  [[nodiscard]] double mismatch_of(const std::vector<Field>& before,
                                   const std::vector<Field>& guessed,
                                   const std::vector<Field>& found) const {
    double worst = 0;
    for (const auto& mover : predators_) {
      for (const std::size_t f : mover->fields_read) {
        std::array<double, 2> largest{};
        for (std::size_t node = 0; node < problem_.space->owned; ++node) {
          largest[0] = std::max(largest[0], std::abs(found[f][node] - guessed[f][node]));
          largest[1] = std::max(largest[1], std::abs(found[f][node] - before[f][node]) +
                                                1e-4 * std::abs(before[f][node]));
        }
        problem_.space->communicator.max(largest);
        if (largest[0] > 0) worst = std::max(worst, largest[0] / (largest[1] + 1e-290));
      }
    }
    return worst;
  }

  [[nodiscard]] std::vector<Field> halfway(std::vector<Field> before,
                                           const std::vector<Field>& after) const {
    for (std::size_t f = 0; f < before.size(); ++f) {
      for (std::size_t node = 0; node < before[f].size(); ++node)
        before[f][node] = (before[f][node] + after[f][node]) / 2;
      problem_.space->update_ghosts(before[f]);
    }
    return before;
  }

  void move_together(const Movers& movers, State& state, const std::vector<Field>& seen,
                     const std::vector<Field>& midway, const Span& span) const {
    // Sinks may depend on any field, so all are found before any field moves.
    for (const auto& mover : movers) {
      mover->update_edge_rates(span, midway);
      mover->update_sinks(seen, span.middle());
    }
    if (problem_.space->communicator.size() == 1 &&
        problem_.space->owned > fewest_nodes_for_threads)
      return for_each_index(movers.size(), [&](std::size_t k) { movers[k]->move(state, span); });
    // Under MPI, all ranks must communicate about one field at a time, from their main threads.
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

  const DiscreteProblem& problem_;
  Movers prey_;  ///< the fields whose movement depends on no density
  Movers predators_;
  bool has_taxis_ = false;
  bool needs_trial_ = false;                 ///< some taxis depends on a field in predators_
  std::optional<NodalProgram> sensitivity_;  ///< of the model's own taxis, if it has one
  std::vector<Field> with_reconstructed_prey_;
};

}  // namespace

TransportMethod transport_method(const DiscreteProblem& problem, std::size_t field) {
  const scenario::RunConfig& config = problem.config;
  const bool is_strang = config.time.scheme == scenario::Scheme::strang;
  return {.order = is_strang ? 2 : 1,
          .has_fixed_steps = config.time.step.has_value(),
          .corrects_mass =
              is_strang && field < config.species() && !config.chance.has_individuals(field) &&
              config.movement_of(field).taxis.empty() && !config.has_weak_form_terms(field)};
}

std::unique_ptr<Stage> movement(const DiscreteProblem& problem, const MapVariables& map_variables,
                                Barriers barriers) {
  return std::make_unique<Movement>(problem, map_variables, barriers);
}

}  // namespace skerry::solver
