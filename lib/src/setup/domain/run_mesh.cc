#include "setup/domain/run_mesh.h"

#include "output/checkpoint.h"
#include "output/recorder.h"
#include "setup/domain/migration.h"
#include "support/encoding.h"
#include "support/limits.h"

namespace skerry::setup {
namespace {

constexpr std::string_view run_mesh_header = "SKERRY-RUN-MESH 1\n";

}  // namespace

std::string run_mesh_file(const ZonedMesh& zoned, const Diagnostics& notes) {
  Packer packer;
  zoned.pack(packer);
  packer(texts_of(notes));
  return std::string(run_mesh_header) + sealed(packer.bytes);
}

std::shared_ptr<const ZonedMesh> mesh_of_run(const scenario::Scenario& scenario,
                                             const fs::path& directory, const Notify& notify) {
  const nlohmann::json shared = output::latest_shared_part(directory);
  if (shared.is_null()) return nullptr;
  auto settings = shared.at("fingerprint").get<output::Fingerprint>();
  settings.erase(output::mesh_size_key);
  if (output::provenance_of_run(scenario, {}).change_since(settings, true)) return nullptr;

  const fs::path file = directory / output::run_mesh_name;
  const std::string bytes = fs::exists(file) ? read_bytes(file, 16 * limits::mesh_bytes) : "";
  const auto body = bytes.starts_with(run_mesh_header)
                        ? unsealed(std::string_view(bytes).substr(run_mesh_header.size()))
                        : std::nullopt;
  if (!body)
    return std::make_shared<const ZonedMesh>(
        remade_mesh(scenario, output::mesh_rules_of_run(directory), notify));
  Unpacker unpacker(*body);
  auto zoned = std::make_shared<const ZonedMesh>(unpacker, scenario);
  std::vector<std::string> notes;
  unpacker(notes);
  std::ranges::for_each(notes, notify, diagnostic_from);
  return zoned;
}

}  // namespace skerry::setup
