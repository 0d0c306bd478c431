#include "geo/vector_file.h"

#include "geo/gis_file.h"
#include "geo/layer_builder.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#include <fstream>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

using Names = std::set<std::string>;

GDALDatasetUniquePtr open_vector(const std::string& name, const char* option = nullptr) {
  const std::array<const char*, 3> options = {"@WRITE_GFS=NO", option, nullptr};
  return GDALDatasetUniquePtr(GDALDataset::Open(name.c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY,
                                                vector_drivers.data(), options.data()));
}

/// Opens a dataset, leaving text marked Latin-1 or UTF-8 for decode() to convert. A Shapefile with
/// no .cpg claims to be Latin-1 whatever it holds.
GDALDatasetUniquePtr open_with_true_encoding(const std::string& name) {
  GDALDatasetUniquePtr dataset = open_vector(name);
  if (!dataset || dataset->GetLayerCount() == 0) return dataset;
  const char* const claimed = dataset->GetLayer(0)->GetMetadataItem("SOURCE_ENCODING", "SHAPEFILE");
  const bool doubtful =
      claimed != nullptr && (EQUAL(claimed, "ISO-8859-1") || EQUAL(claimed, "UTF-8"));
  return doubtful ? open_vector(name, "ENCODING=") : std::move(dataset);
}

/// The names under which GDAL finds the data: the file's own, or those of a zip's members.
std::vector<std::string> dataset_names(const fs::path& file) {
  std::string path = fs::absolute(file).string();
  if (path.ends_with('/')) path.pop_back();
  if (extension_of(file) != ".zip") return {path};
  std::vector<std::string> names;
  for (const ZipMember& member :
       zip_members(file, limits::gis_bytes, "Unpack it, and name the file inside.")) {
    if (!member.holds_shapes()) continue;
    const bool is_in_folder = extension_of(member.name) == ".gdbtable";
    names.push_back(
        member.path.substr(0, is_in_folder ? member.path.rfind('/') : member.path.size()));
  }
  return names;
}

/// The text of a JSON or XML file converted to UTF-8, the only encoding that GDAL reads. Empty for
/// other formats, and for a large file that needs no converted copy.
std::string as_utf8(const fs::path& file) {
  if (!Names{".geojson", ".json", ".topojson", ".kml", ".gpx"}.contains(extension_of(file)))
    return {};
  if (fs::file_size(file) > limits::copied_bytes && !is_wide_text(file)) return {};
  std::string text = trim(decode(read_bytes(file, limits::gis_bytes)));
  if (text.starts_with("<?xml"))
    text.replace(0, text.find('>') + 1, R"(<?xml version="1.0"?>)");  // drop the stale encoding
  return text;
}

/// Whether a JSON file has a "crs" member. If `text` is empty (a large file), only the first and
/// last 64 KiB are searched, since the members of the top-level object must be there.
bool names_crs(const fs::path& file, const std::string& text) {
  std::string ends(text.empty() ? 1U << 17U : 0, ' ');
  std::ifstream stream(file, std::ios::binary);
  const auto half = std::ssize(ends) / 2;
  stream.read(ends.data(), half).seekg(-half, std::ios::end).read(ends.data() + half, half);
  return (text.empty() ? ends : text).find("\"crs\"") != std::string::npos;
}

bool has_points(OGRLayer& layer) {
  const OGRwkbGeometryType type = wkbFlatten(layer.GetGeomType());
  return type == wkbPoint || type == wkbMultiPoint;
}

std::vector<OGRLayer*> choose_layers(const std::vector<GDALDatasetUniquePtr>& datasets,
                                     const LayerRequest& request) {
  std::vector<OGRLayer*> layers;
  std::vector<std::string> names;
  for (const auto& dataset : datasets) {
    for (OGRLayer* layer : dataset->GetLayers()) {
      if (layer->GetGeomType() == wkbNone || !OGRFeatureUniquePtr(layer->GetNextFeature()))
        continue;
      layers.push_back(layer);
      names.push_back(decode(layer->GetName()));
    }
  }
  const Place place{request.file.string()};
  const std::string wanted = decode(request.layer);
  if (const auto named = std::ranges::find(names, wanted); named != names.end())
    return {layers[named - names.begin()]};
  const bool all = lower_case(wanted) == "all";
  if (!wanted.empty() && !all && !layers.empty() &&
      !(layers.size() == 1 && wanted == decode(request.file.stem().string()))) {
    refuse(place, fmt::format("has no layer {}. {} To pick features by a field, use --select "
                              "FIELD=VALUE for the coast, or --zones FILE@FIELD for zones.",
                              quote(wanted), suggest(wanted, names)));
  }
  // A GPX file repeats each track as points.
  if (extension_of(request.file) == ".gpx")
    std::erase_if(layers, [](OGRLayer* layer) {
      return std::string_view(layer->GetName()).ends_with("_points");
    });
  const auto is_unfit = [&](OGRLayer* layer) {
    return request.shapes == Shapes::outlines
               ? has_points(*layer)
               : request.shapes == Shapes::sites && !has_points(*layer) &&
                     wkbFlatten(layer->GetGeomType()) != wkbUnknown;
  };
  if (!std::ranges::all_of(layers, is_unfit)) std::erase_if(layers, is_unfit);
  if (layers.size() > 1 && !all) {
    refuse(place, fmt::format("has {} layers: {}. Name one, or `all`: for a coast with --layer "
                              "(Layer in a scenario), for any other file as 'FILE|LAYER'.",
                              names.size(), fmt::join(names, ", ")));
  }
  return layers;
}

