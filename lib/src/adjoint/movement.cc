// The adjoint of movement. The adjoint variable p = (∂J/∂u) / mass moves by the transposed edge
// rates, and ∂J/∂(rate from a to b) = ∫ u_a (p_b - p_a) dt. Just before an observation at a point,
// p is a spike that spreads within a fraction of the step, so a one-point quadrature would fail.
// The transport's own ∫ p dt is therefore used, over each half of the step.
#include "adjoint/edge_rate_derivatives.h"

#include "solver/transport/movement.h"
#include "solver/transport/shore_terms.h"

#include <deque>
#include <utility>

#include <numeric>

namespace skerry::adjoint {
namespace {

/// A density jump's derivative needs the flux across its link, which explicit substeps do not give.
solver::TransportMethod method_for(const solver::DiscreteProblem& problem, std::size_t field) {
  const scenario::Movement movement = problem.config.movement_of(field);
  solver::TransportMethod method = solver::transport_method(problem, field);
  method.is_implicit = !problem.space->links.empty() &&
                       (!movement.preference.value.empty() || !movement.taxis.empty());
  return method;
}

/// The data of one recorded movement stage that all fields share.
struct Move {
  const State& before;
  const RecordedStage& recorded_stage;
  std::vector<Field> midway = {};  ///< this and `by_midway` are empty without taxis
  std::vector<Field> by_midway = {};
  bool counts = true;
};

class MoverAdjoint {
 public:
  MoverAdjoint(const Context& context, std::size_t field)
      : context_(context),
        problem_(context.problem),
        space_(*problem_.space),
        field_(field),
        shores_(problem_, field, context.map_variables),
        on_shores_(shore_patches(), {}, 0, context.map_variables) {
    for (std::size_t band = 0; band < problem_.system.mobility_bands[field].size(); ++band)
      band_transports_.emplace_back(context, field, band);
    std::vector<int> all_nodes(space_.owned);
    std::iota(all_nodes.begin(), all_nodes.end(), 0);
    for (BandTransport& band_transport : band_transports_) {
      if (!band_transport.by_arc.empty() || on_shores_.has_unknowns())
        band_transport.transport.watch(all_nodes);
    }
    if (field < problem_.system.species())
      lethal_ =
          problem_.at_nodes([&](const solver::ZoneSystem& zone) { return zone.lethal[field]; },
                            context.map_variables);
  }

  [[nodiscard]] bool reads_fields() const {
    return band_transports_.front().derivatives.reads_fields();
  }

  void apply_adjoint(Move& move, const std::vector<Field>& seen, Costate& costate) {
    const solver::Span& span = move.recorded_stage.span;
    if (!reads_fields() || !move.counts) prepare(move, seen);  // once for both passes
    const std::size_t zones = problem_.system.zones.size();
    std::vector<Field> on_shores;  // ∂J/∂(inflow) on the shores of each zone, and then ∂J/∂(loss)
    if (on_shores_.has_unknowns() && move.counts) on_shores.assign(zones + 1, context_.zeros());
    const solver::AgeStructure* const ages = problem_.ages_of(field_);
    const auto age_shares = ages != nullptr && !on_shores.empty()
                                ? ages->default_age_shares(ages->during(span))
                                : std::vector(zones, std::vector{1.0});
    for_each_mobility(
        problem_, field_, span, costate,
        [&](std::size_t cohort, std::size_t band, double share, Field& p) {
          BandTransport& band_transport = band_transports_[band];
          for (std::size_t node = 0; node < space_.owned; ++node) p[node] /= space_.mass[node];
          const Field by_before = band_transport.transport.undo_correction(
              cohort_of(problem_, move.before, field_, cohort),
              cohort_of(problem_, move.recorded_stage.after, field_, cohort), p);
          if (band_transport.by_arc.empty() && on_shores.empty()) {
            band_transport.transport.advance(p, span.length);
          } else {
            for (const double middle : {0.75, 0.25}) {  // midpoints of the halves, later one first
              band_transport.transport.advance(p, span.length / 2);
              const Field& adjoint_values = band_transport.transport.exposures();
              const Field u = density_at(middle, move, cohort, share);
              add_edge_rate_derivatives(u, adjoint_values, band_transport);
              for (std::size_t node = 0; node < space_.owned && !on_shores.empty(); ++node) {
                for (std::size_t z = 0; z < zones; ++z)
                  on_shores[z][node] += share * age_shares[z][cohort] * adjoint_values[node];
                on_shores[zones][node] -= u[node] * adjoint_values[node];
              }
            }
          }
          for (std::size_t node = 0; node < by_before.size(); ++node) p[node] += by_before[node];
          for (std::size_t node = 0; node < space_.owned; ++node) p[node] *= space_.mass[node];
        });
    if (!on_shores.empty()) on_shores_.apply(span.middle(), inputs_from(on_shores), {});
    for (BandTransport& band_transport : band_transports_) {
      if (reads_fields()) band_transport.settle(move.midway, move.by_midway, move.counts);
    }
  }

