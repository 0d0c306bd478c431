// Public interface: what `skerry mesh` does.
#pragma once

#include <skerry/support/error.h>

#include <filesystem>
#include <string>
#include <vector>

namespace skerry {

/// The command's options without their dashes, such as {"size", "0.5"} and {"band", "shore=2"}.
/// docs/meshing.md explains them.
using MeshOptions = std::vector<std::pair<std::string, std::string>>;

class MeshResult {
 public:
  std::string account;                       ///< a description of the areas and triangles
  std::vector<std::string> warnings;         ///< about areas that are off by more than 5%
  std::filesystem::path picture;             ///< an image of the zones
  std::vector<Diagnostic> diagnostics = {};  ///< the `warnings`, with their severity
};

/// Meshes a coastline or a .geo script, or converts a mesh whose projection distorts, and writes
/// the result to `file`. A script is a program: it runs in this process, and can terminate it.
MeshResult make_mesh(const std::string& coast, const std::filesystem::path& file,
                     const MeshOptions& options, const Notify& notify = {});

}  // namespace skerry
