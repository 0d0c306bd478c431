#include "stochastic/simulator_state.h"

#include "support/encoding.h"
#include "support/packing.h"

namespace skerry::stochastic {
namespace {

constexpr std::string_view state_header = "SKERRY-SIMULATOR-STATE 1\n";

/// `transfer` is a Packer or an Unpacker.
template <class AnyState, class Transfer>
void transfer_members(AnyState& current, Transfer& transfer) {
  auto& state = current.state;
  bool is_well_mixed = !state.log_densities.empty();
  transfer(is_well_mixed, state.fields, state.cohorts, state.take_offs);
  solver::for_stored_members(state, is_well_mixed,
                             [&](const char* /*key*/, auto& member) { transfer(member); });
  auto& population = current.population;
  transfer(population.node_counts, population.last_losses, population.removed, population.caught,
           population.quota_lead, population.has_moved_in_bulk);
  transfer(current.random_key, current.peaks, current.pace, current.least_pace, current.wanted_step,
           current.is_at_rest);
}

}  // namespace

std::string store(const SimulatorState& current) {
  Packer packer;
  transfer_members(current, packer);
  return std::string(state_header) + sealed(packer.bytes);
}

SimulatorState restore(std::string_view bytes, const scenario::RunConfig& config) {
  const auto body =
      bytes.starts_with(state_header) ? unsealed(bytes.substr(state_header.size())) : std::nullopt;
  if (!body) throw InputError("this is no stored state of a simulation, or it is damaged.");
  SimulatorState current{{}, {}, Population(config)};
  Unpacker unpacker(*body);
  transfer_members(current, unpacker);
  if (current.population.node_counts.size() != config.species() ||
      current.population.removed.size() != config.controls.size())
    throw InputError("this state is of a scenario with other species or controls.");
  return current;
}

}  // namespace skerry::stochastic