  void finish(Derivatives& derivatives) {
    on_shores_.finish(derivatives);
    for (BandTransport& band_transport : band_transports_) {
      std::vector<Field> none;
      if (!reads_fields() && standing_) band_transport.settle(none, none, true);
      band_transport.derivatives.finish(derivatives);
    }
  }

 private:
  struct BandTransport {
    BandTransport(const Context& context, std::size_t field, std::size_t band)
        : conductance(context.problem, field, context.map_variables, band),
          derivatives(context, field, band),
          transport(*context.problem.discrete_space, method_for(context.problem, field), true),
          by_arc(derivatives.is_needed() ? 2 * context.problem.space->edges.size() : 0) {
      for (const solver::ZoneSystem& zone : context.symbolic.zones) {
        solver::Mobility mobility = zone.mobilities[field][band];
        for (const Expression* const part : mobility.parts())
          varies = varies || part->depends(formula::on_time);
      }
    }

    void settle(const std::vector<Field>& fields, std::vector<Field>& by_field, bool counts) {
      if (by_arc.empty()) return;
      derivatives.apply(by_arc, edge_rate_terms, time, fields, by_field, counts);
      std::ranges::fill(by_arc, 0);
    }

    solver::Conductance conductance;
    EdgeRateDerivatives derivatives;
    solver::Transport transport;
    std::vector<double> by_arc;  ///< ∂J/∂(edge rate) since the last settle(); empty if not needed
    solver::EdgeRateTerms edge_rate_terms;
    double time = 0;  ///< the time of the current edge rates
    bool varies = false;
  };

  [[nodiscard]] std::vector<Patch> shore_patches() const {
    std::vector<Patch> patches;
    for (const solver::ShoreTerms::Part& part : shores_.parts()) {
      const solver::ShoreFormulas& typed = context_.symbolic.zones[part.zone].shores[part.shore];
      std::vector<int> nodes;
      std::vector<Point> points;
      std::vector<double> widths;
      for (const auto& boundary_point : part.boundary_points) {
        nodes.push_back(boundary_point.node);
        points.push_back(part.middles[boundary_point.point]);
        widths.push_back(boundary_point.width);
      }
      std::vector outputs(context_.symbolic.zones.size(), typed.inflow.constant(0));
      outputs[part.zone] = positive_part(typed.inflow);
      outputs.push_back(positive_part(typed.loss));
      patches.push_back(weighted_patch(std::move(outputs), std::move(nodes), std::move(points),
                                       std::move(widths)));
    }
    return patches;
  }

  void prepare(Move& move, const std::vector<Field>& seen) {
    const solver::Span& span = move.recorded_stage.span;
    const std::vector<bool> standing = problem_.config.fences_standing(span.middle());
    for (BandTransport& band_transport : band_transports_) {
      const bool varies = band_transport.varies || reads_fields() || shores_.loss_varies_in_time();
      if (!varies && standing == standing_) continue;
      if (standing_ && !reads_fields()) band_transport.settle(move.midway, move.by_midway, true);
      band_transport.time = span.middle();
      solver::EdgeRates edge_rates = band_transport.conductance.at(
          move.midway, band_transport.time, span.length,
          band_transport.by_arc.empty() ? nullptr : &band_transport.edge_rate_terms);
      shores_.add_losses(edge_rates, band_transport.time, span.length);
      band_transport.transport.set_edge_rates(transposed(std::move(edge_rates), space_), varies);
    }
    if (lethal_ && (!standing_ || lethal_->depends(formula::on_state | formula::on_time))) {
      open_ = context_.zeros();
      lethal_->evaluate(seen, span.middle(), open_);
      for (double& value : open_) value = value > 0 ? 0 : 1;
      shores_.close_lethal_nodes(open_);
      for (BandTransport& band_transport : band_transports_)
        band_transport.transport.set_sinks([&](Field& open) { open = open_; });
    }
    standing_ = standing;
  }

  /// Interpolates the density linearly, at the fraction `moment` of the step.
  [[nodiscard]] Field density_at(double moment, const Move& move, std::size_t cohort,
                                 double share) const {
    Field u = cohort_of(problem_, move.before, field_, cohort);
    const Field& late = cohort_of(problem_, move.recorded_stage.after, field_, cohort);
    for (std::size_t node = 0; node < space_.owned; ++node)
      u[node] =
          open_.empty() || open_[node] > 0 ? share * std::lerp(u[node], late[node], moment) : 0;
    return u;
  }

