#include "output/checkpoint.h"

#include "solver/nodal.h"
#include "support/encoding.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <cstring>
#include <unordered_map>

namespace skerry::output {
namespace {

using nlohmann::json;

constexpr int format_version = 1;
constexpr std::string_view magic = "SKERRY-CHECKPOINT";

template <class T>
json as_binary(std::span<const T> values) {
  const std::string_view bytes = bytes_of(values);
  return json::binary({bytes.begin(), bytes.end()});
}

template <class T>
T element(const json::binary_t& bytes, std::size_t k) {
  T value;
  std::memcpy(&value, &bytes.at((k + 1) * sizeof(T) - 1) + 1 - sizeof(T), sizeof(T));
  return value;
}

std::optional<json> read_piece(const fs::path& file) {
  if (!fs::is_regular_file(file)) return std::nullopt;
  const std::string bytes = read_bytes(file, 16 * limits::mesh_bytes);
  const std::size_t end = bytes.find('\n');
  if (end > 100) return std::nullopt;
  const std::vector<std::string> header = split(bytes.substr(0, end), " ");
  const std::string_view body = std::string_view(bytes).substr(end + 1);
  if (header.size() != 3 || header[0] != magic || header[2] != checksum(body)) return std::nullopt;
  json piece = json::from_cbor(body, true, false);
  if (!piece.is_object() || std::to_string(piece.value("version", 0)) != header[1])
    return std::nullopt;
  if (piece["version"] > format_version)
    refuse({file.string()}, "was written by a later Skerry. Resume with that version.");
  return piece;
}

/// Returns the generation and the name of each checkpoint file in the directory.
std::vector<std::pair<int, std::string>> checkpoint_files(const fs::path& directory) {
  std::vector<std::pair<int, std::string>> files;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(directory / "checkpoints", ignored)) {
    const std::vector<std::string> parts = split(entry.path().stem().string(), "-");
    const double generation = parts.size() == 2 ? to_number(parts[0]).value_or(-1) : -1;
    if (generation >= 0 && generation < 1e9 && entry.path().extension() == ".bin") {
      files.emplace_back(static_cast<int>(generation),
                         "checkpoints/" + entry.path().filename().string());
    }
  }
  return files;
}

}  // namespace

json stored_state(const solver::State& state) {
  json stored;
  solver::for_stored_members(state, !state.log_densities.empty(),
                             [&](const char* key, const auto& member) { stored[key] = member; });
  return stored;
}

void restore_state(const json& stored, bool is_well_mixed, solver::State& state) {
  solver::for_stored_members(state, is_well_mixed, [&](const char* key, auto& member) {
    if (stored.contains(key)) stored.at(key).get_to(member);
  });
}

std::string checkpoint_name(int generation, int rank) {
  return fmt::format("checkpoints/{:06}-{}.bin", generation, rank);
}

std::string checkpoint_bytes(const fem::Discretisation& space, const json& shared,
                             const std::vector<const solver::Field*>& fields) {
  json piece = {{"version", format_version},
                {"ranks", space.communicator.size()},
                {"shared", shared},
                {"nodes", as_binary(std::span(space.global_node).first(space.owned))},
                {"fields", json::array()}};
  for (const solver::Field* field : fields)
    piece["fields"].push_back(as_binary(std::span(*field).first(space.owned)));
  std::string body;
  json::to_cbor(piece, body);
  return fmt::format("{} {} {}\n", magic, format_version, checksum(body)) + body;
}

std::vector<int> checkpoint_generations(const fs::path& directory) {
  std::set<int> generations;
  for (const auto& file : checkpoint_files(directory)) generations.insert(file.first);
  return {generations.rbegin(), generations.rend()};
}

std::optional<Checkpoint> read_checkpoint(const fs::path& directory, int generation,
                                          const fem::Discretisation& space) {
  std::unordered_map<int, int> local_of(space.owned);
  for (int node = 0; space.owns(node); ++node) local_of[space.global_node[node]] = node;
  Checkpoint checkpoint{generation, {}, {}};
  for (int rank = 0, ranks = 1; rank < ranks; ++rank) {
    const auto piece = read_piece(directory / checkpoint_name(generation, rank));
    if (!piece) return std::nullopt;
    if (rank == 0) {
      ranks = piece->at("ranks");
      checkpoint.shared = piece->at("shared");
      checkpoint.fields.assign(piece->at("fields").size(),
                               solver::Field(solver::field_size(space)));
    }
    const json::binary_t& nodes = piece->at("nodes").get_binary();
    const json& fields = piece->at("fields");
    for (std::size_t k = 0; k < nodes.size() / sizeof(int); ++k) {
      const auto found = local_of.find(element<int>(nodes, k));
      for (std::size_t f = 0; f < checkpoint.fields.size() && found != local_of.end(); ++f) {
        checkpoint.fields[f][found->second] = element<double>(fields.at(f).get_binary(), k);
      }
    }
  }
  return checkpoint;
}

json latest_shared_part(const fs::path& directory) {
  for (const int generation : checkpoint_generations(directory)) {
    if (const auto piece = read_piece(directory / checkpoint_name(generation, 0)))
      return piece->at("shared");
  }
  return {};
}

MeshRules mesh_rules_of_run(const fs::path& directory) {
  const json shared = latest_shared_part(directory);
  return shared.is_null() ? MeshRules::current : shared.value("terrain", MeshRules::first_release);
}

void remove_checkpoints_before(Folder& folder, int generation) {
  for (const auto& [age, name] : checkpoint_files(folder.path())) {
    if (age < generation) folder.remove(name);
  }
}

}  // namespace skerry::output
