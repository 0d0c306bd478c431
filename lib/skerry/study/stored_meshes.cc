#include <skerry/study/stored_meshes.h>

#include <skerry/mesh/packed.h>
#include <skerry/output/encoding.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>
#include <boost/algorithm/string/replace.hpp>

#include <cstdlib>

namespace skerry::study {
namespace {

constexpr int format_version = 1;
constexpr std::string_view extension = ".skerry-mesh";
constexpr std::uintmax_t most_stored_bytes = 500'000'000;

/// Empty if there is to be none.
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

/// A large file stands as its size and time, since a mesh may need little of it.
std::string stamp_of(const fs::path& file, bool by_content) {
  const std::uintmax_t size = fs::file_size(file);
  return fmt::format("{} {} {}", file.string(), size,
                     by_content && size < 50'000'000
                         ? output::digest(read_bytes(file, size))
                         : std::to_string(fs::last_write_time(file).time_since_epoch().count()));
}

/// All that GDAL may read with a file: those beside it of the same name, or in it if it is a
/// folder.
std::set<fs::path> read_with(const fs::path& file) {
  const auto first_word = [](const fs::path& path) {
    const std::string name = lower_case(path.filename().string());
    return name.substr(0, name.find('.'));
  };
  std::set<fs::path> files;
  for (const auto& entry : fs::directory_iterator(file.parent_path())) {
    // A scenario is often named after its island too.
    if (first_word(entry) == first_word(file) && entry.path().extension() != ".prm")
      files.insert(entry);
  }
  // The grids of ArcInfo are folders, and may be named by a file within.
  const fs::path folder =
      lower_case(file.extension().string()) == ".adf" ? file.parent_path() : file;
  if (fs::is_directory(folder)) files.insert(fs::recursive_directory_iterator(folder), {});
  std::erase_if(files, [](const fs::path& path) { return !fs::is_regular_file(path); });
  return files;
}

/// Of all that the mesh is made from. Another build of Skerry may mesh by other rules.
std::string key_of(const scenario::Domain& domain) {
  Dl_info library{};
  dladdr(&format_version, &library);
  Packer packed;
  packed(format_version, stamp_of(fs::canonical(library.dli_fname), false),
         domain.island.as_first_released);
  for (const auto& [key, setting] : domain.settings) packed(key, setting.value);
  // A refinement changes the sizes, and not the keys that they were read from.
  packed(domain.island.cell_size.value, domain.island.coast_size.value);
  for (const auto& entry : domain.island.zone_sizes) packed(entry.second.value);
  for (const fs::path& file : domain.files) {
    for (const fs::path& part : read_with(file)) packed(stamp_of(part, true));
  }
  return output::digest(packed.bytes);
}

/// Notes name the lines of the scenario, which may have moved.
std::vector<std::string> places_in(const scenario::Domain& domain) {
  std::vector<std::string> places;
  for (const auto& [key, setting] : domain.settings) places.push_back(describe(setting.place));
  return places;
}

struct Entry {
  mesh::Mesh mesh;
  std::vector<std::string> notes;
};

std::optional<Entry> read_entry(const fs::path& file, const scenario::Domain& domain) {
  if (!fs::exists(file)) return std::nullopt;
  const std::string bytes = read_bytes(file, limits::mesh_bytes);
  const auto body = output::unsealed(bytes);
  if (!body) return std::nullopt;
  Unpacker unpacker(*body);
  Entry entry{mesh::unpack_mesh(unpacker), {}};
  std::vector<std::string> then;
  unpacker(entry.notes, then);
  const std::vector<std::string> now = places_in(domain);
  for (std::size_t k = 0; k < now.size(); ++k) {
    for (std::string& note : entry.notes) boost::replace_all(note, then.at(k) + ":", now[k] + ":");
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

/// Others may be writing the same entry, from other machines too. A mix of two fails its checksum.
void write_entry(const fs::path& file, const Entry& entry, const scenario::Domain& domain) {
  Packer packed;
  mesh::pack(entry.mesh, packed);
  packed(entry.notes, places_in(domain));
  fs::create_directories(file.parent_path());
  const fs::path own = file.parent_path() / fmt::format("new-{}{}", gettid(), extension);
  write_atomically(own, output::sealed(packed.bytes));
  fs::rename(own, file);
  remove_least_used(file.parent_path());
}

/// The store only saves time, so its failures are none of the run's.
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
  made.mesh = make([&](const std::string& note) {
    made.notes.push_back(note);
    notify(note);
  });
  if_possible([&] {
    // A file may have changed while it was read.
    if (!key.empty() && key == key_of(domain)) write_entry(file(), made, domain);
  });
  return std::move(made.mesh);
}

}  // namespace skerry::study
