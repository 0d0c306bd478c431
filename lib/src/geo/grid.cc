#include "geo/grid.h"

#include <skerry/support/error.h>
#include "geo/gdal_session.h"
#include "support/limits.h"

#include <fmt/format.h>
#include <gdal_alg.h>
#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#include <array>

namespace skerry::geo {
namespace {

GDALDriver& driver(const char* name) { return *GetGDALDriverManager()->GetDriverByName(name); }

void place_on_map(GDALDataset& dataset, const Grid& grid) {
  std::array<double, 6> affine = {grid.top_left.x, grid.pixel, 0, grid.top_left.y, 0, -grid.pixel};
  dataset.SetGeoTransform(affine.data());
}

void fill(GDALRasterBand& band, const void* values, GDALDataType type) {
  if (band.RasterIO(GF_Write, 0, 0, band.GetXSize(), band.GetYSize(), const_cast<void*>(values),
                    band.GetXSize(), band.GetYSize(), type, 0, 0) != CE_None) {
    throw std::runtime_error("GDAL could not store a raster");
  }
}

}  // namespace

Grid Grid::over(const Box& box, double pixel) {
  const double columns = std::max(1.0, std::ceil(box.width() / pixel - 1e-9));
  const double rows = std::max(1.0, std::ceil(box.height() / pixel - 1e-9));
  if (columns * rows > limits::raster_pixels) {
    throw InputError(
        fmt::format("pixels of {:g} would make {:.3g} of them, past the limit of {:.3g}. "
                    "Give a larger size, in the unit of the mesh.",
                    pixel, columns * rows, limits::raster_pixels));
  }
  return {{box.low.x, box.high.y}, pixel, static_cast<int>(columns), static_cast<int>(rows)};
}

std::vector<std::vector<Polygon>> outlines_of(const Grid& grid, std::vector<std::uint16_t> labels,
                                              std::size_t count, int least_pixels) {
  const GdalSession session;
  const GDALDatasetUniquePtr picture(
      driver("MEM").Create("", grid.columns, grid.rows, 1, GDT_UInt16, nullptr));
  place_on_map(*picture, grid);
  GDALRasterBand* const band = picture->GetRasterBand(1);
  fill(*band, labels.data(), GDT_UInt16);
  labels = {};
  if (least_pixels > 1)
    GDALSieveFilter(band, nullptr, band, least_pixels, 8, nullptr, nullptr, nullptr);

  const GDALDatasetUniquePtr shapes(driver("Memory").Create("", 0, 0, 0, GDT_Unknown, nullptr));
  OGRLayer* const layer = shapes->CreateLayer("outline");
  OGRFieldDefn label("label", OFTInteger);
  layer->CreateField(&label);
  GDALPolygonize(band, band, layer, 0, nullptr, nullptr, nullptr);
  std::vector<std::vector<Polygon>> polygons(count);
  for (const auto& feature : *layer) {
    Polygon& polygon = polygons.at(feature->GetFieldAsInteger(0) - 1).emplace_back();
    for (const OGRLinearRing* ring : *feature->GetGeometryRef()->toPolygon()) {
      Line& line = polygon.emplace_back();
      for (const OGRPoint& point : *ring) line.push_back({point.getX(), point.getY()});
    }
  }
  return polygons;
}

GeoTiff geotiff(const Grid& grid, const std::optional<Crs>& crs, const std::vector<Band>& bands) {
  const GdalSession session;
  const MemoryFile file("", "map.tif");
  const std::array<const char*, 4> options = {"COMPRESS=DEFLATE", "ZLEVEL=1", "INTERLEAVE=BAND",
                                              nullptr};
  GDALDatasetUniquePtr dataset(driver("GTiff").Create(file.name().c_str(), grid.columns, grid.rows,
                                                      static_cast<int>(bands.size()), GDT_Float64,
                                                      options.data()));
  if (!dataset) throw std::runtime_error("cannot make a GeoTIFF: " + session.failure());
  place_on_map(*dataset, grid);
  if (crs) dataset->SetProjection(crs->wkt().c_str());
  for (int k = 0; k < std::ssize(bands); ++k) {
    dataset->GetRasterBand(k + 1)->SetDescription(bands[k].name.c_str());
    dataset->GetRasterBand(k + 1)->SetNoDataValue(NAN);
  }
  for (int k = 0; k < std::ssize(bands); ++k) {
    fill(*dataset->GetRasterBand(k + 1), bands[k].values.data(), GDT_Float64);
  }
  dataset.reset();
  return {file.content(), file.content(".aux.xml")};
}

}  // namespace skerry::geo
