#include "stochastic/branching/adjoint.h"

#include "solver/impulses.h"
#include "stochastic/arrivals.h"
#include "stochastic/branching/transposed_transport.h"
#include "support/stopping.h"

#include <deque>

namespace skerry::stochastic {
namespace {

void apply_event(const solver::DiscreteProblem& problem, const model::SpeciesList& lineage,
                 const StepRecord& step_record, std::vector<Field>& v) {
  const solver::Impulse impulse = impulse_of(step_record.event.value(), problem).value();
  Field& own = v[std::ranges::find(lineage, impulse.species) - lineage.begin()];
  for (const auto& [node, weight] : impulse.nodes) {
    if (impulse.control) {
      own[node] *= 1 - impulse.fraction * impulse.share_at(node, *problem.space);
    } else {
      own[node] += step_record.weight * weight / problem.space->mass[node];
    }
  }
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
      w[member].assign(step_record->survival_probability[member].begin(),
                       step_record->survival_probability[member].end());
    add_arrivals(span);
    breeding.advance_adjoint(v, w, span.length / 2);
    std::vector<Field> weighted_adjoint = v;
    for (std::size_t member = 0; member < v.size(); ++member) {
      movers[member].move(v[member], span);
      for (std::size_t node = 0; node < mass.size(); ++node)
        weighted_adjoint[member][node] =
            (weighted_adjoint[member][node] + v[member][node]) * mass[node] * span.length / 2;
    }
    visit(span, breeding, w, weighted_adjoint);
    breeding.advance_adjoint(v, w, span.length / 2);
    add_arrivals(span);
  }
}

}  // namespace skerry::stochastic
