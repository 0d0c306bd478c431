#include <skerry/geo/raster.h>

#include <skerry/geo/gdal_session.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <gdal_priv.h>

namespace skerry::geo {
namespace {

/// GDAL reads "1,5" or a missing value in an ASCII grid without complaint, so the text is
/// checked, and handed over in plain form.
std::string plain_ascii_grid(const fs::path& file) {
  std::string text;
  double expected = 1;
  double found = 0;
  Place place{file.string()};
  for (const std::string& line : lines(read_text(file, limits::gis_bytes))) {
    ++place.line;
    std::vector<std::string> words = split(squeeze(line), " ");
    if (words.empty()) continue;
    const std::string first = lower_case(words.front());
    const bool is_header =
        found == 0 && first != "nan" && first.front() >= 'a' && first.front() <= 'z';
    for (std::size_t k = is_header ? 1 : 0; k < words.size(); ++k) {
      std::ranges::replace(words[k], ',', '.');
      const double value = lower_case(words[k]) == "nan" ? NAN : number({words[k], place});
      if (first == "ncols" || first == "nrows") expected *= value;
      found += is_header ? 0 : 1;
    }
    text += fmt::format("{}\n", fmt::join(words, " "));
  }
  if (found != expected) {
    refuse({file.string()},
           fmt::format("has {} values where its header promises {}. Export it again.", found,
                       expected));
  }
  return text;
}

bool is_ascii_grid(const fs::path& file) {
  const std::string extension = lower_case(file.extension().string());
  return extension == ".asc" || extension == ".txt" || extension == ".grd";
}

std::optional<Crs> crs_of(GDALDataset& dataset, const fs::path& file) {
  const OGRSpatialReference* const own = dataset.GetSpatialRef();
  if (own != nullptr && (own->IsGeographic() != 0 || own->IsProjected() != 0)) return Crs(*own);
  return crs_beside(file);
}

Point affine(const std::array<double, 6>& g, Point p) {
  return {g[0] + g[1] * p.x + g[2] * p.y, g[3] + g[4] * p.x + g[5] * p.y};
}

std::vector<Point> lattice(const Box& box) {
  std::vector<Point> points;
  for (int i = 0; i <= 32; ++i) {
    for (int j = 0; j <= 32; ++j)
      points.push_back(box.low + Point{box.width() * i / 32, box.height() * j / 32});
  }
  return points;
}

/// Reads columns x rows pixels from `corner`, with NaN for no data.
std::vector<double> read_window(GDALRasterBand& band, Point corner, int columns, int rows) {
  std::vector<double> values(static_cast<std::size_t>(columns) * rows);
  std::vector<unsigned char> has_data(values.size());
  const auto read = [&](GDALRasterBand& from, void* into, GDALDataType type) {
    return from.RasterIO(GF_Read, static_cast<int>(corner.x), static_cast<int>(corner.y), columns,
                         rows, into, columns, rows, type, 0, 0) == CE_None;
  };
  if (!read(band, values.data(), GDT_Float64) ||
      !read(*band.GetMaskBand(), has_data.data(), GDT_Byte)) {
    throw InputError("is damaged or cut off. Export it again.");
  }
  const double scale = band.GetScale();
  const double offset = band.GetOffset();
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = has_data[k] != 0 && std::isfinite(values[k]) ? values[k] * scale + offset : NAN;
  }
  return values;
}

}  // namespace

