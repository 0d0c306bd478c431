// A checkpoint is one file from each rank, checkpoints/GENERATION-RANK.bin:
//
//   SKERRY-CHECKPOINT <version> <CRC-32 of the rest>\n<CBOR>
//
// The CBOR holds the number of ranks, the data common to all ranks, and this rank's nodal values
// with their global node numbers. So any number of ranks can read the checkpoint.
#pragma once

#include "fem/discretisation.h"
#include "output/folder.h"
#include "solver/state.h"

#include <nlohmann/json.hpp>

namespace skerry::output {

/// The file of the mesh, which all generations share. Its format is in setup/domain/run_mesh.h.
constexpr const char* run_mesh_name = "checkpoints/mesh.stored";

struct Checkpoint {
  int generation = 0;
  nlohmann::json shared;
  std::vector<solver::Field> fields;
};

/// Returns the state as JSON, without its nodal fields.
nlohmann::json stored_state(const solver::State& state);
/// Members that are missing from `stored`, as in older checkpoints, keep their values in `state`.
void restore_state(const nlohmann::json& stored, bool is_well_mixed, solver::State& state);

std::string checkpoint_name(int generation, int rank);

/// Returns the content of this rank's checkpoint file.
std::string checkpoint_bytes(const fem::Discretisation& space, const nlohmann::json& shared,
                             const std::vector<const solver::Field*>& fields);

/// Returns the generations in the directory, the latest first. Some may be incomplete.
std::vector<int> checkpoint_generations(const fs::path& directory);

/// Returns nothing if a file is missing or damaged. Reads only the nodes that `space` owns.
std::optional<Checkpoint> read_checkpoint(const fs::path& directory, int generation,
                                          const fem::Discretisation& space);

/// Returns the data common to all ranks from the latest readable checkpoint, or null.
nlohmann::json latest_shared_part(const fs::path& directory);

/// The version of the meshing rules that made a run's mesh, so that a resumed run can rebuild the
/// same mesh. Checkpoints store it under the key "terrain".
enum class MeshRules { first_release = 1, without_walls = 2, current = 3 };

/// Returns the rules that the directory's run began with, or `current` if it has no checkpoint.
MeshRules mesh_rules_of_run(const fs::path& directory);

void remove_checkpoints_before(Folder& folder, int generation);

}  // namespace skerry::output
