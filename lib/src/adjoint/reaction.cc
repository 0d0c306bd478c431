// The adjoint of the reaction. A midpoint step of the kinetics is written as one formula, which is
// differentiated. The step is subdivided until it reproduces the result of the forward run.
#include "adjoint/costate.h"

#include "solver/point/point_equations.h"

namespace skerry::adjoint {
namespace {

using formula::Op;

/// The largest difference from the forward run's result, relative to the change over the step.
constexpr double allowed_miss = 3e-3;
constexpr double allowed_miss_on_point = 3e-5;
constexpr std::size_t most_parts = 256;

/// The limit on rate x substep in a well-mixed domain. At an equilibrium, long steps reproduce the
/// densities but not their derivatives.
constexpr double most_pace_on_point = 0.03;

/// The Riccati equation X' = s + a X - b X² has the solution (X (w + A) + s h) / (w - A + b h X),
/// with A = a h / 2, w = r coth r and r² = A² + b s h². A rational function, smooth at 0 and with
/// the right limits, approximates w² = r² + (r / sinh r)². The `rough` w² = r² + 1 is a predictor.
Expression flow(Expression x, const model::Kinetics& kinetics, Expression h, bool rough) {
  const auto number = [&](double value) { return x.constant(value); };
  // Lethal land has infinite coefficients.
  const Expression a = make(Op::max, kinetics.growth, number(-1e100));
  if (kinetics.source.is(0) && kinetics.crowding.is(0)) return x * make(Op::exp, a * h);
  const Expression bh = make(Op::min, kinetics.crowding, number(1e100)) * h;
  const Expression sh = kinetics.source * h;
  const Expression half = a * (number(0.5) * h);
  const Expression z = half * half + bh * sh;
  const Expression w =
      make(Op::sqrt,
           z + (rough ? number(1)
                      : number(1) / (number(1) + z * (number(1.0 / 3) + number(2.0 / 45) * z))));
  return (x * (w + half) + sh) / (w - half + bh * x);
}

class ReactionAdjoint : public StageAdjoint {
 public:
  ReactionAdjoint(const Context& context, bool has_prices)
      : context_(context),
        problem_(context.problem),
        species_(context.symbolic.species()),
        has_prices_(has_prices),
        inputs_(inputs()),
        forward_(patches(false), inputs_, context.map_variables),
        backward_(patches(has_prices), inputs_, species_, context.map_variables) {
    if (problem_.config.is_well_mixed()) point_.emplace(problem_, context.map_variables);
  }

  void apply_adjoint(const State& before, const RecordedStage& recorded_stage,
                     Costate& costate) override {
    for_all_ages(problem_, before, recorded_stage, costate, [&] {
      const solver::Span& span = recorded_stage.span;
      const std::vector<Field>& seen =
          problem_.interface_densities.as_seen(before.fields, span.middle(), borrowed_);
      for (const solver::NodeGroup& group : problem_.groups) {
        for (const std::size_t s : group.reconstructed) {
          for (const int node : group.nodes) costate.fields[s][node] = 0;
        }
      }
      const std::size_t parts = divide(seen, recorded_stage, costate);
      const double h = span.length / static_cast<double>(parts);
      for (std::size_t k = parts; k-- > 0;) {
        std::vector<Input> rows = rows_for(k == 0 ? seen : stops_[k - 1], h, costate);
        for (std::size_t s = 0; s < species_; ++s) rows.push_back({&costate.fields[s]});
        if (has_prices_) rows.push_back({&problem_.space->mass});
        backward_.apply(span.start + (static_cast<double>(k) + 0.5) * h, rows,
                        std::span(costate.fields).first(species_));
      }
      problem_.interface_densities.pull_back(costate.fields, span.middle());
    });
    amounts_ = &costate.amounts;
  }

  void finish(Derivatives& derivatives) override {
    backward_.finish(derivatives);
    for (std::size_t c = 0; amounts_ != nullptr && c < amounts_->size(); ++c) {
      if (const auto quota = derivatives.by_number.extract(quota_name(c)))
        (*amounts_)[c] += quota.mapped();
    }
  }

 private:
  static std::string quota_name(std::size_t c) { return "#quota " + std::to_string(c); }

  /// The densities, the step, and each control's price.
  [[nodiscard]] std::vector<Expression> inputs() const {
    std::vector<Expression> list = context_.symbolic.densities;
    formula::Graph& graph = *context_.symbolic.graph;
    list.push_back(graph.variable("#step", formula::on_state, true));
    for (std::size_t c = 0; has_prices_ && c < problem_.config.controls.size(); ++c)
      list.push_back(graph.variable("#price " + std::to_string(c), formula::on_state));
    return list;
  }

  [[nodiscard]] std::vector<Input> rows_for(const std::vector<Field>& fields, double h,
                                            const Costate& costate) const {
    std::vector<Input> rows = inputs_from(std::span(fields).first(species_));
    rows.push_back({nullptr, h});
    for (std::size_t c = 0; has_prices_ && c < costate.prices.size(); ++c)
      rows.push_back({nullptr, costate.prices[c]});
    return rows;
  }