Raster::Raster(const fs::path& file, const std::optional<Crs>& map, const Box& area,
               const Notify& notify, const FileDefaults& defaults)
    : scale_(defaults.scale) {
  const Place place{file.string()};
  require_file(file, limits::mesh_bytes);
  const GdalSession session;
  const bool ascii = is_ascii_grid(file);
  const MemoryFile copy(ascii ? plain_ascii_grid(file) : "", ".asc");
  const std::array<const char*, 2> driver = {ascii ? "AAIGrid" : "GTiff", nullptr};
  const std::array<const char*, 2> options = {ascii ? "DATATYPE=Float64" : nullptr, nullptr};
  const GDALDatasetUniquePtr dataset(
      GDALDataset::Open(ascii ? copy.name().c_str() : fs::absolute(file).c_str(),
                        GDAL_OF_RASTER | GDAL_OF_READONLY, driver.data(), options.data()));
  std::array<double, 6> from_pixel{};
  if (!dataset || dataset->GetRasterCount() == 0 ||
      dataset->GetGeoTransform(from_pixel.data()) != CE_None ||
      GDALInvGeoTransform(from_pixel.data(), to_pixel_.data()) == 0) {
    refuse(place, "is not a georeferenced GeoTIFF or ESRI ASCII grid (.asc). Export it as one.");
  }
  if (dataset->GetRasterCount() > 1) notify(place.file + " has several bands; the first is used.");

  const Point size{1.0 * dataset->GetRasterXSize(), 1.0 * dataset->GetRasterYSize()};
  const Box cover = bounding_box(std::array{affine(from_pixel, {}), affine(from_pixel, size)});
  if (map) {
    std::optional<Crs> crs = crs_of(*dataset, file);
    if (!crs) {
      crs = plausible_as_degrees(cover) ? Crs::lon_lat() : defaults.crs.value_or(*map);
      notify(
          fmt::format("{} has no coordinate system: {} is assumed. If that is wrong, put a .prj "
                      "file beside it.",
                      place.file, crs->same_as(*map) ? "that of the mesh" : quote(crs->name())));
    }
    from_map_ = blame(place, [&] { return Transform(*map, *crs); });
    if (crs->is_geographic()) central_longitude_ = midpoint(cover.low, cover.high).x;
  }

  std::vector<Point> samples = lattice(area);
  to_pixels(samples);
  std::erase_if(samples, [](Point p) { return !std::isfinite(p.x + p.y); });
  const Box wanted = bounding_box(samples).grown(3 + bounding_box(samples).width() / 50);
  const Point corner{std::floor(std::max(wanted.low.x, 0.0)),
                     std::floor(std::max(wanted.low.y, 0.0))};
  const Point span =
      Point{std::min(wanted.high.x, size.x), std::min(wanted.high.y, size.y)} - corner;
  if (std::max(bounding_box(samples).width(), bounding_box(samples).height()) < 0.5 &&
      area.width() > 0) {
    notify("Warning: all the land lies within half a pixel of " + place.file +
           ". Check that both are in the same unit.");
  }
  if (span.x >= 1 && span.y >= 1) {
    if (span.x * span.y > limits::raster_pixels) {
      refuse(place, fmt::format("has {:.3g} pixels over the island, past the limit of {:.3g}. "
                                "Resample it to about the cell size.",
                                span.x * span.y, limits::raster_pixels));
    }
    columns_ = static_cast<int>(span.x);
    rows_ = static_cast<int>(span.y);
    values_ = blame(
        place, [&] { return read_window(*dataset->GetRasterBand(1), corner, columns_, rows_); });
    to_pixel_[0] -= corner.x;
    to_pixel_[3] -= corner.y;
  }
  if (std::ranges::all_of(values_, [](double v) { return std::isnan(v); })) {
    refuse(
        place,
        "has no data over the land. Check its coordinate system, and that it is of this island.");
  }
  whole_numbers_ = std::ranges::none_of(values_, [](double v) { return v - std::floor(v) > 0; });
  index_rim();
}

void Raster::index_rim() {
  std::vector<Segment> rim;
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < columns_; ++column) {
      const double around =
          at(column - 1, row) + at(column + 1, row) + at(column, row - 1) + at(column, row + 1);
      const Point centre{column + 0.5, row + 0.5};
      if (!std::isnan(at(column, row)) && std::isnan(around)) rim.push_back({centre, centre});
    }
  }
  rim_ = SegmentIndex(std::move(rim));
}

void Raster::to_pixels(std::span<Point> points) const {
  if (from_map_) (*from_map_)(points);
  for (Point& p : points) {
    if (central_longitude_) p.x += 360 * std::round((*central_longitude_ - p.x) / 360);
    p = affine(to_pixel_, (1 / scale_) * p);
  }
}

double Raster::pixels_in(Point near, double length) const {
  std::array<Point, 2> ends = {near, near + Point{0, length}};
  to_pixels(ends);
  return distance(ends[0], ends[1]);
}

double Raster::at(int column, int row) const {
  if (column < 0 || row < 0 || column >= columns_ || row >= rows_) return NAN;
  return values_[static_cast<std::size_t>(row) * columns_ + column];
}

std::vector<Raster::Sample> Raster::sample(std::vector<Point> points) const {
  to_pixels(points);
  const auto pixel_at = [&](Point p) {
    const bool inside = Box{{}, {1.0 * columns_, 1.0 * rows_}}.contains(p);
    return inside ? at(static_cast<int>(p.x), static_cast<int>(p.y)) : NAN;
  };
  std::vector<Sample> samples;
  samples.reserve(points.size());
  for (const Point p : points) {
    Sample sample{pixel_at(p), 0};
    if (std::isnan(sample.value)) {
      const auto nearest = rim_.nearest(std::isfinite(p.x + p.y) ? p : Point{-1e9, -1e9});
      sample = {pixel_at(nearest.point), nearest.distance};
    } else if (!whole_numbers_) {
      const int column = static_cast<int>(std::floor(p.x - 0.5));
      const int row = static_cast<int>(std::floor(p.y - 0.5));
      const auto along = [&](int r) {
        return std::lerp(at(column, r), at(column + 1, r), p.x - 0.5 - column);
      };
      const double smooth = std::lerp(along(row), along(row + 1), p.y - 0.5 - row);
      if (!std::isnan(smooth)) sample.value = smooth;
    }
    samples.push_back(sample);
  }
  return samples;
}

}  // namespace skerry::geo
