#include "geo/packed_tables.h"

#include "geo/gis_file.h"
#include "geo/point_list.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <gdal_priv.h>
#include <ogrsf_frmts.h>
#include <boost/algorithm/string/replace.hpp>

namespace skerry::geo {
namespace {

std::string member_bytes(const ZipMember& member, const fs::path& zip) {
  std::string bytes(member.size, '\0');
  VSILFILE* const file = VSIFOpenL(member.path.c_str(), "rb");
  const bool is_whole =
      file != nullptr && VSIFReadL(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (file != nullptr) VSIFCloseL(file);
  if (!is_whole) refuse({zip.string()}, "is damaged or cut off. Save or download it again.");
  return bytes;
}

/// Refuses the 1904 date system. GDAL always counts from 1900, so dates would be four years early.
void refuse_dates_from_1904(const std::vector<ZipMember>& members, const fs::path& file) {
  const auto workbook = std::ranges::find(members, "xl/workbook.xml", &ZipMember::name);
  if (workbook == members.end()) return;
  const std::string text = member_bytes(*workbook, file);
  for (const char* setting : {"date1904=\"1\"", "date1904=\"true\""}) {
    if (text.find(setting) != std::string::npos)
      refuse({file.string()},
             "counts its dates from 1904, as Excel for the Mac once did. Save the sheet as CSV.");
  }
}

/// Copies the workbook with "h:mm" changed to "hh:mm" in its formats. GDAL drops a cell's time of
/// day unless the format has "hh", and Excel's usual formats have a single "h".
void copy_with_times_of_day(const std::vector<ZipMember>& members, const fs::path& file,
                            const MemoryFile& copy) {
  void* const zip = CPLCreateZip(copy.name().c_str(), nullptr);
  const std::array<const char*, 2> options = {"COMPRESSED=NO", nullptr};
  for (const ZipMember& member : members) {
    if (member.size == 0) continue;
    std::string bytes = member_bytes(member, file);
    if (member.name == "xl/styles.xml") boost::ireplace_all(bytes, "h:mm", "hh:mm");
    CPLCreateFileInZip(zip, member.name.c_str(), const_cast<char**>(options.data()));
    CPLWriteFileInZip(zip, bytes.data(), static_cast<int>(bytes.size()));
    CPLCloseFileInZip(zip);
  }
  CPLCloseZip(zip);
}

OGRLayer& choose_sheet(GDALDataset& workbook, const LayerRequest& request) {
  std::vector<OGRLayer*> sheets;
  Row names;
  for (OGRLayer* sheet : workbook.GetLayers()) {
    if (sheet->GetFeatureCount() <= 0) continue;
    sheets.push_back(sheet);
    names.push_back(decode(sheet->GetName()));
  }
  const Place place{request.file.string()};
  if (sheets.empty()) refuse(place, "has no rows of data. Check that it is the right file.");
  if (!request.layer.empty())
    return *sheets[look_up_keyword({request.layer, place}, names, "sheet")];
  if (sheets.size() > 1)
    refuse(place, fmt::format("has {} sheets: {}. Name one, as in '{}|{}'.", names.size(),
                              fmt::join(names, ", "), request.file.filename().string(), names[0]));
  return *sheets.front();
}

}  // namespace

std::vector<CsvRow> read_workbook(const LayerRequest& request) {
  std::vector<CsvRow> rows;
  read_gis_file(request.file, {}, [&](GdalSession& session, const Notify& /*note*/) {
    const std::vector<ZipMember> members =
        zip_members(request.file, limits::workbook_bytes, "Save the sheet as CSV.");
    refuse_dates_from_1904(members, request.file);
    const MemoryFile copy("", "workbook.xlsx");
    copy_with_times_of_day(members, request.file, copy);
    // Read every cell as text. The header is found later, as in any other table.
    const CPLConfigOptionSetter no_header("OGR_XLSX_HEADERS", "DISABLE", false);
    const CPLConfigOptionSetter as_text("OGR_XLSX_FIELD_TYPES", "STRING", false);
    const GDALDatasetUniquePtr workbook(GDALDataset::Open(
        copy.name().c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY, table_drivers.data()));
    if (!workbook)
      refuse({request.file.string()},
             "cannot be read as an Excel workbook. Save it again, with no password, or as CSV.");
    for (const auto& feature : choose_sheet(*workbook, request)) {
      CsvRow row{.line = static_cast<int>(feature->GetFID())};
      for (int k = 0; k < feature->GetFieldCount(); ++k) {
        const std::string cell = squeeze(plain_typography(decode(feature->GetFieldAsString(k))));
        if (cell.empty()) continue;
        row.fields.resize(k);
        row.fields.push_back(cell);
      }
      row.width = feature->GetFieldCount();
      if (!row.fields.empty()) rows.push_back(std::move(row));
    }
    if (!session.failure().empty())
      refuse({request.file.string()}, "cannot be read whole. Save the sheet as CSV. GDAL says: " +
                                          squeeze(decode(session.failure())));
  });
  return rows;
}

std::optional<std::string> read_zipped_table(const LayerRequest& request) {
  std::optional<std::string> bytes;
  read_gis_file(request.file, {}, [&](GdalSession& /*session*/, const Notify& /*note*/) {
    std::vector<ZipMember> members =
        zip_members(request.file, limits::gis_bytes, "Unpack it, and name the file inside.");
    if (std::ranges::any_of(members, &ZipMember::holds_shapes)) return;
    std::erase_if(members, [](const ZipMember& member) {
      return member.size == 0 || (member.name.has_extension() && !is_table(member.name));
    });
    if (members.empty()) return;
    Row names;
    for (const ZipMember& member : members) names.push_back(decode(member.name.string()));
    // A Darwin Core archive has its records in this file.
    const std::string usual = names.size() == 1 ? names.front() : "occurrence.txt";
    const Place place{request.file.string()};
    if (request.layer.empty() && std::ranges::count(names, usual) == 0)
      refuse(place,
             fmt::format("holds {} tables: {}. Name one, as in '{}|{}'.", names.size(),
                         fmt::join(names, ", "), request.file.filename().string(), names[0]));
    const Setting wanted{request.layer.empty() ? usual : request.layer, place};
    bytes = member_bytes(members[look_up_keyword(wanted, names, "table")], request.file);
  });
  return bytes;
}

}  // namespace skerry::geo
