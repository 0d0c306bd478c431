#include "stochastic/branching/adjoint.h"

#include "stochastic/arrivals.h"
#include "stochastic/branching/transposed_transport.h"
#include "stochastic/events.h"
#include "support/stopping.h"

#include <deque>

namespace skerry::stochastic {
namespace {

void apply_event(const solver::DiscreteProblem& problem, const model::SpeciesList& lineage,
                 const StepRecord& step_record, std::vector<Field>& v) {
  const std::size_t index = step_record.event->index;
  const auto member_of = [&](std::size_t s) -> Field& {
    return v[std::ranges::find(lineage, s) - lineage.begin()];
  };
  if (step_record.event->kind == solver::Event::Kind::release) {
    Field& own = member_of(problem.config.releases[index].species);
    for (const auto& [node, share] : problem.supports.releases[index])
      own[node] += step_record.weight * share / problem.space->mass[node];
    return;
  }
  const scenario::Control& control = problem.config.controls[index];
  Field& own = member_of(control.species);
  for (int node = 0; problem.space->owns(node); ++node)
    own[node] *= 1 - control.amount * share_under(problem, index, node);
}

}  // namespace

void follow_adjoint(Environment& environment, const model::SpeciesList& lineage,
                    const Trajectory& trajectory, const BranchingSolution& lines,
                    const std::vector<Field>& start, const solver::MapVariables& map_variables,
                    const AdjointStep& visit) {
  const std::vector<double>& mass = environment.problem.space->mass;
  BackwardReaction breeding(environment, lineage, DensityClosure::regulating, {}, map_variables);
  std::deque<TransposedTransport> movers;
  std::vector<Arrivals> arrivals;
  std::vector<Field> v;
  for (const std::size_t s : lineage) {
    movers.emplace_back(environment, s);
    arrivals.emplace_back(environment, s, map_variables);
    const double weight = lines.weights[v.size()];
    for (double& density : v.emplace_back(start[s])) density *= weight;
  }
  const auto add_arrivals = [&](const Span& span) {
    for (std::size_t member = 0; member < v.size(); ++member) {
      if (!arrivals[member].are_possible()) continue;
      const Field& rates = arrivals[member].rates(span);
      for (std::size_t node = 0; node < mass.size(); ++node)
        v[member][node] += span.length / 2 * rates[node] / mass[node];
    }
  };
  std::vector<Field> fields;
  std::vector<Field> w(v.size());
  for (auto step_record = lines.step_records.rbegin(); step_record != lines.step_records.rend();
       ++step_record) {
    stop_if_asked();
    if (step_record->event) {
      apply_event(environment.problem, lineage, *step_record, v);
      continue;
    }
    const Span& span = step_record->span;
    enter_span(environment, lineage, trajectory, span, fields);
    breeding.set_rates(span, step_record->trend);
    for (std::size_t member = 0; member < v.size(); ++member)
      w[member].assign(step_record->lasting[member].begin(), step_record->lasting[member].end());
    add_arrivals(span);
    breeding.advance_adjoint(v, w, span.length / 2);
    std::vector<Field> worth = v;
    for (std::size_t member = 0; member < v.size(); ++member) {
      movers[member].move(v[member], span);
      for (std::size_t node = 0; node < mass.size(); ++node)
        worth[member][node] =
            (worth[member][node] + v[member][node]) * mass[node] * span.length / 2;
    }
    visit(span, breeding, w, worth);
    breeding.advance_adjoint(v, w, span.length / 2);
    add_arrivals(span);
  }
}

}  // namespace skerry::stochastic
