#include <skerry/chance/lines/decisive.h>

#include <skerry/chance/arrivals.h>
#include <skerry/chance/events.h>
#include <skerry/chance/lines/retracing.h>
#include <skerry/support/stopping.h>

#include <deque>

namespace skerry::chance {
namespace {

void apply_event(const solver::Problem& problem, const model::SpeciesList& lineage, const Leg& leg,
                 std::vector<Field>& v) {
  const std::size_t index = leg.event->index;
  const auto member_of = [&](std::size_t s) -> Field& {
    return v[std::ranges::find(lineage, s) - lineage.begin()];
  };
  if (leg.event->kind == solver::Event::Kind::release) {
    Field& own = member_of(problem.protocol.releases[index].species);
    for (const auto& [node, share] : problem.footprints.releases[index])
      own[node] += leg.weight * share / problem.space->mass[node];
    return;
  }
  const scenario::Control& control = problem.protocol.controls[index];
  Field& own = member_of(control.species);
  for (int node = 0; problem.space->owns(node); ++node)
    own[node] *= 1 - control.amount * share_under(problem, index, node);
}

}  // namespace

void follow_decisive(World& world, const model::SpeciesList& lineage, const Trajectory& trajectory,
                     const Lines& lines, const std::vector<Field>& start,
                     const solver::MapVariables& map_variables, const DecisiveStep& visit) {
  const std::vector<double>& mass = world.problem.space->mass;
  Breeding breeding(world, lineage, Company::regulating, {}, map_variables);
  std::deque<Retracing> movers;
  std::vector<Arrivals> arrivals;
  std::vector<Field> v;
  for (const std::size_t s : lineage) {
    movers.emplace_back(world, s);
    arrivals.emplace_back(world, s, map_variables);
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
  for (auto leg = lines.legs.rbegin(); leg != lines.legs.rend(); ++leg) {
    stop_if_asked();
    if (leg->event) {
      apply_event(world.problem, lineage, *leg, v);
      continue;
    }
    const Span& span = leg->span;
    enter_span(world, lineage, trajectory, span, fields);
    breeding.set_rates(span, leg->trend);
    for (std::size_t member = 0; member < v.size(); ++member)
      w[member].assign(leg->lasting[member].begin(), leg->lasting[member].end());
    add_arrivals(span);
    breeding.advance_decisive(v, w, span.length / 2);
    std::vector<Field> worth = v;
    for (std::size_t member = 0; member < v.size(); ++member) {
      movers[member].move(v[member], span);
      for (std::size_t node = 0; node < mass.size(); ++node)
        worth[member][node] =
            (worth[member][node] + v[member][node]) * mass[node] * span.length / 2;
    }
    visit(span, breeding, w, worth);
    breeding.advance_decisive(v, w, span.length / 2);
    add_arrivals(span);
  }
}

}  // namespace skerry::chance
