#include <skerry/geo/layer.h>

#include <skerry/geo/gdal_session.h>
#include <skerry/geo/point_list.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#include <array>

namespace skerry::geo {
namespace {

/// None of these follows a reference to another file or to a server, as VRT and WFS do.
constexpr std::array<const char*, 6> drivers = {"ESRI Shapefile", "GeoJSON", "GPKG",
                                                "LIBKML",         "KML",     nullptr};

std::string extension_of(const fs::path& path) { return lower_case(path.extension().string()); }

GDALDatasetUniquePtr open(const std::string& name, const char* option = nullptr) {
  const std::array<const char*, 2> options = {option, nullptr};
  return GDALDatasetUniquePtr(GDALDataset::Open(name.c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY,
                                                drivers.data(), options.data()));
}

/// A Shapefile with no .cpg claims Latin-1 whatever it holds, so its bytes are left to decode().
GDALDatasetUniquePtr open_with_true_encoding(const std::string& name) {
  GDALDatasetUniquePtr dataset = open(name);
  if (!dataset || dataset->GetLayerCount() == 0) return dataset;
  const char* const claimed = dataset->GetLayer(0)->GetMetadataItem("SOURCE_ENCODING", "SHAPEFILE");
  const bool doubtful =
      claimed != nullptr && (EQUAL(claimed, "ISO-8859-1") || EQUAL(claimed, "UTF-8"));
  return doubtful ? open(name, "ENCODING=") : std::move(dataset);
}

/// The names under which GDAL finds the data: the file's own, or those of a zip's members.
std::vector<std::string> dataset_names(const fs::path& file) {
  const std::string path = fs::absolute(file).string();
  if (extension_of(file) != ".zip") return {path};
  const std::string root = "/vsizip/{" + path + "}";
  const std::string archive = root + "/";
  const CPLStringList members(VSIReadDirRecursive(root.c_str()));
  std::vector<std::string> names;
  double bytes = 0;
  for (int k = 0; k < members.size(); ++k) {
    const std::string member = members[k];
    VSIStatBufL status{};
    if (VSIStatL((archive + member).c_str(), &status) == 0)
      bytes += static_cast<double>(status.st_size);
    const std::string extension = extension_of(member);
    if (!fs::path(member).filename().string().starts_with("._") &&
        (extension == ".shp" || extension == ".gpkg" || extension == ".geojson" ||
         extension == ".kml")) {
      names.push_back(archive + member);
    }
  }
  if (bytes > limits::gis_bytes) {
    refuse({file.string()}, fmt::format("unpacks to more than {} MB. Cut it down to the island.",
                                        limits::gis_bytes >> 20U));
  }
  return names;
}

OGRLayer& choose_layer(const std::vector<GDALDatasetUniquePtr>& datasets,
                       const LayerRequest& request) {
  std::vector<OGRLayer*> layers;
  std::vector<std::string> names;
  for (const auto& dataset : datasets) {
    for (OGRLayer* layer : dataset->GetLayers()) {
      if (layer->GetGeomType() == wkbNone || layer->GetFeatureCount() == 0) continue;
      layers.push_back(layer);
      names.push_back(decode(layer->GetName()));
    }
  }
  const Place place{request.file.string()};
  if (layers.empty()) refuse(place, "holds no shapes. Give a file with polygons or lines.");
  if (!request.layer.empty())
    return *layers[look_up({decode(request.layer), place}, names, "layer")];
  if (layers.size() > 1) {
    refuse(place, fmt::format("has {} layers: {}. Name one: for a coast with --layer (Layer in a "
                              "scenario), for any other file as 'FILE|LAYER'.",
                              names.size(), fmt::join(names, ", ")));
  }
  return *layers.front();
}

int field_index(OGRLayer& layer, const LayerRequest& request) {
  if (request.field.empty()) return -1;
  std::vector<std::string> names;
  for (int k = 0; k < layer.GetLayerDefn()->GetFieldCount(); ++k) {
    names.push_back(decode(layer.GetLayerDefn()->GetFieldDefn(k)->GetNameRef()));
  }
  return static_cast<int>(
      look_up_keyword({decode(request.field), {request.file.string()}}, names, "field"));
}

Line points_of(const OGRSimpleCurve& curve) {
  Line line;
  for (const OGRPoint& point : curve) line.push_back({point.getX(), point.getY()});
  return line;
}

// Recursive, but GDAL bounds the nesting of collections.
void add_geometry(const OGRGeometry& geometry, Feature& feature) {
  const OGRwkbGeometryType type = wkbFlatten(geometry.getGeometryType());
  if (geometry.IsEmpty() != 0) return;
  if (type == wkbPolygon) {
    Polygon& polygon = feature.polygons.emplace_back();
    for (const OGRLinearRing* ring : *geometry.toPolygon()) {
      Line points = points_of(*ring);
      if (points.empty()) continue;
      if (points.front() != points.back()) points.push_back(points.front());
      polygon.push_back(std::move(points));
    }
  } else if (type == wkbLineString) {
    feature.lines.push_back(points_of(*geometry.toLineString()));
  } else if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0) {
    for (const OGRGeometry* part : *geometry.toGeometryCollection()) add_geometry(*part, feature);
  }
}

/// The text of a GeoJSON or KML file as UTF-8, which is all that GDAL reads. Empty for others.
std::string as_utf8(const fs::path& file) {
  const std::string extension = extension_of(file);
  if (extension != ".geojson" && extension != ".json" && extension != ".kml") return {};
  std::string text = trim(decode(read_bytes(file, limits::gis_bytes)));
  if (text.starts_with("<?xml")) text.erase(0, text.find('>') + 1);  // and its stale encoding
  return text;
}

std::optional<Crs> declared_crs(OGRLayer& layer) {
  const OGRSpatialReference* const reference = layer.GetSpatialRef();
  if (reference == nullptr || (reference->IsGeographic() == 0 && reference->IsProjected() == 0) ||
      std::string_view(reference->GetName()).starts_with("Undefined")) {
    return std::nullopt;
  }
  return Crs(*reference);
}

Layer read_with_gdal(const LayerRequest& request) {
  GdalSession session;
  Layer result{{request.file.string()}, {}, {}};
  std::string text = as_utf8(request.file);
  const bool is_json = text.starts_with('{');
  const bool names_crs = is_json && text.find("\"crs\"") != std::string::npos;
  const bool in_memory = !text.empty();
  const MemoryFile copy(std::move(text), extension_of(request.file));

  std::vector<GDALDatasetUniquePtr> datasets;
  for (const std::string& name :
       in_memory ? std::vector{copy.name()} : dataset_names(request.file)) {
    if (auto dataset = open_with_true_encoding(name)) datasets.push_back(std::move(dataset));
  }
  if (datasets.empty()) {
    refuse(result.place,
           "cannot be read as a Shapefile (with its .shx and .dbf), GeoJSON, GeoPackage, KML, KMZ "
           "or list of points. Export it again in one of these forms. " +
               session.failure());
  }
  // A copy in memory would name its only layer after itself.
  LayerRequest choice = request;
  if (is_json) choice.layer.clear();
  OGRLayer& layer = choose_layer(datasets, choice);
  const int field = field_index(layer, request);
  result.degrees_by_default = is_json && !names_crs;
  if (!result.degrees_by_default) result.crs = declared_crs(layer);
  // GDAL falls back on WGS 84 when it cannot make out a GeoJSON file's "crs".
  if (names_crs && !session.failure().empty()) result.crs.reset();

  session.clear();
  for (const auto& source : layer) {
    if (source->GetGeometryRef() == nullptr) continue;
    Feature& feature = result.features.emplace_back();
    if (field >= 0) feature.label = squeeze(decode(source->GetFieldAsString(field)));
    add_geometry(*OGRGeometryUniquePtr(source->GetGeometryRef()->getLinearGeometry()), feature);
  }
  if (!session.failure().empty()) {
    refuse(result.place, "is damaged or cut off. Export it again. " + session.failure());
  }
  return result;
}

}  // namespace

