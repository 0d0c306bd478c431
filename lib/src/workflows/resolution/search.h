// Chooses the cells and steps of a scenario with automatic cells, by runs on ever finer ones.
//
// Each run shows where the next mesh should be graded, and its errors predict the cell size and the
// step that will meet Accuracy/Error. The run that is expected to meet it is left to the caller,
// who may want its results: it takes most of the time, and so should not be made twice.
#pragma once

#include "workflows/resolution/resolution.h"
#include "workflows/resolution/trial.h"

#include <nlohmann/json_fwd.hpp>

#include <set>

namespace skerry::workflows {

/// A resolution, with the runs that have led to it. A checkpoint stores it.
struct Proposal {
  Resolution resolution;
  double step_scale = 1;  ///< the `step` of its Trial
  std::vector<accuracy::Trial> trials;
  std::set<std::string> chaotic;  ///< the keys of the figures that no resolution can settle
  bool chooses_steps = true;
  double largest_cell = HUGE_VAL;  ///< that the scenario's own lengths allow in a final mesh
  bool is_irregular = false;       ///< see accuracy::Trial
  bool may_be_refined = true;
  /// A coarser resolution whose errors are within the replicates' sampling error, if there is one.
  std::optional<Resolution> for_replicates;

  [[nodiscard]] accuracy::Errors errors_of(const Measurement& measurement,
                                           const scenario::RunConfig& config) const;
  /// The largest relative error that a finer resolution would reduce.
  [[nodiscard]] double curable_error(
      const accuracy::Errors& errors,
      double accuracy::FigureError::*part = &accuracy::FigureError::error) const;
  /// Whether the run at this resolution is accurate enough, or is as fine as the work limit allows.
  [[nodiscard]] bool is_final(const Measurement& measurement,
                              const scenario::RunConfig& config) const;
  /// Adds trials on the proposed mesh with other steps, unless it has some.
  void try_other_steps(const setup::CompiledScenario& compiled);
};

nlohmann::json stored_proposal(const Proposal& proposal);
Proposal restored_proposal(const nlohmann::json& stored);

/// It does not communicate, and gives the same result on every MPI rank.
class ResolutionSearch {
 public:
  /// Finds the first, coarse mesh. Throws InputError if the scenario is invalid. `meshes` must
  /// outlive this object.
  ResolutionSearch(scenario::Scenario scenario, setup::MeshCache& meshes);

  [[nodiscard]] const Proposal& proposal() const { return proposal_; }

  /// Makes trial runs until the proposal is expected to be final. If it has been run already,
  /// returns its measurement. Otherwise the caller must run it, and call accepts().
  std::optional<Measurement> propose();
  /// If the proposal is not final, returns false and prepares for another propose().
  bool accepts(const Measurement& measurement);

  /// Does both until the end.
  Measurement complete();
  /// Makes only the trial runs up to the coarsest mesh that may be final, and returns that mesh's
  /// resolution with the scenario's own steps. It is for searches with figures of their own.
  Resolution graded_start();

 private:
  /// The factors by which the cell size and the step are divided.
  struct Refinement {
    double cells = 1;
    double steps = 1;
    bool is_promising = false;  ///< whether that is expected to meet Accuracy/Error
  };

  [[nodiscard]] SharedScenario compiled_at(const Resolution& resolution) const;
  [[nodiscard]] SharedScenario compiled() const { return compiled_at(proposal_.resolution); }
  [[nodiscard]] Refinement next_refinement(const Measurement& measurement) const;
  [[nodiscard]] bool are_adaptive_steps_cheaper(const setup::CompiledScenario& compiled,
                                                double fixed_steps) const;
  void change_to_adaptive_steps();
  void refine_cells(double ratio, const accuracy::ErrorIndicator* indicator,
                    const setup::CompiledScenario* compiled);
  void choose_first_cells();
  void choose_first_steps(const setup::CompiledScenario& compiled);
  void set_steps(double scale);
  std::optional<Measurement> try_proposal();

  void test_for_chaos(const setup::CompiledScenario& compiled, const Measurement& measurement);
  void refine(const Measurement& measurement, const accuracy::ErrorIndicator* indicator,
              const setup::CompiledScenario* compiled);
  [[nodiscard]] double in_standard_errors(std::span<const accuracy::Trial> trials,
                                          std::size_t own) const;
  void choose_for_replicates();
  void try_coarser_for_replicates(double step_scale, double error);

  scenario::Scenario scenario_;
  setup::MeshCache& meshes_;
  int dimension_;
  double land_;
  scenario::RunConfig base_;  ///< with the steps of the scale 1
  Proposal proposal_;
  std::vector<mesh::SizeLimit> features_;  ///< at the proposal's cell size
  std::vector<std::pair<Resolution, std::size_t>>
      levels_;  ///< those that were run, with their trials
  double last_error_ = HUGE_VAL;
  double expected_work_ = 0;
  bool is_promising_ = false;
};

}  // namespace skerry::workflows
