#include "setup/prepared.h"

#include "fem/pieces.h"
#include "mesh/packed.h"
#include "output/folder.h"
#include "output/provenance.h"
#include "support/encoding.h"

#include <fmt/format.h>

#include <fstream>
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

constexpr const char* file_name = "prepared.bin";
constexpr std::string_view magic = "SKERRY-PREPARED ";
constexpr std::string_view first_line = "SKERRY-PREPARED 2\n";
constexpr std::string_view first_line_of_version_1 = "SKERRY-PREPARED 1\n";

struct Head {
  template <class Archive>
  void transfer(Archive& stream) {
    stream(fingerprint, notes, frame, starts, supports.releases, supports.probes, supports.traps);
    for (solver::ShoreCover& cover : stream.sized(supports.shores))
      stream(cover.stretches, cover.length);
    stream(outline.bounds, outline.sea, outline.shores);
  }

  output::Fingerprint fingerprint;
  std::vector<std::string> notes;
  std::string frame;
  std::vector<std::uint64_t> starts;  ///< the byte offset of each piece, and then of the head
  solver::NodalSupports supports;
  Outline outline;
  std::vector<double> class_widths = {};  ///< stored after the outline's mesh; not in version 1
};

/// Returns the bytes [first, last) of the file, or fewer if it ends before `last`.
std::string bytes_between(const fs::path& file, std::uint64_t first, std::uint64_t last) {
  last = std::min<std::uint64_t>(last, fs::file_size(file));
  std::string bytes(last - std::min(first, last), '\0');
  std::ifstream(file, std::ios::binary)
      .seekg(static_cast<std::streamoff>(first))
      .read(bytes.data(), std::ssize(bytes));
  return bytes;
}

std::string verified_bytes_between(const fs::path& file, std::uint64_t first, std::uint64_t last) {
  const std::string bytes = bytes_between(file, first, last);
  const auto body = unsealed(bytes);
  if (!body) refuse({file.string()}, "is damaged. Run with --prepare again, or remove it.");
  return std::string(*body);
}

Head head_of(const fs::path& file, bool has_class_widths) {
  std::uint64_t start = 0;
  const std::uint64_t end = fs::file_size(file) - sizeof(start);
  Unpacker(bytes_between(file, end, end + sizeof(start)))(start);
  const std::string bytes = verified_bytes_between(file, start, end);
  Unpacker unpacker(bytes);
  Head head;
  head.transfer(unpacker);
  head.outline.frame = mesh::unpack_mesh(unpacker);
  if (has_class_widths) unpacker(head.class_widths);
  return head;
}

}  // namespace

void store_prepared(const CompiledScenario& compiled, const Diagnostics& notes,
                    const fs::path& directory) {
  // The file is kept off the folder's list, so that it survives when a run replaces the results.
  output::Folder folder(directory);
  const fs::path path = directory / file_name;
  if (fs::is_regular_file(path) && bytes_between(path, 0, magic.size()) != magic)
    folder.reserve(file_name);
  const fem::Discretisation& whole = compiled.mesh().discrete_space->space;
  Head head{output::Provenance(compiled.scenario()).fingerprint(), texts_of(notes), {}, {}, {}, {}};
  head.frame = fem::packed_frame(whole);
  head.supports = compiled.instantiate().supports;
  head.outline = compiled.zoned().outline;

  File file(draft_path(path));
  file.append(first_line);
  head.starts.push_back(file.size());
  fem::for_each_piece(whole, [&](const std::string& piece) {
    file.append(sealed(piece));
    head.starts.push_back(file.size());
  });
  Packer packed;
  head.transfer(packed);
  mesh::pack(head.outline.frame, packed);
  for (const scenario::Ages& ages : compiled.config().ages) head.class_widths.push_back(ages.width);
  packed(head.class_widths);
  file.append(sealed(packed.bytes));
  file.append(bytes_of<std::uint64_t>({&head.starts.back(), 1}));
  fs::rename(draft_path(path), path);
  Unsynced written;
  written.add(path);
  written.sync();
}

std::optional<CompiledScenario> load_prepared(const scenario::Scenario& scenario,
                                              const fs::path& directory, bool allows_other_build,
                                              const Notify& notify, const Communicator& ranks) {
  const fs::path file = directory / file_name;
  std::optional<Head> head;
  ranks.together([&] {
    std::error_code ignored;
    if (!fs::is_regular_file(file, ignored)) return;
    const std::string opening = bytes_between(file, 0, first_line.size());
    if (opening == first_line || opening == first_line_of_version_1) {
      head = head_of(file, opening == first_line);
    } else if (opening.starts_with(magic)) {
      notify(file.string() + " was written by a later Skerry, and is passed over.");
    }
  });
  if (ranks.any(!head) || !head) return std::nullopt;
  auto obstacle =
      output::Provenance(scenario, ranks).change_since(head->fingerprint, allows_other_build);
  // Another build may read the same table of sites as a different set of traps.
  const std::vector<scenario::Control>& controls = scenario.config.controls;
  for (std::size_t c = 0; c < controls.size() && !obstacle; ++c) {
    if (!controls[c].traps.empty() && head->supports.traps.at(c).size() != controls[c].traps.size())
      obstacle = "its traps are now read in another way";
  }
  if (std::ssize(head->starts) <= ranks.size())
    obstacle = "the mesh is too small for so many ranks";
  if (obstacle) {
    notify(fmt::format("{} is passed over, and each rank sets up the whole mesh: {}.",
                       file.string(), *obstacle));
    return std::nullopt;
  }
  const auto piece = [&](std::size_t p) {
    return verified_bytes_between(file, head->starts.at(p), head->starts.at(p + 1));
  };
  AssembledMesh mesh;
  mesh.discrete_space =
      std::make_shared<const solver::DiscreteSpace>(fem::joined_pieces(head->frame, piece, ranks));
  std::optional<CompiledScenario> compiled;
  ranks.together([&] {
    mesh.zoned = std::make_shared<const ZonedMesh>(std::move(head->outline), scenario);
    compiled.emplace(scenario, std::move(mesh), std::move(head->supports), head->class_widths);
  });
  std::ranges::for_each(head->notes, notify, diagnostic_from);
  return compiled;
}

}  // namespace skerry::setup
