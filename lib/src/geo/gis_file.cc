#include "geo/gis_file.h"

#include "geo/confinement.h"
#include "support/text.h"

#include <fmt/format.h>
#include <gdal_priv.h>
#include <ogr_srs_api.h>

#include <map>
#include <mutex>
#include "support/diagnostics.h"

namespace skerry::geo {

const std::vector<const char*> vector_drivers = {
    "ESRI Shapefile", "GeoJSON", "GeoJSONSeq",  "TopoJSON",   "ESRIJSON", "GPKG",
    "LIBKML",         "KML",     "OpenFileGDB", "FlatGeobuf", "GML",      "GPX",
    "MapInfo File",   nullptr};
const std::vector<const char*> raster_drivers = {
    "GTiff", "netCDF", "HFA",  "RRASTER", "GPKG", "EHdr", "ENVI", "AIG",  "SAGA",
    "RST",   "GSAG",   "GSBG", "GS7BG",   "PNG",  "JPEG", "WEBP", nullptr};
const std::vector<const char*> table_drivers = {"XLSX", nullptr};

namespace {

thread_local bool is_reading = false;

/// The original open function of each driver that is not allowed. Filled once, and then only read.
std::map<const GDALDriver*, GDALDataset* (*)(GDALOpenInfo*)> other_drivers;

/// Makes the drivers that are not allowed decline every file on Skerry's reading threads. GDAL
/// opens a mask or an overview with any driver that accepts it, and has no per-thread driver list.
/// Deregistering the drivers would also take them from a host program that uses GDAL.
void guard_other_drivers() {
  GDALDriverManager& manager = *GetGDALDriverManager();
  for (int k = 0; k < manager.GetDriverCount(); ++k) {
    GDALDriver* const driver = manager.GetDriver(k);
    if (driver->pfnOpen != nullptr &&
        CSLFindString(vector_drivers.data(), driver->GetDescription()) < 0 &&
        CSLFindString(table_drivers.data(), driver->GetDescription()) < 0 &&
        CSLFindString(raster_drivers.data(), driver->GetDescription()) < 0)
      other_drivers[driver] = driver->pfnOpen;
  }
  for (const auto& entry : other_drivers) {
    auto* const driver = const_cast<GDALDriver*>(entry.first);
    driver->pfnOpenWithDriverArg = [](GDALDriver* self, GDALOpenInfo* file) {
      return is_reading ? nullptr : other_drivers.at(self)(file);
    };
    driver->pfnOpen = nullptr;
  }
}

/// The system files and folders that GDAL, PROJ and the C library must be able to read.
std::vector<fs::path> system_files() {
  const GdalSession session;
  std::vector<fs::path> files = {"/usr/lib", "/usr/lib64", "/usr/share/zoneinfo", "/dev/urandom"};
  const CPLStringList grids(OSRGetPROJSearchPaths());
  for (int k = 0; k < grids.size(); ++k) files.emplace_back(grids[k]);
  if (const char* const table = CPLFindFile("gdal", "gml_registry.xml");
      table != nullptr && table[0] == '/')
    files.push_back(fs::path(table).parent_path());
  return files;
}

/// Refuses a database with edits in a write-ahead log (-wal) that has no index (-shm). SQLite
/// cannot write that index in the sandbox, and would ignore the edits.
void refuse_unmerged_edits(const fs::path& file) {
  std::error_code error;
  const bool has_log = fs::file_size(file.string() + "-wal", error) > 0 && !error;
  if (has_log && !fs::exists(file.string() + "-shm"))
    refuse({file.string()},
           "has edits in " + file.filename().string() +
               "-wal that are not yet part of it. Open it in a GIS and close it again.");
}

/// Sets GDAL's options for a sandboxed read. GDAL's shared thread pool is not used: an existing
/// worker would be outside the sandbox, and a new one would stay inside it for good.
void set_options() {
  for (const auto& [key, value] : {
           std::pair{"GDAL_NUM_THREADS", "1"},
           {"SPATIALITE_LOAD", "NO"},  // its virtual tables read other files
           {"GML_DOWNLOAD_WFS_SCHEMA", "NO"},
           {"GML_SKIP_RESOLVE_ELEMS", "ALL"},
           {"LIBKML_EXTERNAL_STYLE", "NO"},
           {"LIBKML_READ_GROUND_OVERLAY", "NO"},  // an image overlay is not land
           {"OGR_GEOJSON_MAX_OBJ_SIZE", "0"},     // Skerry's own limits apply instead
       })
    CPLSetThreadLocalConfigOption(key, value);
}

}  // namespace

std::string extension_of(const fs::path& file) { return lower_case(file.extension().string()); }

bool is_foreign_symlink(const fs::path& side_file) {
  std::error_code ignored;
  return fs::is_symlink(side_file, ignored) &&
         extension_of(fs::canonical(side_file, ignored)) != extension_of(side_file);
}

std::vector<fs::path> file_and_side_files(const fs::path& file) {
  std::error_code ignored;
  const bool is_folder = fs::is_directory(file, ignored);
  const bool whole_folder = is_folder || extension_of(file) == ".adf";
  const std::string stem = lower_case(file.stem().string()) + ".";
  std::vector<fs::path> files;
  if (!is_folder) files.push_back(fs::absolute(file));
  for (const auto& entry : fs::directory_iterator(
           is_folder ? fs::absolute(file) : files.front().parent_path(), ignored)) {
    if ((whole_folder || lower_case(entry.path().filename().string()).starts_with(stem)) &&
        entry.is_regular_file(ignored) && !is_foreign_symlink(entry.path()) &&
        entry.path() != fs::absolute(file))
      files.push_back(entry.path());
  }
  return files;
}

std::vector<fs::path> files_of_data(const fs::path& file) {
  using Extensions = std::set<std::string>;
  // These formats have no side file but a .prj.
  const bool stands_alone =
      Extensions{".csv",     ".tsv",  ".txt",      ".xy",  ".xyz", ".wkt", ".xlsx", ".msh",
                 ".geojson", ".json", ".topojson", ".kml", ".kmz", ".gpx", ".zip"}
          .contains(extension_of(file));
  const Extensions unread = {".prm", ".inc",  ".msh", ".png", ".pdf",  ".html", ".md",      ".txt",
                             ".csv", ".xlsx", ".zip", ".r",   ".py",   ".sh",   ".log",     ".out",
                             ".qml", ".qgz",  ".qgs", ".qmd", ".lock", ".bak",  ".gpkg-shm"};
  std::vector<fs::path> files = file_and_side_files(file);
  std::erase_if(files, [&](const fs::path& side) {
    if (side == fs::absolute(file)) return false;
    const std::string extension = extension_of(side);
    // Skip empty files: a GIS leaves an empty log beside a GeoPackage that it has only opened.
    return stands_alone ? extension != ".prj" : unread.contains(extension) || fs::is_empty(side);
  });
  return files;
}

void read_gis_file(const fs::path& file, const Notify& notify,
                   const std::function<void(GdalSession&, const Notify&)>& read) {
  static const std::vector<fs::path> own = system_files();
  static std::once_flag guarded;
  std::call_once(guarded, guard_other_drivers);
  refuse_unmerged_edits(file);
  std::vector<fs::path> readable = file_and_side_files(file);
  readable.insert(readable.end(), own.begin(), own.end());
  Diagnostics notes;
  run_confined(readable, [&] {
    is_reading = true;
    GdalSession session;
    set_options();
    read(session, [&](const Diagnostic& note) { notes.push_back(note); });
  });
  for (const Diagnostic& note : notes) notify(note);
}

bool ZipMember::holds_shapes() const {
  const std::set<std::string> extensions = {".shp", ".gpkg", ".geojson", ".topojson", ".kml",
                                            ".fgb", ".gml",  ".gpx",     ".tab",      ".mif"};
  return extensions.contains(extension_of(name)) || name.filename() == "a00000001.gdbtable";
}

std::vector<ZipMember> zip_members(const fs::path& file, std::size_t most_bytes,
                                   const std::string& remedy) {
  const std::string root = "/vsizip/{" + fs::absolute(file).string() + "}";
  const CPLStringList names(VSIReadDirRecursive(root.c_str()));
  std::vector<ZipMember> members;
  double bytes = 0;
  for (int k = 0; k < names.size(); ++k) {
    ZipMember member{names[k], root + "/" + names[k], 0};
    if (VSIStatBufL status{}; VSIStatL(member.path.c_str(), &status) == 0)
      member.size = status.st_size;
    bytes += static_cast<double>(member.size);
    if (!member.name.filename().string().starts_with("._")) members.push_back(std::move(member));
  }
  if (bytes > static_cast<double>(most_bytes))
    refuse({file.string()},
           fmt::format("unpacks to more than {} MB. {}", most_bytes >> 20U, remedy));
  return members;
}

std::string format_of(const fs::path& file, const std::vector<const char*>* drivers) {
  GDALDriverH driver = GDALIdentifyDriverEx(
      fs::absolute(file).c_str(), 0, drivers != nullptr ? drivers->data() : nullptr, nullptr);
  return driver != nullptr ? GDALGetDriverLongName(driver) : "";
}

std::string why_unreadable(const fs::path& file, const std::string& failure) {
  const std::string said = failure.empty() ? "" : " GDAL says: " + squeeze(decode(failure));
  std::string format = format_of(file, &vector_drivers);
  if (format.empty()) format = format_of(file, &raster_drivers);
  if (!format.empty() || extension_of(file) == ".grd") {
    return "cannot be read" + (format.empty() ? "" : " as " + format) +
           ". It may be damaged, or lack one of the files that belong beside it. Export it again." +
           said;
  }
  if (std::set<std::string>{".xlsx", ".xls", ".ods"}.contains(extension_of(file)))
    return "is a spreadsheet, which cannot be a map. Save its sheet as CSV.";
  format = format_of(file);
  return (format.empty() ? "cannot be read: it is in no GIS format that Skerry knows."
                         : "cannot be read: Skerry does not open its format, " + format + ".") +
         " Save shapes as a GeoPackage, and a raster as a GeoTIFF." + said;
}

}  // namespace skerry::geo
