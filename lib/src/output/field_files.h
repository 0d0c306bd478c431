#pragma once

#include "fem/discretisation.h"
#include "output/folder.h"
#include "output/picture.h"
#include "output/vtu.h"
#include "solver/state.h"
#include "support/place.h"

namespace skerry::output {

/// Writes nodal fields, on any number of ranks. Every method is collective.
class FieldFiles {
 public:
  /// `folder` is null on all ranks but the root. `grid` is the pixel grid of the GeoTIFF files. For
  /// `digits`, see VtuWriter.
  FieldFiles(const fem::Discretisation& space, fs::path directory, Folder* folder,
             const geo::Grid& grid, std::optional<int> digits = {});

  /// Writes STEM.vtu or, on several ranks, STEM.pvtu and its pieces. Returns the file's name.
  std::string write_vtu(const std::string& stem, const std::vector<std::string>& names,
                        std::span<solver::Field> fields);
  void write_geotiff(const std::string& name, const std::vector<std::string>& names,
                     std::span<solver::Field> fields);

  /// Flushes this rank's pieces to the disk.
  void sync() { pieces_.sync(); }

  [[nodiscard]] std::string vtu_name(const std::string& stem) const;

 private:
  const fem::Discretisation& space_;
  fs::path directory_;
  Folder* folder_;
  geo::Grid grid_;
  std::optional<int> digits_;
  Unsynced pieces_;
  std::optional<VtuWriter> writer_;
  std::optional<Picture> picture_;
};

/// Pixels have `pixel_size`, or by default half a typical cell, with at most 2000 across the map.
geo::Grid geotiff_grid(const fem::Discretisation& space, const Setting& pixel_size);

}  // namespace skerry::output
