#pragma once

#include <skerry/chance/replicate.h>
#include <skerry/output/folder.h>
#include <skerry/study/replicates/record.h>
#include <skerry/study/simulation.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

/// One thread's means of running replicates.
class Replicates {
 public:
  /// `setup`, which one rank holds whole, must outlive this object. `run` is its own with `values`.
  Replicates(const Setup& setup, solver::Specification run, formula::Values values = {})
      : setup_(setup), run_(std::move(run)), values_(std::move(values)) {}

  void run(std::size_t replicate, const chance::Replicator::Observer& observe);
  /// That of the latest replicate, which under a Posterior has values of its own.
  [[nodiscard]] const scenario::Protocol& protocol() const { return run_.protocol; }

 private:
  const Setup& setup_;
  solver::Specification run_;
  formula::Values values_;
  std::unique_ptr<chance::Replicator> replicator_;
};

/// Runs the replicates that the folder lacks, on all threads and ranks, and writes their tables and
/// maps. Returns, on the first rank, what chance.json is to hold. Throws Stopped on all ranks if
/// one is asked to stop. `folder` is null but on the first.
nlohmann::ordered_json run_replicates(const Setup& setup, const RunOptions& options,
                                      output::Folder* folder, const Notify& notify,
                                      const fem::Communicator& world);

}  // namespace skerry::study
