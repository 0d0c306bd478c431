// A checkpoint is one file from each rank, checkpoints/GENERATION-RANK.bin:
//
//   SKERRY-CHECKPOINT <version> <CRC-32 of the rest>\n<CBOR>
//
// The CBOR holds the number of ranks, what all ranks share, and this rank's values with the
// numbers of their nodes in the whole mesh. So any number of ranks can read it.
#pragma once

#include "fem/discretisation.h"
#include "output/folder.h"
#include "solver/state.h"

#include <nlohmann/json.hpp>

namespace skerry::output {

/// The mesh, which all generations share. setup/domain/run_mesh.h describes it.
constexpr const char* run_mesh_name = "checkpoints/mesh.stored";

struct Checkpoint {
  int generation = 0;
  nlohmann::json shared;
  std::vector<solver::Field> fields;
};

/// All of a state but its fields.
nlohmann::json stored_state(const solver::State& state);
/// What `stored` lacks, being from an earlier release, stays as it is in `state`.
void restore_state(const nlohmann::json& stored, bool is_well_mixed, solver::State& state);

std::string checkpoint_name(int generation, int rank);

/// This rank's file.
std::string checkpoint_bytes(const fem::Discretisation& space, const nlohmann::json& shared,
                             const std::vector<const solver::Field*>& fields);

/// The generations in the directory, whole or not, the latest first.
std::vector<int> checkpoint_generations(const fs::path& directory);

/// Nothing if any of its files is missing or damaged. Nodes that are not in `space` are skipped.
std::optional<Checkpoint> read_checkpoint(const fs::path& directory, int generation,
                                          const fem::Discretisation& space);

/// What all ranks share in the latest sound checkpoint; null if there is none.
nlohmann::json latest_shared_part(const fs::path& directory);

/// The rules by which a run's mesh was made, which its checkpoints store as "terrain". Each release
/// that changed them has its own number.
enum class MeshRules { first_release = 1, without_walls = 2, current = 3 };

/// Those that the run in the directory began with; the current ones if it has no checkpoint.
MeshRules mesh_rules_of_run(const fs::path& directory);

/// Removes the generations before this one.
void remove_checkpoints_before(Folder& folder, int generation);

}  // namespace skerry::output