  /// Returns each species' source, growth and crowding, then Σ price x removal rate x density.
  [[nodiscard]] std::vector<Expression> coefficients(const solver::ZoneSystem& zone) const {
    formula::Graph& graph = *context_.symbolic.graph;

    std::vector<model::Kinetics> kinetics = zone.kinetics;
    Expression removal_value = graph.constant(0);
    for (std::size_t c = 0; c < problem_.config.controls.size(); ++c) {
      const scenario::Control& control = problem_.config.controls[c];
      const Expression density = inputs_[control.species];
      Expression rate = zone.control_rates[c];
      if (control.kind == scenario::Control::Kind::quota && problem_.config.is_well_mixed()) {
        rate = context_.symbolic.during(control.period) *
               graph.unknown(quota_name(c), control.amount) / density;
        kinetics[control.species].growth = kinetics[control.species].growth - rate;
      }
      if (has_prices_) removal_value = removal_value + inputs_[species_ + 1 + c] * (rate * density);
    }
    std::vector<Expression> list;
    for (const auto& [source, growth, crowding] : kinetics)
      list.insert(list.end(), {source, growth, crowding});
    list.push_back(removal_value);
    return list;
  }

  /// Returns formulas for the densities after a step and, if `with_removal_value`, for Σ price x
  /// removals.
  [[nodiscard]] std::vector<Patch> patches(bool with_removal_value) const {
    std::vector<Patch> list =
        context_.at_nodes([&](const solver::ZoneSystem& zone) { return coefficients(zone); });
    const Expression h = inputs_[species_];
    for (Patch& patch : list) {
      std::vector<Expression>& c = patch.formulas;
      const auto advanced = [&](std::size_t s, Expression length, bool rough) {
        return std::ranges::count(patch.group.reconstructed, s) > 0
                   ? inputs_[s]
                   : flow(inputs_[s], {c[3 * s], c[3 * s + 1], c[3 * s + 2]}, length, rough);
      };
      std::vector<std::pair<Expression, Expression>> middle;
      for (std::size_t s = 0; s < species_; ++s)
        middle.emplace_back(inputs_[s], advanced(s, h.constant(0.5) * h, true));
      for (Expression& e : c) e = substitute(e, middle);
      std::vector<Expression> results;
      for (std::size_t s = 0; s < species_; ++s) results.push_back(advanced(s, h, false));
      if (with_removal_value) results.push_back(h * c.back());
      c = std::move(results);
    }
    return list;
  }

  [[nodiscard]] std::size_t fewest_parts(const std::vector<Field>& start,
                                         const solver::Span& span) {
    if (!point_) return 1;
    std::vector<double> logarithms(species_ + problem_.config.controls.size());
    for (std::size_t s = 0; s < species_; ++s) {
      point_->alive[s] = start[s][0] > 0;
      logarithms[s] = std::log(start[s][0]);
    }
    point_->window = {span.middle(), span.middle()};
    const auto partials = point_->partials(logarithms, span.middle());
    double squares = 0;
    for (std::size_t i = 0; i < species_; ++i) {
      for (std::size_t j = 0; j < species_; ++j)
        squares += std::abs(partials[i][j] * partials[j][i]);
    }
    return static_cast<std::size_t>(
        std::min<double>(1 + span.length * std::sqrt(squares) / most_pace_on_point, most_parts));
  }

  /// Returns the number of substeps, and leaves the densities after each in stops_. The error at
  /// each node is weighted by |∂J/∂u|.
  std::size_t divide(const std::vector<Field>& start, const RecordedStage& recorded_stage,
                     const Costate& costate) {
    double last_miss = HUGE_VAL;
    for (std::size_t parts = fewest_parts(start, recorded_stage.span);; parts *= 2) {
      const double h = recorded_stage.span.length / static_cast<double>(parts);
      if (stops_.size() < parts) stops_.resize(parts, std::vector(species_, context_.zeros()));
      for (std::size_t k = 0; k < parts; ++k)
        forward_.apply(recorded_stage.span.start + (static_cast<double>(k) + 0.5) * h,
                       rows_for(k == 0 ? start : stops_[k - 1], h, costate), stops_[k]);
      double miss = 0;
      double change = 0;
      for (std::size_t s = 0; s < species_; ++s) {
        const Field& end = recorded_stage.after.fields[s];
        const Field& own = stops_[parts - 1][s];
        for (std::size_t node = 0; node < problem_.space->owned; ++node) {
          const double weight = std::abs(costate.fields[s][node]);
          miss += weight * std::abs(own[node] - end[node]);
          change += weight * (std::abs(end[node] - start[s][node]) + 1e-3 * end[node]);
        }
      }
      // If halving no longer helps, the remaining difference is the forward run's own error.
      const bool is_at_floor = miss > last_miss / 2 && miss < 0.02 * change;
      if (!(miss > (point_ ? allowed_miss_on_point : allowed_miss) * change) || is_at_floor ||
          2 * parts > (point_ ? most_parts : most_parts / 8))
        return parts;
      last_miss = miss;
    }
  }

  const Context& context_;
  const solver::DiscreteProblem& problem_;
  std::size_t species_;
  bool has_prices_;
  std::vector<Expression> inputs_;
  Pointwise forward_;
  Pullback backward_;
  std::optional<solver::PointEquations> point_;
  std::vector<std::vector<Field>> stops_;
  std::vector<Field> borrowed_;
  std::vector<double>* amounts_ = nullptr;  ///< points to Costate::amounts
};

}  // namespace

std::unique_ptr<StageAdjoint> reaction_adjoint(const Context& context, bool has_prices) {
  return std::make_unique<ReactionAdjoint>(context, has_prices);
}

}  // namespace skerry::adjoint
