// The only way in which GDAL opens a user's file.
#pragma once

#include <skerry/geo/gdal_session.h>
#include <skerry/support/error.h>
#include <skerry/support/files.h>

#include <vector>

namespace skerry::geo {

/// Each ends in a null pointer. None of these formats is a script or a link to a server, as VRT and
/// WMS are.
extern const std::vector<const char*> vector_drivers;
extern const std::vector<const char*> raster_drivers;

/// Whether it is a link to a file of another kind, which is then no part of the data.
bool leads_elsewhere(const fs::path& side_file);

/// The file, and those beside it that bear its name with another ending; or the files in it, if it
/// is a folder.
std::vector<fs::path> file_and_side_files(const fs::path& file);

/// Runs `read` where GDAL has only the drivers above, even for side files, and is confined to this
/// file and those. What `read` notes is passed on when it has ended.
void read_gis_file(const fs::path& file, const Notify& notify,
                   const std::function<void(GdalSession&, const Notify&)>& read);

/// The name of the format that GDAL takes the file for, among `drivers` or among all; empty if
/// none. Only inside read_gis_file.
std::string format_of(const fs::path& file, const std::vector<const char*>* drivers = nullptr);

/// Why GDAL opened the file neither as shapes nor as a raster, and the remedy. Only inside
/// read_gis_file.
std::string why_unreadable(const fs::path& file, const std::string& failure);

/// The extension, in lower case.
std::string extension_of(const fs::path& file);

}  // namespace skerry::geo