Row field_names(OGRLayer& layer) {
  Row names;
  for (int k = 0; k < layer.GetLayerDefn()->GetFieldCount(); ++k)
    names.push_back(decode(layer.GetLayerDefn()->GetFieldDefn(k)->GetNameRef()));
  return names;
}

/// The index of the field, ignoring case; -1 if the layer lacks it or `field` is empty.
int field_index(OGRLayer& layer, const std::string& field) {
  const Row names = field_names(layer);
  const auto found = std::ranges::find(names, lower_case(decode(field)), lower_case);
  return field.empty() || found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

/// A field's value as text. Unless `padded`, a real number loses its trailing zeros, as in a GIS.
std::string value_of(const OGRFeature& feature, int field, bool padded = false) {
  if (field < 0 || !feature.IsFieldSetAndNotNull(field)) return {};
  const OGRFieldDefn& definition = *feature.GetFieldDefnRef(field);
  if (definition.GetType() != OFTReal || padded)
    return squeeze(decode(feature.GetFieldAsString(field)));
  const double value = feature.GetFieldAsDouble(field);
  return definition.GetSubType() == OFSTFloat32 ? fmt::format("{}", static_cast<float>(value))
                                                : fmt::format("{:.15g}", value);
}

std::optional<Crs> declared_crs(OGRLayer& layer) {
  const OGRSpatialReference* const reference = layer.GetSpatialRef();
  if (reference == nullptr || (reference->IsGeographic() == 0 && reference->IsProjected() == 0) ||
      std::string_view(reference->GetName()).starts_with("Undefined")) {
    return std::nullopt;
  }
  return Crs(*reference);
}

Box box_of(const OGREnvelope& envelope) {
  return {{envelope.MinX, envelope.MinY}, {envelope.MaxX, envelope.MaxY}};
}

/// The layer's extent. If that needs a full pass and `whole` is false, that of its first feature.
std::optional<Box> extent_of(OGRLayer& layer, bool whole) {
  OGREnvelope envelope;
  if ((whole || layer.TestCapability(OLCFastGetExtent) != 0) &&
      layer.GetExtent(&envelope) == OGRERR_NONE)
    return box_of(envelope);
  for (const auto& feature : layer) {
    if (feature->GetGeometryRef() == nullptr || feature->GetGeometryRef()->IsEmpty() != 0) continue;
    feature->GetGeometryRef()->getEnvelope(&envelope);
    return box_of(envelope);
  }
  return std::nullopt;
}

/// Calls `action` on the selected features. Where the format allows, the shapes of the others are
/// not read.
void for_each_selected(OGRLayer& layer, Selection& selection,
                       const std::function<void(const OGRFeature&)>& action) {
  const int field = field_index(layer, selection.field());
  if (field < 0 && !selection.field().empty()) return;
  const bool in_two_passes = field >= 0 && layer.TestCapability(OLCIgnoreFields) != 0 &&
                             layer.TestCapability(OLCRandomRead) != 0;
  std::array<const char*, 2> shapes = {"OGR_GEOMETRY", nullptr};
  if (in_two_passes) layer.SetIgnoredFields(shapes.data());
  std::vector<GIntBig> chosen;
  for (const auto& feature : layer) {
    if (field >= 0 && !selection.takes(value_of(*feature, field))) continue;
    in_two_passes ? chosen.push_back(feature->GetFID()) : action(*feature);
  }
  if (in_two_passes) layer.SetIgnoredFields(nullptr);
  for (const GIntBig id : chosen) {
    if (const OGRFeatureUniquePtr feature(layer.GetFeature(id)); feature) action(*feature);
  }
}

Layer read_features(OGRLayer& layer, Layer head, const LayerRequest& request, Selection& selection,
                    const Notify& notify) {
  if (request.shapes == Shapes::sites) head.fields = field_names(layer);
  const int columns = static_cast<int>(head.fields.size());
  const std::optional<Box> extent = extent_of(layer, !head.crs && !head.degrees_by_default);
  LayerBuilder builder(std::move(head), extent, request, notify);
  const OGRwkbGeometryType type = wkbFlatten(layer.GetGeomType());
  const bool has_lines =
      OGR_GT_IsSurface(type) == 0 && OGR_GT_IsSubClassOf(type, wkbMultiSurface) == 0;
  const bool knows_extent = extent && layer.TestCapability(OLCFastGetExtent) != 0;
  if (const auto box = builder.filter(knows_extent ? *extent : Box{{-360, -90}, {360, 90}});
      box && box->width() >= 0 && selection.field().empty() &&
      !(has_lines && request.shapes == Shapes::outlines))
    layer.SetSpatialFilterRect(box->low.x, box->low.y, box->high.x, box->high.y);
  const int field = field_index(layer, request.field);
  std::size_t count = 0;
  for_each_selected(layer, selection, [&](const OGRFeature& source) {
    if (++count > request.most_sites)
      refuse({request.file.string()},
             fmt::format("has more than {} points. Keep only those that are needed.",
                         request.most_sites));
    const OGRGeometry* const geometry = source.GetGeometryRef();
    if (request.shapes == Shapes::sites && (geometry == nullptr || geometry->IsEmpty() != 0))
      notify(warning_at({request.file.string()},
                        "the feature with the id {} has no place, and is left out.",
                        source.GetFID()));
    if (geometry == nullptr) return;
    Feature feature{value_of(source, field, request.padded_reals)};
    for (int k = 0; k < columns; ++k) feature.values.push_back(value_of(source, k));
    add_geometry(*geometry, feature);
    builder.add(std::move(feature));
  });
  return builder.finish();
}

void require_fields(const std::vector<OGRLayer*>& layers, const LayerRequest& request,
                    const Selection& selection) {
  Row names;
  for (OGRLayer* layer : layers) {
    for (const std::string& name : field_names(*layer)) {
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
  }
  for (const std::string& field : {request.field, selection.field()}) {
    if (!field.empty()) look_up_keyword({decode(field), {request.file.string()}}, names, "field");
  }
}

}  // namespace

std::optional<std::vector<Layer>> read_vector_file(const LayerRequest& request,
                                                   const Notify& notify) {
  const Place place{request.file.string()};
  std::optional<std::vector<Layer>> result;
  read_gis_file(request.file, notify, [&](GdalSession& session, const Notify& note) {
    std::string text = fs::is_directory(request.file) ? "" : as_utf8(request.file);
    const bool is_json =
        Names{".geojson", ".json", ".topojson"}.contains(extension_of(request.file));
    const bool json_has_crs = is_json && names_crs(request.file, text);
    const bool in_memory = !text.empty();
    const MemoryFile copy(std::move(text), request.file.filename().string());
    std::vector<GDALDatasetUniquePtr> datasets;
    for (const std::string& name :
         in_memory ? std::vector{copy.name()} : dataset_names(request.file)) {
      if (auto dataset = open_with_true_encoding(name)) datasets.push_back(std::move(dataset));
    }
    const std::string failure = session.failure();
    const std::vector<OGRLayer*> layers = choose_layers(datasets, request);
    if (layers.empty() && !format_of(request.file, &raster_drivers).empty() &&
        (datasets.empty() || datasets.front()->GetLayerCount() == 0))
      return;
    if (datasets.empty()) refuse(place, why_unreadable(request.file, failure));
    Selection selection(request.select);
    if (!layers.empty()) require_fields(layers, request, selection);

    result.emplace();
    session.clear();
    for (OGRLayer* layer : layers) {
      Layer head{.place = place, .degrees_by_default = is_json && !json_has_crs};
      // GDAL falls back on WGS 84 when it cannot make out a GeoJSON file's "crs".
      if (!head.degrees_by_default && !(json_has_crs && !failure.empty()))
        head.crs = blame(place, [&] { return declared_crs(*layer); });
      session.clear();
      result->push_back(read_features(*layer, std::move(head), request, selection, note));
      if (!session.failure().empty())
        refuse(place, "is damaged or cut off. Export it again. " + session.failure());
    }
    selection.require_found();
  });
  return result;
}

}  // namespace skerry::geo
