// The only way in which GDAL opens a user's file.
#pragma once

#include <skerry/support/error.h>
#include "geo/gdal_session.h"
#include "support/files.h"

#include <vector>

namespace skerry::geo {

/// Each ends in a null pointer. None of these formats is a script or a link to a server, as VRT and
/// WMS are.
extern const std::vector<const char*> vector_drivers;
extern const std::vector<const char*> raster_drivers;
extern const std::vector<const char*> table_drivers;

/// Whether it is a link to a file of another kind, which is then no part of the data.
bool leads_elsewhere(const fs::path& side_file);

/// The file, and those beside it that bear its name with another ending; or the files in it, if it
/// is a folder.
std::vector<fs::path> file_and_side_files(const fs::path& file);

/// Those of them that can change what is read: not a scenario, a script or a page of the same name.
std::vector<fs::path> files_of_data(const fs::path& file);

/// Runs `read` where GDAL has only the drivers above, even for side files, and is confined to this
/// file and those. What `read` notes is passed on when it has ended.
void read_gis_file(const fs::path& file, const Notify& notify,
                   const std::function<void(GdalSession&, const Notify&)>& read);

struct ZipMember {
  /// Whether it is a GIS file, or the first file of a File Geodatabase.
  [[nodiscard]] bool holds_shapes() const;

  fs::path name;     ///< within the zip
  std::string path;  ///< by which GDAL opens it
  std::size_t size;  ///< unpacked
};

/// Without the copies of attributes that macOS adds. Refuses, with `remedy`, a zip that unpacks to
/// more than `most_bytes`. Only inside read_gis_file.
std::vector<ZipMember> zip_members(const fs::path& file, std::size_t most_bytes,
                                   const std::string& remedy);

/// The name of the format that GDAL takes the file for, among `drivers` or among all; empty if
/// none. Only inside read_gis_file.
std::string format_of(const fs::path& file, const std::vector<const char*>* drivers = nullptr);

/// Why GDAL opened the file neither as shapes nor as a raster, and the remedy. Only inside
/// read_gis_file.
std::string why_unreadable(const fs::path& file, const std::string& failure);

/// The extension, in lower case.
std::string extension_of(const fs::path& file);

}  // namespace skerry::geo
