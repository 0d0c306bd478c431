// Reads and writes VTK's XML files. deal.II's DataOut is not used, since it writes three points for
// each triangle, in single precision, and takes many times longer than a time step.
#pragma once

#include "mesh/mesh.h"
#include "support/files.h"

#include <map>

namespace skerry::output {

struct NamedValues {
  std::string name;
  std::span<const double> values;  ///< [node]; may be longer
};

/// Encodes a mesh once, for any number of files. Nodes that no cell uses are left out.
class VtuWriter {
 public:
  /// With `digits`, values are rounded to at least that many significant decimal digits, and
  /// coordinates to that many digits of `extent`. The remaining bits are zeros, which compress.
  explicit VtuWriter(const mesh::Mesh& mesh, std::optional<int> digits = {}, double extent = 0);
  [[nodiscard]] std::string file(const std::vector<NamedValues>& arrays) const;

 private:
  std::vector<int> used_nodes_;
  std::size_t cells_;
  int dropped_bits_ = 0;
  std::string geometry_;
};

/// Returns the .pvtu file that lists the pieces written by the ranks.
std::string pvtu_file(const std::vector<std::string>& array_names,
                      const std::vector<std::string>& pieces);

struct FrameEntry {
  double time;
  std::string file;
};

std::string pvd_file(const std::vector<FrameEntry>& frames);
std::vector<FrameEntry> read_pvd(const fs::path& file);

struct Frame {
  mesh::Mesh mesh;  ///< its zones have ids but no names
  std::map<std::string, std::vector<double>> arrays;
};

/// Reads a .vtu or .pvtu that Skerry wrote. A node that several pieces share appears once for each.
Frame read_frame(const fs::path& file);

}  // namespace skerry::output
