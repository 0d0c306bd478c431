// VTK's XML files. deal.II's DataOut writes three points for each triangle, in single precision,
// and is many times slower than a step.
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
  /// With `digits`, values keep at least so many significant decimal digits, and places so many of
  /// `extent`. The rest of each number is zeros, which compress.
  explicit VtuWriter(const mesh::Mesh& mesh, std::optional<int> digits = {}, double extent = 0);
  [[nodiscard]] std::string file(const std::vector<NamedValues>& arrays) const;

 private:
  std::vector<int> used_nodes_;
  std::size_t cells_;
  int dropped_bits_ = 0;
  std::string geometry_;
};

/// The index of the pieces that several ranks wrote.
std::string pvtu_file(const std::vector<std::string>& array_names,
                      const std::vector<std::string>& pieces);

struct FrameEntry {
  double time;
  std::string file;
};

std::string pvd_file(const std::vector<FrameEntry>& frames);
std::vector<FrameEntry> read_pvd(const fs::path& file);

struct Frame {
  mesh::Mesh mesh;  ///< with zones that have ids and no names
  std::map<std::string, std::vector<double>> arrays;
};

/// Reads a .vtu or .pvtu that Skerry wrote. The pieces of a .pvtu repeat the nodes between them.
Frame read_frame(const fs::path& file);

}  // namespace skerry::output