  /// `adjoint_values` is ∫ p dt.
  void add_edge_rate_derivatives(const Field& u, const Field& adjoint_values,
                                 BandTransport& band_transport) const {
    for (std::size_t e = 0; 2 * e < band_transport.by_arc.size(); ++e) {
      const auto [a, b] = space_.edges[e];
      band_transport.by_arc[2 * e] += u[a] * (adjoint_values[b] - adjoint_values[a]);
      band_transport.by_arc[2 * e + 1] -= u[b] * (adjoint_values[b] - adjoint_values[a]);
    }
  }

  const Context& context_;
  const solver::DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  std::size_t field_;
  solver::ShoreTerms shores_;
  Pullback on_shores_;
  std::deque<BandTransport> band_transports_;
  std::optional<solver::NodalProgram> lethal_;
  Field open_;
  std::optional<std::vector<bool>> standing_;  ///< the fences in the current edge rates
};

class MovementAdjoint : public StageAdjoint {
 public:
  explicit MovementAdjoint(const Context& context) : context_(context), problem_(context.problem) {
    if (problem_.space->part.dimension == 0) return;
    for (std::size_t f = 0; f < problem_.system.fields(); ++f) {
      if (problem_.config.species_of_group(f) == f) movers_.emplace_back(context, f);
    }
    if (const auto taxis = context.symbolic.taxis) {
      const auto rate = [&](const solver::ZoneSystem& zone) {
        return std::vector{zone.taxis_sensitivity * context.symbolic.densities[taxis->attractant]};
      };
      acceleration_.emplace(context.at_nodes(rate), context.symbolic.densities,
                            context.symbolic.species(), context.map_variables);
    }
  }

  /// Taxis uses the mean of the fields before and after the move. So half of the derivative with
  /// respect to that mean belongs to the later state, and a first pass is needed to estimate it.
  void apply_adjoint(const State& before, const RecordedStage& recorded_stage,
                     Costate& costate) override {
    if (movers_.empty()) return;
    Move move{before, recorded_stage};
    const std::vector<Field>& seen = problem_.interface_densities.as_seen(
        recorded_stage.after.fields, recorded_stage.span.middle(), borrowed_);
    std::vector<Field> foreseen;
    if (std::ranges::any_of(movers_, &MoverAdjoint::reads_fields)) {
      move.midway = before.fields;
      for (std::size_t f = 0; f < move.midway.size(); ++f)
        std::ranges::transform(move.midway[f], recorded_stage.after.fields[f],
                               move.midway[f].begin(),
                               [](double early, double late) { return (early + late) / 2; });
      const std::vector<Field> zeros(move.midway.size(), context_.zeros());
      move.by_midway = zeros;
      move.counts = false;
      Costate trial = costate;
      for (MoverAdjoint& mover : movers_) {
        if (mover.reads_fields()) mover.apply_adjoint(move, seen, trial);
      }
      foreseen = std::exchange(move.by_midway, zeros);
      move.counts = true;
      add(0.5, foreseen, recorded_stage.span, costate);
    }
    accelerate(recorded_stage.after, recorded_stage.span, costate);
    for (MoverAdjoint& mover : movers_) mover.apply_adjoint(move, seen, costate);
    accelerate(before, recorded_stage.span, costate);
    add(-0.5, foreseen, recorded_stage.span, costate);
    add(1, move.by_midway, recorded_stage.span, costate);
  }

  void finish(Derivatives& derivatives) override {
    for (MoverAdjoint& mover : movers_) mover.finish(derivatives);
    if (acceleration_) acceleration_->finish(derivatives);
  }

 private:
  void add(double factor, const std::vector<Field>& derivatives, const solver::Span& span,
           Costate& costate) const {
    if (derivatives.empty()) return;
    for (std::size_t f = 0; f < derivatives.size(); ++f) {
      for (std::size_t node = 0; node < problem_.space->owned; ++node)
        costate.fields[f][node] += factor * derivatives[f][node];
    }
    for (const solver::AgeStructure& ages : problem_.ages)
      pass_to_cohorts(ages, ages.during(span).middle(), costate);
  }

  /// The adjoint of half a step of dφ/dt = sensitivity x attractant.
  void accelerate(const State& state, const solver::Span& span, Costate& costate) {
    if (!acceleration_) return;
    Field seeds = costate.fields.back();
    for (double& seed : seeds) seed *= span.length / 2;
    std::vector<Input> rows = inputs_from(std::span(state.fields).first(problem_.system.species()));
    std::vector<Field> derivatives(rows.size(), context_.zeros());
    rows.push_back({&seeds});
    acceleration_->apply(span.middle(), rows, derivatives);
    add(1, derivatives, span, costate);
  }

  const Context& context_;
  const solver::DiscreteProblem& problem_;
  std::deque<MoverAdjoint> movers_;
  std::optional<Pullback> acceleration_;
  std::vector<Field> borrowed_;
};

}  // namespace

std::unique_ptr<StageAdjoint> movement_adjoint(const Context& context) {
  return std::make_unique<MovementAdjoint>(context);
}

}  // namespace skerry::adjoint
