#include "stochastic/branching/backward.h"

#include "solver/impulses.h"
#include "stochastic/arrivals.h"
#include "stochastic/branching/transposed_transport.h"
#include "support/stopping.h"
#include "support/threads.h"

#include <deque>
#include <numeric>

namespace skerry::stochastic {
namespace {

/// For automatic steps: the largest rate x step on a mesh and on a point, and limits on the count.
constexpr double most_events_in_a_step = 0.1;
constexpr double most_events_on_point = 0.01;
constexpr double fewest_backward_steps = 100;
constexpr double most_steps = 5000;

/// Returns the log probability that none of `animals` has descendants at the End, if each has with
/// probability `survival_probability`. A fractional part is the probability of one more animal.
double none_of(double animals, double survival_probability) {
  const double whole = std::floor(animals * (1 + 1e-9));
  const double w = std::min(survival_probability, 1.0);
  return (whole > 0 ? whole * std::log1p(-w) : 0) + std::log1p(-std::max(animals - whole, 0.0) * w);
}

/// Returns the derivative of -none_of() with respect to `survival_probability`.
double derivative_of_risk(double animals, double survival_probability) {
  const double whole = std::floor(animals * (1 + 1e-9));
  const double part = std::max(animals - whole, 0.0);
  const double w = std::min(survival_probability, 1 - 1e-12);
  return whole / (1 - w) + part / (1 - part * w);
}

class Backward {
 public:
  Backward(Environment& environment, const model::SpeciesList& lineage,
           const Trajectory& trajectory, const BranchingRequest& request,
           const solver::Forcing& forcing, const solver::MapVariables& map_variables)
      : w(lineage.size(), Field(solver::field_size(*environment.problem.space))),
        environment_(environment),
        problem_(environment.problem),
        lineage_(lineage),
        trajectory_(trajectory),
        forcing_(forcing),
        breeding_(environment, lineage, request.closure, request.extra_competitors, map_variables) {
    for (std::size_t member = 0; member < lineage.size(); ++member) {
      std::fill_n(w[member].begin(), problem_.space->owned, 1);
      if (!request.at_the_end.empty()) w[member] = request.at_the_end;
      transposed_transports_.emplace_back(environment, lineage[member]);
      arrivals_.emplace_back(environment, lineage[member], map_variables);
    }
  }

  void cross(double from, double to) {
    const scenario::Time& time = problem_.config.time;
    const bool on_point = problem_.space->part.dimension == 0;
    double longest = time.step.value_or(0);
    if (!time.step || on_point) {
      prepare({from, to - from});
      const double wanted =
          (on_point ? most_events_on_point : most_events_in_a_step) / breeding_.fastest_rate();
      longest = std::clamp(wanted, time.end / most_steps / (on_point ? 100 : 1),
                           time.end / fewest_backward_steps);
    }
    const double steps = std::max(1.0, std::ceil((to - from) / longest - 1e-7));
    const double length = (to - from) / steps;
    for (auto k = static_cast<std::int64_t>(steps); k-- > 0;)
      step({from + static_cast<double>(k) * length, length});
  }

  void undo(const solver::Event& event) {
    const std::optional<solver::Impulse> impulse = impulse_of(event, problem_);
    // Known catches are skipped: they precede the time at which the equation starts.
    if (!impulse || impulse->most < HUGE_VAL) return;
    const auto member = std::ranges::find(lineage_, impulse->species);
    if (member == lineage_.end()) return;
    Field& own = w[member - lineage_.begin()];
    double weight = 0;
    if (impulse->control) {
      for (const auto& entry : impulse->nodes)
        own[entry.first] *= 1 - impulse->fraction * impulse->share_at(entry.first, *problem_.space);
    } else {
      double survival_probability = 0;
      for (const auto& [node, share] : impulse->nodes) survival_probability += share * own[node];
      log_ended += none_of(impulse->added, survival_probability);
      weight = derivative_of_risk(impulse->added, survival_probability);
    }
    if (wants_step_records) step_records.push_back({{event.time, 0}, 0, {}, event, weight});
  }

  void add_start(const std::vector<Field>& start) {
    const std::vector<double>& mass = problem_.space->mass;
    weights.resize(w.size());
    for (const model::SpeciesList& together : counted_together(problem_.config)) {
      double animals = 0;
      double lines = 0;
      std::vector<std::size_t> members;
      for (std::size_t member = 0; member < w.size(); ++member) {
        if (std::ranges::count(together, lineage_[member]) == 0) continue;
        members.push_back(member);
        for (std::size_t node = 0; node < mass.size(); ++node) {
          animals += mass[node] * start[lineage_[member]][node];
          lines += mass[node] * start[lineage_[member]][node] * w[member][node];
        }
      }
      const bool is_poisson = problem_.config.chance.has_poisson_start || animals == 0;
      log_ended += is_poisson ? -lines : none_of(animals, lines / animals);
      for (const std::size_t member : members)
        weights[member] = is_poisson ? 1 : derivative_of_risk(animals, lines / animals) / animals;
    }
  }

