#include "output/vtu.h"
#include "support/encoding.h"
#include "support/limits.h"
#include "support/text.h"

#include <boost/property_tree/xml_parser.hpp>

#include <cstring>
#include <sstream>

namespace skerry::output {
namespace {

using Tree = boost::property_tree::ptree;

/// Calls `read` on the file's root element, and turns any failure into one message.
template <class Read>
void read_xml(const fs::path& file, Read read) {
  std::istringstream text(read_bytes(file, limits::mesh_bytes));
  try {
    Tree tree;
    boost::property_tree::read_xml(text, tree);
    read(tree.get_child("VTKFile"));
  } catch (const std::exception& error) {
    refuse({file.string()}, std::string("is damaged, or was not written by Skerry (") +
                                error.what() + "). Run the scenario again.");
  }
}

template <class T>
std::vector<T> values_of(std::string_view bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  std::memcpy(values.data(), bytes.data(), values.size() * sizeof(T));
  return values;
}

/// Returns the decompressed bytes of each DataArray in an XML element, by name.
std::map<std::string, std::string> arrays_in(const Tree& element) {
  constexpr std::size_t header_length = 44;
  std::map<std::string, std::string> arrays;
  for (const auto& [tag, array] : element) {
    if (tag != "DataArray") continue;
    const std::string_view text = array.data();
    const auto header = values_of<std::uint64_t>(from_base64(text.substr(0, header_length)));
    arrays[array.get<std::string>("<xmlattr>.Name")] =
        inflated(from_base64(text.substr(header_length)), header.at(1));
  }
  return arrays;
}

void add_piece(const Tree& piece, Frame& frame) {
  mesh::Mesh& mesh = frame.mesh;
  const int first_node = static_cast<int>(mesh.nodes.size());
  const auto coordinates = values_of<double>(arrays_in(piece.get_child("Points")).at("Points"));
  for (std::size_t k = 0; k + 2 < coordinates.size(); k += 3)
    mesh.nodes.push_back({coordinates[k], coordinates[k + 1]});

  const auto zones = values_of<std::int32_t>(arrays_in(piece.get_child("CellData")).at("zone"));
  const auto corners =
      values_of<std::int32_t>(arrays_in(piece.get_child("Cells")).at("connectivity"));
  const std::size_t per_cell = zones.empty() ? 0 : corners.size() / zones.size();
  if (per_cell < 1 || per_cell > 3 || std::ranges::min(corners) < 0 ||
      first_node + std::ranges::max(corners) >= std::ssize(mesh.nodes)) {
    throw InputError("its cells do not fit its points");
  }
  mesh.dimension = static_cast<int>(per_cell) - 1;
  for (std::size_t c = 0; c < zones.size(); ++c) {
    mesh::Cell cell{{},
                    static_cast<int>(std::ranges::find(mesh.zones, zones[c], &mesh::Zone::id) -
                                     mesh.zones.begin())};
    if (cell.zone == std::ssize(mesh.zones)) mesh.zones.push_back({"", zones[c]});
    for (std::size_t k = 0; k < per_cell; ++k)
      cell.nodes[k] = first_node + corners[c * per_cell + k];
    mesh.cells.push_back(cell);
  }
  for (const auto& [name, bytes] : arrays_in(piece.get_child("PointData"))) {
    std::ranges::copy(values_of<double>(bytes), std::back_inserter(frame.arrays[name]));
    if (frame.arrays[name].size() != mesh.nodes.size())
      throw InputError("an array does not fit its points");
  }
}

}  // namespace

std::vector<FrameEntry> read_pvd(const fs::path& file) {
  std::vector<FrameEntry> frames;
  read_xml(file, [&](const Tree& root) {
    for (const auto& entry : root.get_child("Collection")) {
      frames.push_back({number({entry.second.get<std::string>("<xmlattr>.timestep")}),
                        entry.second.get<std::string>("<xmlattr>.file")});
    }
  });
  return frames;
}

Frame read_frame(const fs::path& file) {
  std::vector<fs::path> pieces = {file};
  if (file.extension() == ".pvtu") {
    pieces.clear();
    read_xml(file, [&](const Tree& root) {
      for (const auto& [tag, piece] : root.get_child("PUnstructuredGrid")) {
        if (tag == "Piece")
          pieces.push_back(file.parent_path() / piece.get<std::string>("<xmlattr>.Source"));
      }
    });
  }
  Frame frame;
  for (const fs::path& piece : pieces) {
    read_xml(piece,
             [&](const Tree& root) { add_piece(root.get_child("UnstructuredGrid.Piece"), frame); });
  }
  return frame;
}

}  // namespace skerry::output
