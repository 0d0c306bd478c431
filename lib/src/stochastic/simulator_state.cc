#include "stochastic/simulator_state.h"

#include "support/encoding.h"
#include "support/packing.h"

namespace skerry::stochastic {
namespace {

constexpr std::string_view state_header = "SKERRY-SIMULATOR-STATE 2\n";

/// `transfer` is a Packer or an Unpacker.
template <class AnyState, class Transfer>
void transfer_members(AnyState& current, Transfer& transfer) {
  auto& state = current.state;
  bool is_well_mixed = !state.log_densities.empty();
  transfer(is_well_mixed, state.fields, state.cohorts, state.take_offs, state.shares, state.baits);
  solver::for_stored_members(state, is_well_mixed,
                             [&](const char* /*key*/, auto& member) { transfer(member); });
  auto& population = current.population;
  transfer(population.node_counts, population.last_losses, population.removed, population.caught,
           population.quota_lead, population.has_moved_in_bulk, population.found, population.traps,
           population.doses, population.stops, population.left_at_stop, population.used,
           population.booked, population.booked_at);
  for (auto& bottleneck : transfer.sized(population.bottlenecks))
    transfer(bottleneck.count, bottleneck.animals);
  transfer(current.random_key, current.peaks, current.event_rate, current.least_event_rate,
           current.wanted_step, current.is_at_rest);
}

bool fits(const SimulatorState& current, const solver::DiscreteProblem& problem) {
  const auto same_size = [](const auto& a, const auto& b) { return a.size() == b.size(); };
  const auto fits_mesh = [&](const solver::Field& field) {
    return field.size() == solver::field_size(*problem.space);
  };
  const Population empty(problem.config);
  return same_size(current.population.node_counts, empty.node_counts) &&
         std::ranges::equal(current.population.caught, empty.caught, same_size) &&
         std::ranges::all_of(current.state.fields, fits_mesh);
}

}  // namespace

std::string store(const SimulatorState& current) {
  Packer packer;
  transfer_members(current, packer);
  return std::string(state_header) + sealed(packer.bytes);
}

SimulatorState restore(std::string_view bytes, const solver::DiscreteProblem& problem) {
  const scenario::RunConfig& config = problem.config;
  const auto body =
      bytes.starts_with(state_header) ? unsealed(bytes.substr(state_header.size())) : std::nullopt;
  if (!body) throw InputError("this is no stored state of a simulation, or it is damaged.");
  SimulatorState current{{}, {}, Population(config)};
  Unpacker unpacker(*body);
  transfer_members(current, unpacker);
  if (!fits(current, problem))
    throw InputError("this state is of a scenario with another mesh, species, controls or traps.");
  return current;
}

}  // namespace skerry::stochastic
