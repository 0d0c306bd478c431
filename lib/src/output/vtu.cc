#include "output/vtu.h"

#include "support/encoding.h"
#include "support/table.h"
#include "support/threads.h"

#include <fmt/format.h>

#include <bit>

namespace skerry::output {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string opening(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      R"(<VTKFile type="{0}" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">)"
      "\n<{0}>\n",
      type);
}

std::string closing(std::string_view type) { return fmt::format("</{}>\n</VTKFile>\n", type); }

/// Encodes the values as one compressed block, after a header that gives its sizes.
template <class T>
std::string data_array(std::string_view type, std::string_view name, const std::vector<T>& values,
                       int level, int components = 1) {
  const std::string_view plain = bytes_of<T>(values);
  const std::string packed = deflated(plain, level);
  const std::array<std::uint64_t, 4> header = {1, plain.size(), plain.size(), packed.size()};
  std::string text =
      fmt::format(R"(<DataArray type="{}" Name="{}"{} format="binary">)", type, xml_text(name),
                  components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "");
  text.reserve(packed.size() * 4 / 3 + 400);
  append_base64(bytes_of<std::uint64_t>(header), text);
  append_base64(packed, text);
  return text += "</DataArray>\n";
}

constexpr int fraction_bits = std::numeric_limits<double>::digits - 1;

/// Rounds to the nearest double whose last `bits` bits are 0.
double without_last_bits(double value, int bits) {
  const std::uint64_t unit = std::uint64_t{1} << static_cast<unsigned>(bits);
  const auto rounded =
      std::bit_cast<double>((std::bit_cast<std::uint64_t>(value) + unit / 2) & ~(unit - 1));
  return std::isfinite(value) && std::isnormal(rounded) ? rounded : value;
}

/// Returns the spacing to which each node's coordinates may be rounded: a power of two that is at
/// most `coarsest`, and at most 1/16 of the height of any adjacent cell.
std::vector<double> grids_of(const mesh::Mesh& mesh, double coarsest) {
  std::vector<double> grids(mesh.nodes.size(), coarsest);
  for (const mesh::Cell& cell : mesh.cells) {
    const double height =
        mesh.measure(cell) / (mesh.dimension == 2 ? mesh.longest_side(cell) / 2 : 1);
    for (const int node : mesh.corners(cell)) grids[node] = std::min(grids[node], height / 16);
  }
  for (double& grid : grids) grid = grid > 0 ? std::ldexp(1, std::ilogb(grid)) : 0;
  return grids;
}

}  // namespace

VtuWriter::VtuWriter(const mesh::Mesh& mesh, std::optional<int> digits, double extent)
    : cells_(mesh.cells.size()) {
  constexpr std::array<std::uint8_t, 3> vertex_line_triangle = {1, 3, 5};
  std::vector<int> position(mesh.nodes.size(), -1);
  std::vector<double> coordinates;
  std::vector<std::int32_t> connectivity;
  std::vector<std::int32_t> offsets;
  std::vector<std::int32_t> zones;
  for (const mesh::Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell)) {
      if (position[node] < 0) {
        position[node] = static_cast<int>(used_nodes_.size());
        used_nodes_.push_back(node);
        coordinates.insert(coordinates.end(), {mesh.nodes[node].x, mesh.nodes[node].y, 0});
      }
      connectivity.push_back(position[node]);
    }
    offsets.push_back(static_cast<std::int32_t>(connectivity.size()));
    zones.push_back(mesh.zones[cell.zone].id);
  }
  if (digits) {
    // With 2^-kept <= 10^-digits, the rounding error is at most half a unit of the last digit.
    const int kept = static_cast<int>(std::ceil(*digits * std::log2(10.0)));
    dropped_bits_ = std::max(0, fraction_bits - kept);
    const std::vector<double> grids = grids_of(mesh, std::ldexp(extent, -kept));
    for (std::size_t k = 0; k < coordinates.size(); ++k) {
      const double grid = grids[used_nodes_[k / 3]];
      if (grid > 0) coordinates[k] = grid * std::round(coordinates[k] / grid);
    }
  }
  // The geometry is compressed once for all frames, so use a higher level unless the mesh is large.
  const int level = cells_ < 500'000 ? 6 : 1;
  geometry_ = "<CellData>\n" + data_array("Int32", "zone", zones, level) +
              "</CellData>\n<Points>\n" + data_array("Float64", "Points", coordinates, level, 3) +
              "</Points>\n<Cells>\n" + data_array("Int32", "connectivity", connectivity, level) +
              data_array("Int32", "offsets", offsets, level) +
              data_array("UInt8", "types",
                         std::vector(cells_, vertex_line_triangle.at(mesh.dimension)), 1) +
              "</Cells>\n";
}

std::string VtuWriter::file(const std::vector<NamedValues>& arrays) const {
  std::vector<std::string> encoded(arrays.size());
  for_each_index(arrays.size(), [&](std::size_t k) {
    std::vector<double> values(used_nodes_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = arrays[k].values[used_nodes_[i]];
    for (std::size_t i = 0; i < values.size() && dropped_bits_ > 0; ++i)
      values[i] = without_last_bits(values[i], dropped_bits_);
    // Doubles at full precision hardly compress, and trying takes longer than the steps between
    // frames.
    const bool compresses =
        dropped_bits_ >= 8 || 2 * std::ranges::count(values, 0) > std::ssize(values);
    encoded[k] = data_array("Float64", arrays[k].name, values, compresses ? 1 : 0);
  });
  std::string text =
      opening("UnstructuredGrid") +
      fmt::format(
          "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData Scalars=\"{}\">\n",
          used_nodes_.size(), cells_, xml_text(arrays.front().name));
  text.reserve(geometry_.size() + arrays.size() * encoded.front().size() + 1000);
  for (const std::string& array : encoded) text += array;
  text.append("</PointData>\n")
      .append(geometry_)
      .append("</Piece>\n")
      .append(closing("UnstructuredGrid"));
  return text;
}

std::string pvtu_file(const std::vector<std::string>& array_names,
                      const std::vector<std::string>& pieces) {
  std::string text = opening("PUnstructuredGrid") + "<PPointData>\n";
  for (const std::string& name : array_names)
    text += fmt::format("<PDataArray type=\"Float64\" Name=\"{}\"/>\n", xml_text(name));
  text +=
      "</PPointData>\n<PCellData><PDataArray type=\"Int32\" Name=\"zone\"/></PCellData>\n"
      "<PPoints><PDataArray type=\"Float64\" NumberOfComponents=\"3\"/></PPoints>\n";
  for (const std::string& piece : pieces)
    text += fmt::format("<Piece Source=\"{}\"/>\n", xml_text(piece));
  return text + closing("PUnstructuredGrid");
}

std::string pvd_file(const std::vector<FrameEntry>& frames) {
  std::string text = opening("Collection");
  for (const auto& [time, file] : frames)
    text +=
        fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", time, xml_text(file));
  return text + closing("Collection");
}

}  // namespace skerry::output
