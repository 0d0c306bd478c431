#include "adjoint/reverse_pass.h"

#include "support/stopping.h"
#include "support/threads.h"

#include <numeric>

namespace skerry::adjoint {
namespace {

using solver::Event;
using solver::StageKind;

double dot(const Field& a, const Field& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double dot(const Costate& costate, const State& state) {
  double sum = 0;
  for (std::size_t f = 0; f < state.fields.size(); ++f)
    sum += dot(costate.fields[f], state.fields[f]);
  for (std::size_t a = 0; a < state.cohorts.size(); ++a) {
    for (std::size_t k = 0; k < state.cohorts[a].size(); ++k)
      sum += dot(costate.cohorts[a][k], state.cohorts[a][k]);
  }
  return sum;
}

}  // namespace

ReversePass::ReversePass(const Context& context, Seed seed, bool has_prices, bool keeps_arrivals)
    : context_(context),
      problem_(context.problem),
      seed_(std::move(seed)),
      keeps_arrivals_(keeps_arrivals),

      by_count_(problem_.config.releases.size()) {
  costate_.fields.assign(problem_.system.fields(), context.zeros());
  for (const solver::AgeStructure& ages : problem_.ages)
    costate_.cohorts.emplace_back(ages.cohorts(), context.zeros());
  costate_.prices = costate_.amounts = std::vector<double>(problem_.config.controls.size());
  for (const scenario::Control& control : problem_.config.controls)
    costate_.trap_prices.emplace_back(control.traps.size());
  for (const StageKind removal : {StageKind::event, StageKind::quotas, StageKind::trapping})
    stages_[removal] = removal_adjoint(context);
  stages_[StageKind::reaction] = reaction_adjoint(context, has_prices);
  stages_[StageKind::movement] = movement_adjoint(context);
  stages_[StageKind::jumping] = jumping_adjoint(context);
  if (!problem_.ages.empty()) stages_[StageKind::ageing] = ageing_adjoint(context);
}

void ReversePass::rewind(Tape& tape, std::span<ReversePass* const> sweeps) {
  without_subnormals([&] {
    tape.rewind([&](const State& before, const RecordedStage& recorded_stage) {
      stop_if_asked();
      for (ReversePass* const sweep : sweeps) sweep->apply_adjoint(before, recorded_stage);
    });
  });
  for (ReversePass* const sweep : sweeps) {
    for (const auto& stage : sweep->stages_) stage.second->finish(sweep->by_rates);
    sweep->apply_adjoint_of_start();
  }
}

void ReversePass::apply_adjoint(const State& before, const RecordedStage& recorded_stage) {
  if (recorded_stage.span.start > last_time * (1 + 1e-11)) return;
  if (recorded_stage.kind != StageKind::event) {
    stages_.at(recorded_stage.kind)->apply_adjoint(before, recorded_stage, costate_);
  } else if (recorded_stage.event.kind == Event::Kind::observation) {
    seed_(recorded_stage.event.index, before, costate_);
    for (const solver::AgeStructure& ages : problem_.ages)
      pass_to_cohorts(ages, ages.at(recorded_stage.span.start), costate_);
  } else {
    adjoint_of_event(before, recorded_stage);
  }
}

void ReversePass::adjoint_of_event(const State& before, const RecordedStage& recorded_stage) {
  const Event& event = recorded_stage.event;
  if (event.kind == Event::Kind::new_cohort) {
    std::vector<Field>& derivatives = costate_.cohorts[event.index];
    std::rotate(derivatives.begin(), derivatives.begin() + 1, derivatives.end() - 1);
    derivatives[derivatives.size() - 2] = derivatives.back();
  } else if (event.kind == Event::Kind::release) {
    const scenario::Release& release = problem_.config.releases[event.index];
    if (keeps_arrivals_) {
      at_releases_.try_emplace(event.time, costate_);
      released_at_[event.index] = event.time;
    }
    // This is 0 for a species with ages; only arrivals_in() accounts for the cohorts released.
    for (const auto& [node, weight] : problem_.supports.releases[event.index])
      by_count_[event.index] +=
          costate_.fields[release.species][node] * weight / problem_.space->mass[node];
  } else {
    stages_.at(StageKind::event)->apply_adjoint(before, recorded_stage, costate_);
  }
}

void ReversePass::apply_adjoint_of_start() {
  Pullback start(context_.at_nodes([](const solver::ZoneSystem& zone) { return zone.initial; }), {},
                 0, context_.map_variables);
  if (!start.has_unknowns()) return;
  std::vector<Field> seeds = costate_.fields;
  for (const solver::AgeStructure& ages : problem_.ages) {
    const auto usual = ages.default_age_shares(ages.at(0));
    for (const solver::NodeGroup& group : problem_.groups) {
      for (std::size_t k = 0; k < ages.cohorts(); ++k) {
        for (const int node : group.nodes)
          seeds[ages.rule.species][node] +=
              usual[group.zones.front()][k] * costate_.cohorts[ages.index][k][node];
      }
    }
  }
  start.apply(0, inputs_from(seeds), {});
  start.finish(by_start);
}

double ReversePass::removals_in(const scenario::RunConfig& config) const {
  double sum = 0;
  for (std::size_t c = 0; c < config.controls.size(); ++c)
    sum += costate_.amounts[c] * config.controls[c].amount;
  return sum;
}

double ReversePass::counts_in(const scenario::RunConfig& config) const {
  double sum = 0;
  for (std::size_t r = 0; r < by_count_.size(); ++r) sum += by_count_[r] * config.releases[r].count;
  return sum;
}

double ReversePass::arrivals_in(const solver::Evolution& evolution) const {
  State state = evolution.before_events();
  double sum = dot(costate_, state);
  for (const auto& [release, time] : released_at_) {
    for (Field* const field : nodal_fields(state)) std::ranges::fill(*field, 0);
    state.time = time;
    evolution.apply({time, Event::Kind::release, release}, state);
    sum += dot(at_releases_.at(time), state);
  }
  return sum;
}

}  // namespace skerry::adjoint
