#include "setup/domain/stored_meshes.h"

#include "mesh/packed.h"
#include "output/provenance.h"
#include "support/build_id.h"
#include "support/encoding.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <unistd.h>
#include <boost/algorithm/string/replace.hpp>

#include <cstdlib>
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

constexpr int format_version = 1;
constexpr std::string_view extension = ".skerry-mesh";
constexpr std::uintmax_t most_stored_bytes = 500'000'000;

/// The folder of the cache, or an empty path if there is to be no cache.
fs::path store_folder() {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return fs::path(value != nullptr ? value : "");
  };
  if (const fs::path own = variable("SKERRY_CACHE"); !own.empty()) return own == "off" ? "" : own;
  if (const fs::path usual = variable("XDG_CACHE_HOME"); usual.is_absolute())
    return usual / "skerry";
  return variable("HOME").is_absolute() ? variable("HOME") / ".cache/skerry" : "";
}

/// A digest of everything that the mesh is made from. It includes the build of Skerry, since
/// another build may mesh by other rules.
std::string key_of(const scenario::Domain& domain) {
  Packer packed;
  packed(format_version, build_id());
  for (const auto& [key, setting] : domain.settings) packed(key, setting.value);
  // A refinement changes these sizes without changing the settings that they were read from.
  packed(domain.island.cell_size.value, domain.island.coast_size.value);
  for (const auto& entry : domain.island.zone_sizes) packed(entry.second.value);
  for (const fs::path& file : domain.files) packed(output::checksum_of_data(file));
  return digest(packed.bytes);
}

/// The location in the scenario of each Domain setting. Cached notes cite these locations, and must
/// be updated if the lines have moved.
std::vector<std::string> places_in(const scenario::Domain& domain) {
  std::vector<std::string> places;
  for (const auto& [key, setting] : domain.settings) places.push_back(describe(setting.place));
  return places;
}

struct Entry {
  mesh::Mesh mesh;
  Diagnostics notes;
};

std::optional<Entry> read_entry(const fs::path& file, const scenario::Domain& domain) {
  if (!fs::exists(file)) return std::nullopt;
  const std::string bytes = read_bytes(file, limits::mesh_bytes);
  const auto body = unsealed(bytes);
  if (!body) return std::nullopt;
  Unpacker unpacker(*body);
  Entry entry{mesh::unpack_mesh(unpacker), {}};
  std::vector<std::string> notes;
  std::vector<std::string> then;
  unpacker(notes, then);
  const std::vector<std::string> now = places_in(domain);
  for (std::string& note : notes) {
    for (std::size_t k = 0; k < now.size(); ++k)
      boost::replace_all(note, then.at(k) + ":", now[k] + ":");
    entry.notes.push_back(diagnostic_from(note));
  }
  std::error_code ignored;
  fs::last_write_time(file, fs::file_time_type::clock::now(), ignored);
  return entry;
}

void remove_least_used(const fs::path& folder) {
  std::multimap<fs::file_time_type, fs::path, std::greater<>> by_use;
  for (const auto& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() == extension) by_use.emplace(entry.last_write_time(), entry);
  }
  std::uintmax_t bytes = 0;
  for (const auto& [time, file] : by_use) {
    const bool is_latest = bytes == 0;
    bytes += fs::file_size(file);
    if (bytes > most_stored_bytes && !is_latest) fs::remove(file);
  }
}

/// Writes an entry to the cache. Other processes, even on other machines, may be writing the same
/// entry. A mixture of two writes fails its checksum, and so is never used.
void write_entry(const fs::path& file, const Entry& entry, const scenario::Domain& domain) {
  Packer packed;
  mesh::pack(entry.mesh, packed);
  packed(texts_of(entry.notes), places_in(domain));
  fs::create_directories(file.parent_path());
  const fs::path own =
      file.parent_path() / fmt::format("new-{}-{}{}", file.stem().string(), gettid(), extension);
  write_atomically(own, sealed(packed.bytes));
  fs::rename(own, file);
  remove_least_used(file.parent_path());
}

/// Calls `work` and ignores its errors. The cache only saves time, so it must not fail a run.
void if_possible(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::runtime_error&) {
    return;
  }
}

}  // namespace

mesh::Mesh stored_or_made(const scenario::Domain& domain, const Notify& notify,
                          const std::function<mesh::Mesh(const Notify&)>& make) {
  const fs::path folder = store_folder();
  std::string key;
  std::optional<Entry> stored;
  const auto file = [&] { return folder / (key + std::string(extension)); };
  if_possible([&] {
    if (folder.empty()) return;
    key = key_of(domain);
    stored = read_entry(file(), domain);
  });
  if (stored) {
    std::ranges::for_each(stored->notes, notify);
    return std::move(stored->mesh);
  }
  Entry made;
  made.mesh = make([&](const Diagnostic& note) {
    made.notes.push_back(note);
    notify(note);
  });
  if_possible([&] {
    // The key is computed again, in case a source file changed while it was being read.
    if (!key.empty() && key == key_of(domain)) write_entry(file(), made, domain);
  });
  return std::move(made.mesh);
}

}  // namespace skerry::setup
