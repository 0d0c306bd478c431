#include <skerry/study/prepared.h>

#include <skerry/fem/pieces.h>
#include <skerry/mesh/packed.h>
#include <skerry/output/encoding.h>
#include <skerry/output/folder.h>
#include <skerry/output/provenance.h>

#include <fmt/format.h>

#include <fstream>

namespace skerry::study {
namespace {

constexpr const char* file_name = "prepared.bin";
constexpr std::string_view magic = "SKERRY-PREPARED ";
constexpr std::string_view first_line = "SKERRY-PREPARED 2\n";
constexpr std::string_view first_line_of_version_1 = "SKERRY-PREPARED 1\n";

struct Head {
  template <class Stream>
  void transfer(Stream& stream) {
    stream(fingerprint, notes, frame, starts, footprints.releases, footprints.probes,
           footprints.traps);
    for (solver::ShoreCover& cover : stream.sized(footprints.shores))
      stream(cover.stretches, cover.length);
    stream(outline.bounds, outline.sea, outline.shores);
  }

  output::Fingerprint fingerprint;
  std::vector<std::string> notes;
  std::string frame;
  std::vector<std::uint64_t> starts;  ///< of each piece, and then of the head
  solver::Footprints footprints;
  Outline outline;
  std::vector<double> class_widths = {};  ///< after the outline's mesh, and not in version 1
};

/// Fewer bytes, if the file ends before `last`.
std::string bytes_between(const fs::path& file, std::uint64_t first, std::uint64_t last) {
  last = std::min<std::uint64_t>(last, fs::file_size(file));
  std::string bytes(last - std::min(first, last), '\0');
  std::ifstream(file, std::ios::binary)
      .seekg(static_cast<std::streamoff>(first))
      .read(bytes.data(), std::ssize(bytes));
  return bytes;
}

std::string sound_bytes_between(const fs::path& file, std::uint64_t first, std::uint64_t last) {
  const std::string bytes = bytes_between(file, first, last);
  const auto body = output::unsealed(bytes);
  if (!body) refuse({file.string()}, "is damaged. Run with --prepare again, or remove it.");
  return std::string(*body);
}

Head head_of(const fs::path& file, bool has_class_widths) {
  std::uint64_t start = 0;
  const std::uint64_t end = fs::file_size(file) - sizeof(start);
  Unpacker(bytes_between(file, end, end + sizeof(start)))(start);
  const std::string bytes = sound_bytes_between(file, start, end);
  Unpacker unpacker(bytes);
  Head head;
  head.transfer(unpacker);
  head.outline.frame = mesh::unpack_mesh(unpacker);
  if (has_class_widths) unpacker(head.class_widths);
  return head;
}

}  // namespace

void store_prepared(const Setup& setup, const std::vector<std::string>& notes,
                    const fs::path& directory) {
  // It is not on the folder's list, since it must outlast the results of each run.
  output::Folder folder(directory);
  const fs::path path = directory / file_name;
  if (fs::is_regular_file(path) && bytes_between(path, 0, magic.size()) != magic)
    folder.reserve(file_name);
  const fem::Discretisation& whole = setup.mesh().network->space;
  Head head{output::Provenance(setup.scenario()).fingerprint(), notes, {}, {}, {}, {}};
  head.frame = fem::packed_frame(whole);
  head.footprints = setup.specify().footprints;
  head.outline = setup.zoned().outline;

  File file(draft_path(path));
  file.append(first_line);
  head.starts.push_back(file.size());
  fem::for_each_piece(whole, [&](const std::string& piece) {
    file.append(output::sealed(piece));
    head.starts.push_back(file.size());
  });
  Packer packed;
  head.transfer(packed);
  mesh::pack(head.outline.frame, packed);
  for (const scenario::Ages& ages : setup.protocol().ages) head.class_widths.push_back(ages.width);
  packed(head.class_widths);
  file.append(output::sealed(packed.bytes));
  file.append(output::bytes_of<std::uint64_t>({&head.starts.back(), 1}));
  fs::rename(draft_path(path), path);
  Unsynced written;
  written.add(path);
  written.sync();
}

std::optional<Setup> load_prepared(const scenario::Scenario& scenario, const fs::path& directory,
                                   bool allows_other_build, const Notify& notify,
                                   const fem::Communicator& ranks) {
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
  // Another build may make other traps of the same table.
  const std::vector<scenario::Control>& controls = scenario.protocol.controls;
  for (std::size_t c = 0; c < controls.size() && !obstacle; ++c) {
    if (!controls[c].traps.empty() &&
        head->footprints.traps.at(c).size() != controls[c].traps.size())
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
    return sound_bytes_between(file, head->starts.at(p), head->starts.at(p + 1));
  };
  AssembledMesh mesh;
  mesh.network =
      std::make_shared<const solver::Network>(fem::joined_pieces(head->frame, piece, ranks));
  std::optional<Setup> setup;
  ranks.together([&] {
    mesh.zoned = std::make_shared<const ZonedMesh>(std::move(head->outline), scenario);
    setup.emplace(scenario, std::move(mesh), std::move(head->footprints), head->class_widths);
  });
  std::ranges::for_each(head->notes, notify);
  return setup;
}

}  // namespace skerry::study
