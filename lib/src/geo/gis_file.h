// Sandboxed access to GIS files. GDAL opens a user's file only through read_gis_file().
#pragma once

#include <skerry/support/error.h>
#include "geo/gdal_session.h"
#include "support/files.h"

#include <vector>

namespace skerry::geo {

/// The GDAL drivers that are allowed; each list ends in a null pointer. None of these formats is a
/// script or a link to a server, as VRT and WMS are.
extern const std::vector<const char*> vector_drivers;
extern const std::vector<const char*> raster_drivers;
extern const std::vector<const char*> table_drivers;

/// Whether a sidecar file is a symbolic link to a file with another extension, and so is ignored.
bool is_foreign_symlink(const fs::path& side_file);

/// The file and its sidecar files, which have the same name with another extension. For a folder,
/// the files in it.
std::vector<fs::path> file_and_side_files(const fs::path& file);

/// As file_and_side_files(), less files that cannot affect the data, such as scenarios and scripts.
std::vector<fs::path> files_of_data(const fs::path& file);

/// Runs `read` in a sandbox that limits it to this file and its sidecar files, all of which GDAL
/// may open only with the drivers above. The notes from `read` go to `notify` after it has
/// returned.
void read_gis_file(const fs::path& file, const Notify& notify,
                   const std::function<void(GdalSession&, const Notify&)>& read);

struct ZipMember {
  /// Whether it is a GIS file, or the first file of a File Geodatabase.
  [[nodiscard]] bool holds_shapes() const;

  fs::path name;     ///< within the zip
  std::string path;  ///< the /vsizip/ path by which GDAL opens it
  std::size_t size;  ///< bytes, when unpacked
};

/// Lists the files in a zip, except the "._" attribute files that macOS adds. Refuses, with
/// `remedy`, a zip that unpacks to more than `most_bytes`. Call it only inside read_gis_file().
std::vector<ZipMember> zip_members(const fs::path& file, std::size_t most_bytes,
                                   const std::string& remedy);

/// The name of the file's format as identified by `drivers`, or by all drivers if that is null.
/// Empty if none recognises the file. Call it only inside read_gis_file().
std::string format_of(const fs::path& file, const std::vector<const char*>* drivers = nullptr);

/// The error message, with a remedy, for a file that GDAL could open neither as vector data nor as
/// a raster. Call it only inside read_gis_file().
std::string why_unreadable(const fs::path& file, const std::string& failure);

/// The extension, in lower case.
std::string extension_of(const fs::path& file);

}  // namespace skerry::geo
