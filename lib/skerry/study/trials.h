// The single runs of a sweep.
#pragma once

#include <skerry/analysis/design.h>
#include <skerry/study/setup.h>

#include <nlohmann/json_fwd.hpp>

#include <mutex>

namespace skerry::study {

/// Safe to share between threads. Runs that differ in nothing that shapes the mesh share it.
class Trials {
 public:
  Trials(scenario::Section document, const analysis::Design& design, Notify notify)
      : document_(std::move(document)), design_(design), notify_(std::move(notify)) {}

  /// The scenario of one run, checked as far as can be without its mesh.
  [[nodiscard]] scenario::Scenario scenario_of(std::size_t run) const;
  /// Throws what setting the run up would.
  void check(std::size_t run);
  /// The run's record for the journal: its outcome, or its error.
  nlohmann::json perform(std::size_t run);

 private:
  struct Ground {
    ZonedMesh zoned;
    std::shared_ptr<const fem::Discretisation> space;
  };
  std::shared_ptr<const Ground> ground_for(const scenario::Scenario& scenario);

  scenario::Section document_;
  const analysis::Design& design_;
  Notify notify_;
  std::mutex mutex_;
  std::map<std::string, mesh::Mesh> domains_;
  std::map<std::string, std::shared_ptr<const Ground>> grounds_;
};

}  // namespace skerry::study
