#include "stochastic/hazards.h"

#include "solver/traps/sessions.h"
#include "support/sorted.h"

#include <numbers>

namespace skerry::stochastic {

double checked_rate(double rate, const scenario::RunConfig& config, std::size_t species) {
  if (std::isnan(rate))
    throw std::runtime_error("a rate of one animal of " + config.model().species[species].name +
                             " is not a number. Look for a root or logarithm of a negative number "
                             "in its rate or its Deaths.");
  return std::min(rate, instant_rate);
}

Hazards::Hazards(const solver::DiscreteProblem& problem, const Channels& channels,
                 std::size_t species, const solver::MapVariables& map_variables)
    : problem_(problem), species_(species), channels_(channels.of[species]) {
  std::vector<std::vector<Expression>> outputs(problem.system.zones.size());
  std::vector<Expression> all;
  for (const Channel& channel : channels_) {
    for (std::size_t z = 0; z < outputs.size(); ++z) {
      const Expression rate = channel.rates[z];
      all.push_back(rate.depends(formula::on_state) ? rate.constant(0) : rate);
      outputs[z].push_back(all.back());
    }
  }
  if (!all.empty())
    program_.emplace(outputs, std::span<const Expression>(), *problem.space, problem.groups,
                     map_variables);
  const std::vector<Expression> clocks = formula::largest_parts(all, formula::on_time);
  clocks_ = clocks.size();
  if (clocks_ > 0) clock_program_ = formula::Program(clocks, {});
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (control.species == species && problem.config.is_plain(control)) trap_controls_.push_back(c);
  }
  channels_.push_back({true, {}});
  rates.assign(channels_.size(), solver::Field(problem.space->owned));
}

bool Hazards::set_channels(const solver::Span& span) {
  if (!program_ || (clocks_ == 0 && revision > 0)) return false;
  std::vector<double> readings;
  std::vector<double> scratch;
  // Sample at the midpoint and the two Gauss points, which are all that Program::set_time uses.
  for (int side = -1; side <= 1 && clocks_ > 0; ++side) {
    clock_program_.set_time(span.middle() + side * span.length * std::numbers::inv_sqrt3 / 2);
    clock_program_.run_point<double>({}, {}, scratch);
    std::copy_n(scratch.begin(), clocks_, std::back_inserter(readings));
  }
  if (revision > 0 && readings == readings_) return false;
  readings_ = std::move(readings);
  const auto store = [&](const solver::NodalProgram::Block& block) {
    block.evaluate(block.densities);
    for (std::size_t k = 0; k + 1 < rates.size(); ++k)
      block.scatter(block.outputs + k * formula::block_size, rates[k]);
  };
  program_->for_blocks({}, span.middle(), store, span.length);
  return true;
}

bool Hazards::set_traps(double time) {
  const std::vector<scenario::Control>& controls = problem_.config.controls;
  std::vector<double> efforts;
  for (const std::size_t c : trap_controls_) {
    for (const scenario::Trap& trap : controls[c].traps)
      efforts.push_back(solver::Sessions(controls[c], trap).effort_at(time));
  }
  if (efforts == efforts_) return false;
  efforts_ = std::move(efforts);
  trap_hazards_.clear();
  auto effort = efforts_.begin();
  for (const std::size_t c : trap_controls_) {
    for (std::size_t k = 0; k < controls[c].traps.size(); ++k, ++effort) {
      if (*effort == 0) continue;
      for (const auto& [node, area] : problem_.supports.traps[c][k])
        trap_hazards_.push_back({node, c, k, *effort * area / problem_.space->mass[node]});
    }
  }
  std::ranges::stable_sort(trap_hazards_, {}, &TrapHazard::node);
  std::ranges::fill(rates.back(), 0);
  for (const TrapHazard& reach : trap_hazards_) rates.back()[reach.node] += reach.rate;
  return true;
}

void Hazards::set_time(const solver::Span& span) {
  const bool has_new_channels = set_channels(span);
  if (!set_traps(span.middle()) && !has_new_channels && revision > 0) return;
  ++revision;
  total.assign(problem_.space->owned, 0);
  for (solver::Field& field : rates) {
    for (std::size_t node = 0; node < total.size(); ++node)
      total[node] += field[node] = checked_rate(field[node], problem_.config, species_);
  }
}

void Hazards::book(std::size_t k, int node, double events, double time, Population& population,
                   RandomStream& stream) const {
  const Channel& channel = channels_[k];
  if (channel.ends) population.note_loss(species_, time, node);
  if (channel.control) population.removed[*channel.control] += events;
  if (k + 1 < channels_.size()) return;
  const auto near = items_with(trap_hazards_, &TrapHazard::node, node);
  share_out(
      events, near.size(), [&](std::size_t i) { return near[i].rate; }, Spread::independent, stream,
      [&](std::size_t i, double caught) {
        population.caught[near[i].control][near[i].trap] += caught;
        population.removed[near[i].control] += caught;
      });
}

}  // namespace skerry::stochastic
