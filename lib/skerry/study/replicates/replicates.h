#pragma once

#include <skerry/chance/replicate.h>
#include <skerry/output/folder.h>
#include <skerry/study/replicates/record.h>
#include <skerry/study/simulation.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

/// How some replicates differ from those of the scenario.
struct Variation {
  formula::Values values = {};
  formula::Courses courses = {};
  std::function<void(solver::Specification&)> edit = {};  ///< is applied last
};

/// One thread's means of running replicates.
class Replicates {
 public:
  /// `setup`, which one rank holds whole, must outlive this object. `run` is its own with the
  /// variation's values.
  Replicates(const Setup& setup, solver::Specification run, Variation variation = {})
      : setup_(setup), run_(std::move(run)), variation_(std::move(variation)) {}

  void run(std::size_t replicate, const chance::Replicator::Observer& observe);
  /// That of the latest replicate, which under a Posterior has values of its own.
  [[nodiscard]] const scenario::Protocol& protocol() const { return run_.protocol; }

 private:
  const Setup& setup_;
  solver::Specification run_;
  Variation variation_;
  std::unique_ptr<chance::Replicator> replicator_;
};

/// Runs the replicates that the folder lacks, on all threads and ranks, and writes their tables and
/// maps. Returns, on the first rank, what chance.json is to hold. Throws Stopped on all ranks if
/// one is asked to stop. `folder` is null but on the first. `survey_means` gets the means of
/// Surveys::observe().
nlohmann::ordered_json run_replicates(const Setup& setup, const Surveys& surveys,
                                      const RunOptions& options, output::Folder* folder,
                                      const Notify& notify, const fem::Communicator& world,
                                      std::vector<double>& survey_means);

}  // namespace skerry::study