LayerRequest layer_request(const std::string& text) {
  const std::size_t bar = text.rfind('|');
  if (bar == std::string::npos) return {text};
  return {trim(text.substr(0, bar)), trim(text.substr(bar + 1))};
}

Layer read_layer(const LayerRequest& request, const Notify& notify) {
  std::error_code ignored;
  if (!fs::is_directory(request.file, ignored)) require_file(request.file, limits::gis_bytes);
  Layer layer =
      is_point_list(request.file) ? read_point_list(request, notify) : read_with_gdal(request);

  std::size_t vertices = 0;
  for_each_line(layer, [&](Line& line) {
    if (!std::ranges::all_of(line, [](Point p) { return std::isfinite(dot(p, p)); })) {
      refuse(layer.place, "has a coordinate that is not a number. Export it again.");
    }
    line.erase(std::unique(line.begin(), line.end()), line.end());
    vertices += line.size();
  });
  if (vertices == 0) {
    refuse(layer.place,
           "has no polygons or lines. Give an outline; for separate points in order, "
           "save them as CSV.");
  }
  if (vertices > limits::outline_vertices) {
    refuse(layer.place, fmt::format("has {} vertices, past the limit of {}. Cut it down to the "
                                    "island, or simplify it.",
                                    vertices, limits::outline_vertices));
  }
  return layer;
}

}  // namespace skerry::geo
