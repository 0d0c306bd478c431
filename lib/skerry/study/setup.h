// Wiring a scenario and its zoned into something that can be stepped.
#pragma once

#include <skerry/solver/evolution.h>
#include <skerry/study/zoned_mesh.h>

namespace skerry::study {

/// A scenario that has been checked against its zoned. Nothing about it is parallel yet.
struct Checked {
  /// Throws InputError.
  Checked(scenario::Scenario the_scenario, const ZonedMesh& zoned, const Notify& notify);

  /// Costs more than the other checks, and is not repeated for each run of a study.
  void warn_of_patches(const ZonedMesh& zoned, const Notify& notify) const;

  scenario::Scenario scenario;
  solver::System system;
  std::vector<mesh::NodeWeights> releases;
  std::vector<mesh::NodeWeights> probes;
};

/// Collective.
solver::Evolution evolution_of(Checked checked, const ZonedMesh& zoned,
                               std::shared_ptr<const fem::Discretisation> space);

std::shared_ptr<const fem::Discretisation> space_of(const ZonedMesh& zoned,
                                                    const fem::Communicator& communicator = {});

/// `notify`, or a listener that ignores everything if that is empty or this is not the first rank.
Notify listener(const Notify& notify, const fem::Communicator& communicator = {});

/// Passes notes on, and keeps those that are warnings, for a command's JSON.
class Warnings {
 public:
  explicit Warnings(Notify notify) : notify_(std::move(notify)) {}
  /// It is valid while this object lives.
  [[nodiscard]] Notify listener();
  [[nodiscard]] const std::vector<std::string>& heard() const { return heard_; }

 private:
  Notify notify_;
  std::vector<std::string> heard_;
};

}  // namespace skerry::study