  std::vector<Field> w;
  double log_ended = 0;
  bool wants_step_records = false;
  std::vector<StepRecord> step_records;
  std::vector<double> weights;

 private:
  void prepare(const Span& span) {
    enter_span(environment_, lineage_, trajectory_, span, fields_);
    double total = 1e-30;
    for (const std::size_t s : lineage_) {
      total += std::transform_reduce(problem_.space->mass.begin(), problem_.space->mass.end(),
                                     fields_[s].begin(), 0.0);
    }
    if (later_time_ > span.middle())
      trend_ = std::log(later_total_ / total) / (later_time_ - span.middle());
    later_time_ = span.middle();
    later_total_ = total;
    breeding_.set_rates(span, trend_);
  }

  /// By the trapezium rule, half of a span's arrivals come at each end.
  void add_arrivals(const Span& span) {
    for (std::size_t member = 0; member < w.size(); ++member) {
      if (!arrivals_[member].are_possible()) continue;
      const Field& rates = arrivals_[member].rates(span);
      log_ended -= span.length / 2 *
                   std::transform_reduce(rates.begin(), rates.end(), w[member].begin(), 0.0);
    }
  }

  void step(const Span& span) {
    stop_if_asked();
    if (!forcing_.resolved_by(span.start, span.start + span.length)) {
      step({span.middle(), span.length / 2});
      return step({span.start, span.length / 2});
    }
    prepare(span);
    const std::vector<Field> later = wants_step_records ? w : std::vector<Field>();
    add_arrivals(span);
    breeding_.advance(w, span.length / 2);
    for (std::size_t member = 0; member < w.size(); ++member)
      transposed_transports_[member].advance(w[member], span);
    breeding_.advance(w, span.length / 2);
    add_arrivals(span);
    if (wants_step_records) step_records.push_back({span, trend_});
    for (std::size_t member = 0; member < later.size(); ++member)
      std::ranges::transform(
          later[member], w[member],
          std::back_inserter(step_records.back().survival_probability.emplace_back()),
          [](double a, double b) { return static_cast<float>(std::sqrt(a * b)); });
  }

  Environment& environment_;
  const solver::DiscreteProblem& problem_;
  const model::SpeciesList& lineage_;
  const Trajectory& trajectory_;
  const solver::Forcing& forcing_;
  BackwardReaction breeding_;
  std::deque<TransposedTransport> transposed_transports_;
  std::vector<Arrivals> arrivals_;
  std::vector<Field> fields_;
  double later_time_ = 0;
  double later_total_ = 0;
  double trend_ = 0;
};

}  // namespace

void enter_span(Environment& environment, const model::SpeciesList& lineage,
                const Trajectory& trajectory, const Span& span, std::vector<Field>& fields) {
  trajectory.at(span.middle(), fields);
  environment.set_densities(fields, span.middle());
  for (const std::size_t s : lineage) {
    Habitat& habitat = *environment.habitats[s];
    habitat.habitat_operator.set_land(span.middle());
    habitat.habitat_operator.set_movement(span, environment.seen);
    habitat.hazards.set_time(span);
  }
}

BranchingSolution solve_backward(Environment& environment, const model::SpeciesList& lineage,
                                 const Trajectory& trajectory, const BranchingRequest& request,
                                 std::span<const solver::Event> events,
                                 const solver::Forcing& forcing, const std::vector<Field>& start,
                                 const solver::MapVariables& map_variables) {
  Backward backward(environment, lineage, trajectory, request, forcing, map_variables);
  backward.wants_step_records = request.wants_step_records;
  BranchingSolution lines;
  without_subnormals([&] {
    for (auto event = events.rbegin(); event != events.rend(); ++event) {
      if (event != events.rbegin() && event->time < event[-1].time)
        backward.cross(event->time, event[-1].time);
      if (request.from > 0 && event->time <= request.from * (1 + 1e-11)) break;
      backward.undo(*event);
      // A founder arrives with the releases, and so is exposed to a cull at the same time.
      if (event->time >= request.landing * (1 - 1e-11)) lines.survival_probability = backward.w;
    }
  });
  backward.add_start(start);
  lines.risk = -backward.log_ended;
  lines.step_records = std::move(backward.step_records);
  lines.weights = backward.weights;
  lines.extinction_probability = std::exp(backward.log_ended);
  if (std::isnan(lines.extinction_probability))
    checked_rate(NAN, environment.problem.config, lineage.front());
  return lines;
}

}  // namespace skerry::stochastic
